#include "interpolate/progression.hpp"

namespace gfreduce {

Progression::Progression(const Chart& chart, bool sliced, const std::vector<Reading>& readings)
    : chart_(chart), sliced_(sliced), fourier_(chart.prime) {
    u64 place = 1;
    for (u32 number = sliced; number < chart.positions.size(); ++number) {
        u64 radix = 1;
        for (const Reading& reading : readings) radix = std::max<u64>(radix, reading.shape.degrees.at(number) + 1);
        if (ceiling_log(place * radix) > fourier_.depth()) ++blocks_, place = 1;
        Variable& variable =
            variables_.emplace_back(Variable{number, blocks_ - 1, radix, place, place, {fourier_.one()}});
        const u64 reciprocal = fourier_.inv(fourier_.from_residue(chart.base.at(chart.positions[number])));
        if (reciprocal == 0) throw UnluckyPoint("a progression starts at zero");
        while (variable.reciprocal_powers.size() < radix)
            variable.reciprocal_powers.push_back(fourier_.mul(variable.reciprocal_powers.back(), reciprocal));
        place *= radix;
    }
    log_order_ = blocks_ == 1 ? ceiling_log(place) : fourier_.depth();
    if (blocks_ > 1)
        for (Variable& variable : variables_)
            variable.step = scrambled(chart.base[chart.positions[variable.number]]) >> (64 - log_order_);
}

std::vector<std::vector<u64>> Progression::points(std::size_t first, std::size_t count, std::size_t block) const {
    std::vector<std::vector<u64>> points(count, chart_.base);
    const u64 root = fourier_.root(log_order_);
    for (const Variable& variable : variables_) {
        const u32 position = chart_.positions[variable.number];
        const u64 ratio = fourier_.power(root, variable.step);
        u64 value = fourier_.times(chart_.base[position], fourier_.power(ratio, first));
        if (variable.block == block) value = fourier_.times(value, fourier_.power(root, variable.place));
        for (std::vector<u64>& point : points) point[position] = value, value = fourier_.times(value, ratio);
    }
    return points;
}

Abscissae Progression::abscissae(Fourier& fourier, const std::vector<Exponent>& monomials) const {
    std::vector<u64> logarithms;
    for (std::size_t at = 0; at < monomials.size(); at += chart_.positions.size()) {
        u64 logarithm = 0;
        for (const Variable& variable : variables_) logarithm += variable.step * monomials[at + variable.number];
        logarithms.push_back(logarithm % (u64(1) << log_order_));
    }
    return {fourier, std::move(logarithms), log_order_};
}

std::vector<u64> Progression::reciprocals(const std::vector<Exponent>& monomials) const {
    std::vector<u64> found(monomials.size() / chart_.positions.size(), fourier_.one());
    for (const Variable& variable : variables_)
        for (std::size_t k = 0; k < found.size(); ++k) {
            const Exponent exponent = monomials[k * chart_.positions.size() + variable.number];
            found[k] = fourier_.mul(found[k], variable.reciprocal_powers.at(exponent));
        }
    return found;
}

bool Progression::decode(u64 number, std::size_t block, Exponent* monomial) const {
    for (const Variable& variable : variables_)
        if (variable.block == block)
            monomial[variable.number] = Exponent(number % variable.radix), number /= variable.radix;
    return number == 0;
}

}  // namespace gfreduce
