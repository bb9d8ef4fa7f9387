#include "interpolate/rays.hpp"

#include <map>

#include "core/threads.hpp"
#include "interpolate/newton.hpp"

namespace gfreduce {
namespace {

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

// Tells whether values on a ray, times a fixed polynomial and a power of some function, are those of a polynomial
// with a point to spare: their last divided difference then vanishes. That is one sum of products for each question.
class Sieve {
public:
    // `multipliers` are those of the divided difference, times the fixed polynomial. `function` is in Montgomery form.
    Sieve(const Residues& field, std::vector<u64> multipliers, std::vector<u64> function)
        : field_(field), function_(std::move(function)), rows_{std::move(multipliers)} {}

    bool passes(const std::vector<u64>& values, std::size_t power) {
        while (rows_.size() <= power) {
            std::vector<u64> row = rows_.back();
            for (std::size_t t = 0; t < row.size(); ++t) row[t] = field_.mul(row[t], function_[t]);
            rows_.push_back(std::move(row));
        }
        return field_.dot(values.data(), rows_[power].data(), values.size()) == 0;
    }

    // The highest power that passes, given that power zero does. Neighbouring outputs tend to have the same.
    int highest(const std::vector<u64>& values) {
        int good = 0, bad = int(values.size());
        for (int step = 1, power = std::clamp(last_, 1, bad); good + 1 < bad; step *= 2) {
            if (power <= good || power >= bad) power = (good + bad) / 2;
            if (passes(values, power))
                good = power, power += step;
            else
                bad = power, power -= step;
        }
        return last_ = good;
    }

private:
    Residues field_;
    std::vector<u64> function_;
    std::vector<std::vector<u64>> rows_;
    int last_ = 0;
};

// The sieves of one ray: one for each factor's reciprocal, and last one for the ray's parameter.
std::vector<Sieve> sieves_of(const Round& ray, const std::vector<int>& poles, const std::string& path) {
    const Residues field(ray.prime);
    const std::size_t count = ray.fibres();
    std::vector<u64> factorials(count, field.one()), multipliers(count), parameter(count);
    for (std::size_t t = 1; t < count; ++t) factorials[t] = field.mul(factorials[t - 1], field.from_residue(t));
    invert_all(field, factorials);
    for (std::size_t t = 0; t < count; ++t) {
        multipliers[t] = field.mul(factorials[t], factorials[count - 1 - t]);
        if (t % 2) multipliers[t] = field.neg(multipliers[t]);
        parameter[t] = field.from_residue(scrambled(ray.prime) % ray.prime + t);
    }
    Table points(ray.variables, count);
    for (std::size_t t = 0; t < count; ++t)
        for (u32 variable = 0; variable < ray.variables; ++variable)
            points[variable][t] = ray.starts[t * ray.variables + variable];
    Sampler sampler(ray.factors, ray.prime, 1, path);
    const Table& factors = sampler.run_regular(std::move(points));
    for (std::size_t k = 0; k < poles.size(); ++k)
        for (std::size_t t = 0; t < count; ++t)
            multipliers[t] = field.mul(multipliers[t], raised(field, field.from_residue(factors[2 * k][t]), poles[k]));
    std::vector<Sieve> sieves;
    for (std::size_t k = 0; k < poles.size(); ++k) {
        std::vector<u64> reciprocal(count);
        for (std::size_t t = 0; t < count; ++t) reciprocal[t] = field.from_residue(factors[2 * k + 1][t]);
        sieves.emplace_back(field, multipliers, std::move(reciprocal));
    }
    sieves.emplace_back(field, std::move(multipliers), std::move(parameter));
    return sieves;
}

bool is_zero(const std::vector<u64>& values) {
    return std::all_of(values.begin(), values.end(), [](u64 value) { return value == 0; });
}

}  // namespace

std::vector<std::optional<Fraction>> ray_fractions(u64 prime, const std::vector<std::vector<u64>>& rows,
                                                   unsigned threads) {
    const Field field(prime);
    const std::size_t count = rows.empty() ? 0 : rows[0].size();
    const Newton newton(field, 1, count + 1);
    Univariate nodes(count + 1);
    nodes.back() = 1;
    newton.monomials(nodes.data(), nodes.size());
    std::vector<std::optional<Fraction>> fractions(rows.size());
    parallel_for(rows.size(), threads, [&](unsigned, std::size_t k) {
        if (rows[k].size() != count) throw std::invalid_argument("the rows differ in length");
        fractions[k] = fraction(field, nodes, interpolate(newton, rows[k]));
    });
    return fractions;
}

bool Bounds::measure(const Round& ray, const Values& values, const std::vector<int>& factor_degrees, int bound) {
    const auto fits = [&](const std::vector<u64>& row) { return row.size() == ray.fibres(); };
    if (!ray.factors || ray.factors->outputs != 2 * poles_.size() || factor_degrees.size() != poles_.size() ||
        values.rows.size() != readings.size() || !std::all_of(values.rows.begin(), values.rows.end(), fits))
        throw std::invalid_argument("the values do not fit the ray");
    std::vector<std::vector<Sieve>> sieves(threads_, sieves_of(ray, poles_, path_));
    for (const std::vector<u64>& row : values.rows)
        if (!sieves[0].back().passes(row, 0)) return false;
    int cleared = 0;
    for (std::size_t k = 0; k < poles_.size(); ++k) cleared += poles_[k] * factor_degrees[k];

    parallel_for(readings.size(), threads_, [&](unsigned thread, std::size_t number) {
        const std::vector<u64>& row = values.rows[number];
        Reading& reading = readings[number];
        int degree = -1;
        if (!is_zero(row)) {
            for (u32 k = 0; bound == total && k < poles_.size(); ++k)
                if (const int power = sieves[thread][k].highest(row) - poles_[k]) reading.powers.emplace_back(k, power);
            degree = int(row.size()) - 2 - sieves[thread].back().highest(row) - cleared;
            for (const auto& [factor, power] : reading.powers) degree -= power * factor_degrees[factor];
            if (degree < 0) throw UnluckyPoint("a coefficient's factors exceed its degree");
            if (degree > 0xffff) throw std::length_error("a numerator's degree is above 65535");
        }
        Shape& shape = reading.shape;
        if (bound != total && (degree < 0) != (shape.total < 0)) throw UnluckyPoint("a coefficient vanishes on a ray");
        if (bound == total)
            shape = {std::vector<int>(shape.degrees.size(), degree), degree, degree};
        else
            (bound == rest ? shape.rest : shape.degrees.at(bound)) = degree;
        if (bound == 1 && shape.degrees.size() == 2) shape.rest = degree;
    });
    return true;
}

Bounds::Bounds(const std::vector<u32>& outputs, std::size_t variables, std::vector<int> poles, unsigned threads,
               std::string path)
    : poles_(std::move(poles)), threads_(threads), path_(std::move(path)) {
    for (u32 output : outputs)
        readings.push_back({{output}, {}, {std::vector<int>(std::max<std::size_t>(variables, 1))}});
}

}  // namespace gfreduce
