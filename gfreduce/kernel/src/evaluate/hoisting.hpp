// Moves the work that does not depend on one variable to a prelude, which then runs once for many of its values.
#pragma once

#include "evaluate/program.hpp"

namespace gfreduce {

// The same outputs, by a program whose prelude has all that does not read `moving`. The original has no prelude.
Program hoisted(const Program& program, u32 moving);

}  // namespace gfreduce
