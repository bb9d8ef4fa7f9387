// Operators that add no dots: combinations of a sector's seed equations, with polynomials in the denominators as
// multipliers, in which the dotted terms cancel. They are the syzygies of Gluza, Kajda and Kosower (arXiv:1009.0472),
// found by linear algebra as Schabinger does (arXiv:1111.4220). A dotted term in a sector that is zero may stay.
#pragma once

#include "core/conditions.hpp"
#include "dotless/setting.hpp"

namespace gfreduce::dotless {

// A seed equation times a monomial in the denominators, which is the equation at indices lowered by its shift. A plan
// keeps millions of them, so the monomial is stored as its factors.
class Product {
public:
    static constexpr int most_factors = 4;

    Product(Point shift, u32 equation) : equation(equation) {
        if (-shift.degree() > most_factors) throw std::invalid_argument("a multiplier's degree is too high");
        factors_.fill(max_indices);
        for (int i = 0, count = 0; i < max_indices; ++i)
            for (; shift[i] < 0; ++shift[i]) factors_[count++] = std::uint8_t(i);
    }

    Point shift() const {
        Point sum{};
        for (int i : factors_)
            if (i < max_indices) --sum[i];
        return sum;
    }

    u32 equation;

private:
    std::array<std::uint8_t, most_factors> factors_;
};

// Products of which just one combination has no dotted term. The last has the highest degree.
struct Syzygy {
    std::vector<Product> products;

    int degree() const { return -products.back().shift().degree(); }
};

// The sum over terms of (constant + sum over i of slope_i nu_i) I(nu + shift), which is zero for all indices nu.
template <class Value>
struct Operator {
    struct Term {
        Point shift;
        Value constant;
        u32 first_slope, end_slope;
    };
    std::vector<Term> terms;
    std::vector<std::pair<int, Value>> slopes;

    template <class Arithmetic, class Indices>
    Value coefficient(Arithmetic& arithmetic, const Term& term, const Indices& indices) const {
        Value sum = term.constant;
        for (u32 k = term.first_slope; k < term.end_slope; ++k)
            if (const i64 index = indices[slopes[k].first])
                sum = arithmetic.mul_add(sum, slopes[k].second, arithmetic.integer(index));
        return sum;
    }
};

// Whether only the derivative of a denominator raises its index, so that a dotted term is known by its shift.
inline bool is_supported(const SeedEquations& equations) {
    for (const auto& equation : equations.list)
        for (const SeedTerm& term : equation)
            for (const auto& part : term.parts)
                for (int i = 0; i < equations.size; ++i)
                    if (term.shift[i] > (i == part.position)) return false;
    return true;
}

// Calls visit(shift, coefficient) for the dotted terms of a product. Each also has the index of its line as a factor.
template <class Arithmetic, class Visit>
void for_dotted_terms(Arithmetic& arithmetic, const Setting& setting, const Product& product, Visit visit) {
    const Point start = product.shift();
    for (const SeedTerm& term : setting.equations->list.at(product.equation))
        if (const Point shift = start + term.shift; setting.adds_dot(shift)) {
            auto sum = arithmetic.zero();
            for (const auto& part : term.parts) sum = arithmetic.add(sum, arithmetic.multiple(part.constant, 1));
            if (!arithmetic.is_zero(sum)) visit(shift, sum);
        }
}

// The sum of products times multipliers. It is an identity whatever the multipliers are.
template <class Arithmetic, class Value = typename Arithmetic::Value>
Operator<Value> sum_of(Arithmetic& arithmetic, const Setting& setting, const std::vector<Product>& products,
                       const std::vector<Value>& multipliers) {
    // A shift has few slopes, so they are a list, in the order of their positions.
    struct Slope {
        int position;
        u32 next;
        Value value;
    };
    PointTable shifts(32 * products.size());
    std::vector<Slope> slopes;
    std::vector<std::pair<u32, Value>> sums;  // By shift, the first slope and the constant.
    const auto slope_of = [&](u32 shift, int position) -> Value& {
        u32* link = &sums[shift].first;
        while (*link != none && slopes[*link].position < position) link = &slopes[*link].next;
        if (*link != none && slopes[*link].position == position) return slopes[*link].value;
        const u32 next = std::exchange(*link, u32(slopes.size()));
        return slopes.emplace_back(Slope{position, next, arithmetic.zero()}).value;
    };
    for (u32 row = 0; row < products.size(); ++row) {
        const Value multiplier = arithmetic.commit(multipliers[row]);
        if (arithmetic.is_zero(multiplier)) continue;
        const Point start = products[row].shift();
        for (const SeedTerm& term : setting.equations->list.at(products[row].equation)) {
            const u32 shift = shifts.number(start + term.shift);
            if (shift == sums.size()) sums.emplace_back(none, arithmetic.zero());
            Value& rest = sums[shift].second;
            for (const auto& [position, constant] : term.parts) {
                Value& part = position < 0 ? rest : slope_of(shift, position);
                part = arithmetic.mul_add(part, multiplier, arithmetic.multiple(constant, 1));
                if (const int lowered = position < 0 ? 0 : start[position])
                    rest = arithmetic.mul_add(rest, multiplier, arithmetic.multiple(constant, lowered));
            }
        }
    }
    Operator<Value> result;
    for (u32 shift = 0; shift < shifts.size(); ++shift) {
        const u32 first = u32(result.slopes.size());
        for (u32 at = sums[shift].first; at != none; at = slopes[at].next)
            if (!arithmetic.is_zero(slopes[at].value))
                result.slopes.emplace_back(slopes[at].position, arithmetic.commit(slopes[at].value));
        if (!arithmetic.is_zero(sums[shift].second) || result.slopes.size() > first)
            result.terms.push_back(
                {shifts[shift], arithmetic.commit(sums[shift].second), first, u32(result.slopes.size())});
    }
    return result;
}

// The multipliers of a syzygy depend on the invariants alone, so one elimination serves every step. A single product
// is taken as it stands. The operator has no terms if there are no such multipliers, or none without a singular pivot.
template <class Arithmetic, class Value = typename Arithmetic::Value>
Operator<Value> operator_of(Arithmetic& arithmetic, Conditions<Arithmetic>& conditions, const Setting& setting,
                            const Syzygy& syzygy) {
    const u32 rows = u32(syzygy.products.size());
    if (rows == 1) return sum_of(arithmetic, setting, syzygy.products, {arithmetic.one()});
    std::vector<std::tuple<u32, u32, Value>> entries;
    PointTable shifts;
    for (u32 row = 0; row < rows; ++row)
        for_dotted_terms(arithmetic, setting, syzygy.products[row], [&](const Point& shift, Value value) {
            entries.emplace_back(row, shifts.number(shift) + 1, value);
        });
    conditions.reset(rows, shifts.size() + 1);
    for (const auto& [row, column, value] : entries) conditions.add(row, column, value);
    conditions.add(rows - 1, 0, arithmetic.one());
    if (conditions.solve() != Outcome::solved) return {};
    return sum_of(arithmetic, setting, syzygy.products, conditions.multipliers());
}

}  // namespace gfreduce::dotless
