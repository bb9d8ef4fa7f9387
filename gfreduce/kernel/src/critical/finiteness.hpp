// Whether polynomial equations modulo a prime have only finitely many solutions.
//
// They have if the leading terms of their ideal hold a power of every variable. So a Groebner basis is built, in the
// graded reverse lexicographic order and by Faugere's F4 (J. Pure Appl. Algebra 139 (1999) 61), only until they do.
#pragma once

#include <utility>
#include <vector>

#include "core/field.hpp"

namespace gfreduce::critical {

constexpr int max_variables = 32;

// For each term, the variables that it is the product of, and its coefficient as a plain residue.
using Equation = std::vector<std::pair<std::vector<int>, u64>>;

// True only if that is proved within `budget` products. False leaves it open.
bool has_finitely_many_zeros(const Field& field, int variables, const std::vector<Equation>& equations, u64 budget);

}  // namespace gfreduce::critical
