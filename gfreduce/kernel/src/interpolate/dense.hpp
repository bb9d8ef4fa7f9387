// Dense interpolation: Newton's method in several variables, on as many points as the shapes allow terms.
#pragma once

#include <map>

#include "interpolate/method.hpp"
#include "interpolate/newton.hpp"

namespace gfreduce {

// The fibres of all the shapes. A key is a fibre's degree and then its exponents, and the value is its length.
std::map<std::vector<int>, u32> united_fibres(std::vector<Shape> shapes);

// The points are base + exponents, for the exponents that some reading's shape allows.
class Dense : public Method {
public:
    Dense(const Chart& chart, std::shared_ptr<const Program> factors, std::vector<Reading> readings);

    Image image(Fourier& fourier, std::size_t reading, std::vector<u64> values) const override;

private:
    std::vector<Newton> axes_;
};

}  // namespace gfreduce
