// What a program's outputs look like on a line: their denominators, their degrees and the powers of known factors.
#pragma once

#include <optional>

#include "interpolate/newton.hpp"
#include "evaluate/sampler.hpp"

namespace gfreduce {

// Plain residues, from the constant term up, without leading zeros.
using Univariate = std::vector<u64>;

// The points base + t direction, for t = 1 ... count.
struct Line {
    std::vector<u64> base, direction;
    u32 count;
};

// For each output, its numerator and its denominator in t, if the points are enough to tell.
std::vector<std::optional<std::pair<Univariate, Univariate>>> line_fractions(Sampler& sampler, const Line& line);

// For each output times `scale`, if that is a polynomial that the points overdetermine: how often each factor divides
// it, and then the degree of what is left, which is -1 for zero.
std::vector<std::optional<std::vector<int>>> line_orders(Sampler& sampler, const Line& line, const Univariate& scale,
                                                         const std::vector<Univariate>& factors);

}  // namespace gfreduce
