// Runs a program on truncated Laurent series in its first variable, at one point modulo a prime.
#pragma once

#include "evaluate/series.hpp"

namespace gfreduce {

constexpr int infinite_power = 1 << 28;

// A series has no powers below `lowest` or above `highest`. Either may be infinite.
struct Span {
    int lowest, highest;
};

struct LaurentRun {
    Series outputs;
    std::vector<Span> spans;  // Of the inputs, and then of each result in the order of the code.
};

// It keeps more and more terms, until cancellations leave enough for the outputs.
LaurentRun run_on_series(const Program& program, int order, u64 prime, const std::vector<u64>& point);

}  // namespace gfreduce
