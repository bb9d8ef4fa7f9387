// Fraction-free elimination: the polynomial multipliers of a derivation's rows.
#pragma once

#include "finder/polynomial.hpp"

namespace gfreduce {

// Polynomials that are not zero, each with the number of its row.
using ExactColumn = std::vector<std::pair<u32, Polynomial>>;

// One multiplier for each row, such that the conditions cancel and the target does not. They have no common factor.
std::vector<Polynomial> exact_multipliers(std::vector<ExactColumn> conditions, ExactColumn target, u32 rows,
                                          const Polynomial& one, Budget& budget);

}  // namespace gfreduce
