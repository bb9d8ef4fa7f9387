#pragma once

#include "bindings/bindings.hpp"

namespace gfreduce {

void bind_interpolating(nb::module_& module);

}  // namespace gfreduce
