// What the methods of interpolation have in common.
#pragma once

#include "interpolate/fourier.hpp"
#include "interpolate/round.hpp"

namespace gfreduce {

// A way to find the images of some polynomials modulo one prime.
class Method {
public:
    explicit Method(Round round) : round_(std::move(round)) {}
    virtual ~Method() = default;

    // It has a reading for each polynomial.
    const Round& round() const { return round_; }
    // From the values of a reading. Several threads may call this at once. Throws UnluckyPoint.
    virtual Image image(Fourier& fourier, std::size_t reading, std::vector<u64> values) const = 0;

protected:
    Round round_;
};

inline Round empty_round(const Chart& chart, std::shared_ptr<const Program> factors) {
    return {chart.prime, u32(chart.base.size()), chart.positions.empty() ? none : chart.positions[0],
            std::move(factors)};
}

}  // namespace gfreduce
