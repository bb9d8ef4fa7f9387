// The order in which equations are offered for a request. Those that come first are preferred, so this decides the
// size of a plan.
#pragma once

#include "dotless/setting.hpp"

namespace gfreduce::dotless {

// The operators of one degree at all seeds with one of some powers of the lines, and one rank.
struct Batch {
    static constexpr int plain = -1;

    int dots;
    int rank;    // Of the seeds, plus the degree.
    int degree;  // Of the multipliers, or `plain` for the seed equations as they stand.
    std::vector<Point> lines;
};

// The cheapest first, for a request of these integrals or to end on them.
std::vector<Batch> batches(const Setting& setting, const std::vector<Point>& integrals);

}  // namespace gfreduce::dotless
