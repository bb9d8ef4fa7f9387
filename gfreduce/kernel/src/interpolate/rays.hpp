// What functions look like on a ray: their denominators, their degrees and the powers of known factors in them.
// The values are those at the points base + t direction, for t = 1, 2, ...
#pragma once

#include "interpolate/residues.hpp"
#include "interpolate/round.hpp"

namespace gfreduce {

// A numerator and a denominator in t, without leading zeros.
using Fraction = std::pair<Univariate, Univariate>;

// For each row of values its fraction, if they are enough to tell.
std::vector<std::optional<Fraction>> ray_fractions(u64 prime, const std::vector<std::vector<u64>>& rows,
                                                   unsigned threads);

// Finds, for each of some outputs, the powers of the known factors in it and the shape of the polynomial that is left.
class Bounds {
public:
    // No output has a higher power of a factor in its denominator than `poles` says.
    Bounds(const std::vector<u32>& outputs, std::size_t variables, std::vector<int> poles, unsigned threads,
           std::string path);

    // What a ray measures, if not the degree in one variable. The total degree comes first, with the powers.
    static constexpr int total = -1, rest = -2;
    // Returns false, and changes nothing, if the ray has too few points. `factor_degrees` are those on the ray.
    bool measure(const Round& ray, const Values& values, const std::vector<int>& factor_degrees, int bound);

    std::vector<Reading> readings;  // One that vanishes has the total degree -1.

private:
    std::vector<int> poles_;
    unsigned threads_;
    std::string path_;
};

}  // namespace gfreduce
