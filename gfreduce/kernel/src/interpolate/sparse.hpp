// Sparse interpolation: the coefficients of known terms, from one probe each (Zippel).
#pragma once

#include "interpolate/newton.hpp"
#include "interpolate/progression.hpp"

namespace gfreduce {

class Sparse : public Method {
public:
    // The supports have coefficients if and only if a search with this progression found them.
    Sparse(std::shared_ptr<const Progression> progression, std::shared_ptr<const Program> factors,
           std::vector<Reading> readings, std::vector<Support> supports);

    Image image(Fourier& fourier, std::size_t reading, std::vector<u64> values) const override;

private:
    std::shared_ptr<const Progression> progression_;
    std::vector<Support> supports_;
    std::vector<u32> slices_;
    std::optional<Newton> axis_;
};

}  // namespace gfreduce
