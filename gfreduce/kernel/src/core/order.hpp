// The order in which a sector's general rules reduce.
#pragma once

#include <vector>

#include "core/lattice.hpp"

namespace gfreduce {

// Degree, then numerator degree, then the positions of the tie break in turn, at each of which the larger entry is the
// lower point, and then lexicographic. Every shift preserves it. `lattice/order.py` says what the tie break is for.
class Order {
public:
    explicit Order(Sector sector, const std::vector<int>& tie_break = {}) : sector_(sector) {
        u32 listed = 0;
        for (int position : tie_break) {
            if (position < 0 || position >= max_indices || listed >> position & 1)
                throw std::invalid_argument("a tie break needs distinct positions");
            listed |= u32(1) << position;
            positions_[reversed_++] = std::uint8_t(position);
        }
        for (int position = 0, count = reversed_; position < max_indices; ++position)
            if (!(listed >> position & 1)) positions_[count++] = std::uint8_t(position);
    }

    Sector sector() const { return sector_; }

    bool precedes(const Point& a, const Point& b) const {
        const Point difference = a - b;
        if (const int degree = difference.degree()) return degree < 0;
        if (const int numerators = numerator_degree(difference, sector_)) return numerators < 0;
        for (int k = 0; k < max_indices; ++k)
            if (const int entry = compared(difference, k)) return entry < 0;
        return false;
    }

    // The start of the order's key, packed into a word. Points of equal rank need `precedes`.
    u64 rank_of(const Point& point) const {
        u64 rank = 0;
        int room = 64;
        const auto fits = [&](int value, int bits) {
            const int half = 1 << (bits - 1), clamped = std::clamp(value, -half, half - 1);
            room -= bits;
            rank |= u64(clamped + half) << room;
            return room > 0 && clamped > -half && clamped < half - 1;
        };
        if (fits(point.degree(), 6) && fits(numerator_degree(point, sector_), 6))
            for (int k = 0; fits(compared(point, k), 4);) ++k;
        return rank;
    }

    // Points with the same degree and numerator degree agree in their rank above these bits.
    static constexpr int tie_bits = 52;

private:
    int compared(const Point& point, int k) const {
        return k < reversed_ ? -point[positions_[k]] : point[positions_[k]];
    }

    Sector sector_;
    int reversed_ = 0;
    std::array<std::uint8_t, max_indices> positions_;
};

}  // namespace gfreduce
