#include "bindings/bindings.hpp"
#include "critical/finiteness.hpp"

void gfreduce::bind_critical(nb::module_& module) {
    module.def(
        "has_finitely_many_zeros",
        [](u64 prime, int variables, const std::vector<critical::Equation>& equations, u64 budget) {
            return critical::has_finitely_many_zeros(Field(prime), variables, equations, budget);
        },
        without_gil());
}
