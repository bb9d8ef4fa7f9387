// Laurent series about zero in a program's first variable.
//
// Expanding inside the program is Magerya's idea (Ratracer, arXiv:2211.03572). A run on truncated series at one point
// tells where each value's series starts. From the outputs backwards that tells how far each is needed, and only those
// terms become code.
#pragma once

#include "evaluate/program.hpp"

namespace gfreduce {

// The outputs' series at one point, through some power. Output k has counts[k] terms, from the power lowest[k] on.
struct Series {
    std::vector<int> lowest;
    std::vector<u32> counts;
    std::vector<u64> values;
};

// The point's first entry is ignored, and the prime is below 2^63. Throws UnluckyPoint if a pivot vanishes.
Series series_at(const Program& program, int order, u64 prime, const std::vector<u64>& point);

// A program whose outputs are those terms at any point, and their values at this one, which must be generic. It has
// the same variables, but does not read the first.
std::pair<Program, Series> expanded(const Program& program, int order, u64 prime, const std::vector<u64>& point);

}  // namespace gfreduce
