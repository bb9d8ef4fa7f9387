// How a selection orders integrals with equally many dots and the same rank.
#pragma once

#include <numeric>

#include "dotless/setting.hpp"

namespace gfreduce::dotless {

// Reverse lexicographic. In a large family the numerators come first, and of them those that the lines' derivatives
// bring in most, as in `finder/orders.py`: at four loops that takes a tenth of the products. A small family has shorter
// plans with the positions as they stand.
class TieBreak {
public:
    explicit TieBreak(const Setting& setting) : positions_(setting.equations->size) {
        std::iota(positions_.rbegin(), positions_.rend(), 0);
        if (!setting.is_large()) return;
        turned_ = setting.sector;
        std::array<int, max_indices> terms{}, seen{};
        for (const SeedEquation& equation : setting.equations->list)
            for (const SeedTerm& term : equation)
                for (const auto& part : term.parts) {
                    if (part.position < 0) continue;
                    ++terms[part.position];
                    for (int i : positions_) seen[i] += has_line(setting.sector, part.position) && term.shift[i] < 0;
                }
        const auto key = [&](int i) { return has_line(turned_, i) ? std::pair(1, 0) : std::pair(-seen[i], terms[i]); };
        std::stable_sort(positions_.begin(), positions_.end(), [&](int a, int b) { return key(a) < key(b); });
    }

    bool is_below(const Point& a, const Point& b) const {
        for (int i : positions_)
            if (a[i] != b[i]) return (a[i] < b[i]) != has_line(turned_, i);
        return false;
    }

private:
    std::vector<int> positions_;
    u32 turned_ = 0;  // The positions at which the larger index is the lower.
};

}  // namespace gfreduce::dotless
