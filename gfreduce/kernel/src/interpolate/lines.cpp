#include "interpolate/lines.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

void trim(Univariate& polynomial) {
    while (!polynomial.empty() && polynomial.back() == 0) polynomial.pop_back();
}

// Leaves the remainder in `dividend`. `inverse` is that of the divisor's leading coefficient, in Montgomery form.
Univariate divide(const Field& field, Univariate& dividend, const Univariate& divisor, u64 inverse) {
    if (dividend.size() < divisor.size()) return {};
    Univariate quotient(dividend.size() - divisor.size() + 1);
    for (std::size_t k = quotient.size(); k-- > 0;) {
        quotient[k] = field.mul(dividend[k + divisor.size() - 1], inverse);
        const u64 factor = field.from_residue(quotient[k]);
        for (std::size_t j = 0; j + 1 < divisor.size(); ++j)
            dividend[k + j] = field.sub(dividend[k + j], field.mul(factor, divisor[j]));
    }
    dividend.resize(divisor.size() - 1);
    trim(dividend);
    return quotient;
}

u64 leading_inverse(const Field& field, const Univariate& polynomial) {
    return field.inv(field.from_residue(polynomial.back()));
}

Univariate interpolate(const Newton& newton, Univariate values) {
    newton.differences(values.data(), values.size());
    trim(values);
    newton.monomials(values.data(), values.size());
    return values;
}

const Table& sample(Sampler& sampler, const Line& line) {
    const Field& field = sampler.field();
    Table variables(sampler.program().variables, line.count);
    for (u32 variable = 0; variable < sampler.program().variables; ++variable) {
        u64 value = line.base.at(variable);
        for (u32 t = 0; t < line.count; ++t)
            variables[variable][t] = value = field.add(value, line.direction.at(variable));
    }
    return sampler.run_regular(std::move(variables));
}

// Euclid's algorithm on the nodes' polynomial and the interpolant. A fraction with points to spare shows as a quotient
// of degree above one, which chance would not give.
std::optional<std::pair<Univariate, Univariate>> fraction(const Field& field, Univariate previous,
                                                          Univariate remainder) {
    if (remainder.empty()) return {{remainder, {1}}};
    Univariate earlier, denominator{1};
    while (!remainder.empty()) {
        if (previous.size() > remainder.size() + 1) return {{remainder, denominator}};
        const Univariate quotient = divide(field, previous, remainder, leading_inverse(field, remainder));
        earlier.resize(quotient.size() + denominator.size() - 1);
        for (std::size_t k = 0; k < quotient.size(); ++k) {
            const u64 factor = field.from_residue(quotient[k]);
            for (std::size_t j = 0; j < denominator.size(); ++j)
                earlier[k + j] = field.sub(earlier[k + j], field.mul(factor, denominator[j]));
        }
        previous.swap(remainder);
        earlier.swap(denominator);
    }
    return std::nullopt;
}

}  // namespace

std::vector<std::optional<std::pair<Univariate, Univariate>>> line_fractions(Sampler& sampler, const Line& line) {
    const Table& samples = sample(sampler, line);
    const Newton newton(sampler.field(), 1, line.count + 1);
    Univariate nodes(line.count + 1);
    nodes.back() = 1;
    newton.monomials(nodes.data(), nodes.size());
    std::vector<std::optional<std::pair<Univariate, Univariate>>> fractions(sampler.program().outputs);
    parallel_for(fractions.size(), sampler.threads(), [&](unsigned, std::size_t output) {
        fractions[output] =
            fraction(sampler.field(), nodes, interpolate(newton, {samples[output], samples[output] + line.count}));
    });
    return fractions;
}

std::vector<std::optional<std::vector<int>>> line_orders(Sampler& sampler, const Line& line, const Univariate& scale,
                                                         const std::vector<Univariate>& factors) {
    const Field& field = sampler.field();
    const Table& samples = sample(sampler, line);
    const Newton newton(field, 1, line.count);
    std::vector<u64> scales(line.count), inverses;
    for (u32 t = 0; t < line.count; ++t) {
        const u64 node = field.from_residue(t + 1);
        for (auto term = scale.rbegin(); term != scale.rend(); ++term)
            scales[t] = field.add(field.mul(scales[t], node), *term);
        scales[t] = field.from_residue(scales[t]);
    }
    for (const Univariate& factor : factors) {
        if (factor.size() < 2 || factor.back() == 0) throw UnluckyPoint("a factor is constant on the line");
        inverses.push_back(leading_inverse(field, factor));
    }
    std::vector<std::optional<std::vector<int>>> orders(sampler.program().outputs);
    parallel_for(orders.size(), sampler.threads(), [&](unsigned, std::size_t output) {
        Univariate rest(line.count);
        for (u32 t = 0; t < line.count; ++t) rest[t] = field.mul(samples[output][t], scales[t]);
        newton.differences(rest.data(), rest.size());
        trim(rest);
        if (rest.size() == line.count) return;
        if (!factors.empty()) newton.monomials(rest.data(), rest.size());
        std::vector<int> powers(factors.size());
        for (std::size_t k = 0; k < factors.size(); ++k)
            for (; !rest.empty(); ++powers[k]) {
                Univariate remainder = rest, quotient = divide(field, remainder, factors[k], inverses[k]);
                if (!remainder.empty()) break;
                rest = std::move(quotient);
            }
        powers.push_back(int(rest.size()) - 1);
        orders[output] = std::move(powers);
    });
    return orders;
}

}  // namespace gfreduce
