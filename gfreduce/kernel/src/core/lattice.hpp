// Lattice points, their order, faces, and a table that numbers points.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>
#include <vector>

#include "core/field.hpp"

namespace gfreduce {

constexpr int max_indices = 32;
constexpr u32 none = ~u32(0);

using Sector = u32;  // Bit i is set if index i is a line.

// A lattice point, an offset between two, or the indices of an integral. Unused entries are zero.
struct Point : std::array<std::int16_t, max_indices> {
    Point operator+(Point other) const {
        for (int i = 0; i < max_indices; ++i) other[i] += (*this)[i];
        return other;
    }
    Point operator-(Point other) const {
        for (int i = 0; i < max_indices; ++i) other[i] = (*this)[i] - other[i];
        return other;
    }
    int degree() const {
        int sum = 0;
        for (int entry : *this) sum += entry;
        return sum;
    }
};

// A lattice point whose entries may be huge, which makes them generic.
struct Site : std::array<i64, max_indices> {
    Site operator+(const Point& offset) const {
        Site sum = *this;
        for (int i = 0; i < max_indices; ++i) sum[i] += offset[i];
        return sum;
    }
};

inline bool has_line(Sector sector, int position) { return sector >> position & 1; }

class SectorSet {
public:
    explicit SectorSet(std::vector<Sector> sectors) : sorted_(std::move(sectors)) {
        std::sort(sorted_.begin(), sorted_.end());
    }
    bool contains(Sector sector) const { return std::binary_search(sorted_.begin(), sorted_.end(), sector); }

private:
    std::vector<Sector> sorted_;
};

// All ones at the numerators, and zero on the lines. With such a mask, loops over a point become vector instructions.
inline Point numerator_mask(Sector sector) {
    static constexpr auto of_byte = [] {
        std::array<std::array<std::int16_t, 8>, 256> table{};
        for (int byte = 0; byte < 256; ++byte)
            for (int i = 0; i < 8; ++i) table[byte][i] = (byte >> i & 1) - 1;
        return table;
    }();
    Point mask;
    for (int i = 0; i < max_indices; i += 8) std::memcpy(&mask[i], &of_byte[sector >> i & 255], sizeof of_byte[0]);
    return mask;
}

// Turns a shift of the indices into an offset on the sector's lattice, and back.
inline Point reflected(Point shift, Sector sector) {
    const Point mask = numerator_mask(sector);
    for (int i = 0; i < max_indices; ++i) shift[i] = (shift[i] ^ mask[i]) - mask[i];
    return shift;
}

inline Sector sector_of(const Point& indices) {
    std::array<std::uint8_t, max_indices> positive;
    for (int i = 0; i < max_indices; ++i) positive[i] = indices[i] > 0;
    Sector sector = 0;
    for (int i = 0; i < max_indices; i += 8) {
        u64 bytes = 0;
        for (int k = 0; k < 8; ++k) bytes |= u64(positive[i + k]) << 8 * k;
        // The product gathers the lowest bits of the bytes in its highest byte.
        sector |= Sector(bytes * 0x0102040810204080 >> 56) << i;
    }
    return sector;
}

inline Point point_of(Point indices) {
    for (auto& index : indices) index = index > 0 ? index - 1 : -index;
    return indices;
}

inline int numerator_degree(const Point& point, Sector sector) {
    Point numerators = numerator_mask(sector);
    for (int i = 0; i < max_indices; ++i) numerators[i] &= point[i];
    return numerators.degree();
}

struct Face {
    std::vector<std::pair<int, i64>> fixed;
    std::vector<std::pair<Site, i64>> ties;  // coefficients . n = constant

    // The bits of the positions that are not fixed.
    u32 free() const {
        u32 bits = ~u32(0);
        for (const auto& each : fixed) bits ^= u32(1) << each.first;
        return bits;
    }

    bool holds(const Site& site) const {
        for (const auto& [position, value] : fixed)
            if (site[position] != value) return false;
        for (const auto& [coefficients, constant] : ties) {
            __int128 sum = 0;
            for (int i = 0; i < max_indices; ++i) sum += __int128(coefficients[i]) * site[i];
            if (sum != constant) return false;
        }
        return true;
    }
};

// Numbers points in the order in which they are first seen.
class PointTable {
public:
    // Room for this many points.
    explicit PointTable(std::size_t expected = 128) {
        std::size_t slots = 16;
        while (slots < 2 * expected) slots *= 2;
        slots_.assign(slots, none);
        points_.reserve(expected);
    }

    u32 size() const { return u32(points_.size()); }
    const Point& operator[](u32 number) const { return points_[number]; }
    std::vector<Point> points() && { return std::move(points_); }
    u32 find(const Point& point) const { return slots_[slot_of(point)]; }

    u32 number(const Point& point) {
        u32& slot = slots_[slot_of(point)];
        if (slot != none) return slot;
        slot = size();
        points_.push_back(point);
        if (2 * points_.size() > slots_.size()) {
            const std::vector<u32> listed = std::exchange(slots_, std::vector<u32>(4 * slots_.size(), none));
            for (u32 known : listed)
                if (known != none) slots_[slot_of(points_[known])] = known;
        }
        return size() - 1;
    }

    // A new number, which `find` and `number` never return.
    u32 append_unlisted(Point point) {
        points_.push_back(point);
        return size() - 1;
    }

private:
    std::size_t slot_of(const Point& point) const {
        u64 words[sizeof(Point) / 8], hash = 0;
        std::memcpy(words, point.data(), sizeof words);
        for (std::size_t i = 0; i < std::size(words); ++i) hash += words[i] * (scrambled(i + 1) | 1);
        std::size_t slot = scrambled(hash) & (slots_.size() - 1);
        while (slots_[slot] != none && std::memcmp(points_[slots_[slot]].data(), words, sizeof words) != 0)
            slot = (slot + 1) & (slots_.size() - 1);
        return slot;
    }

    std::vector<Point> points_;
    std::vector<u32> slots_;
};

}  // namespace gfreduce
