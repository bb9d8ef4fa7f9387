// Operators that add no dots: combinations of a sector's seed equations, with polynomials in the denominators as
// multipliers, in which the dotted terms cancel. They are the syzygies of Gluza, Kajda and Kosower (arXiv:1009.0472),
// found by linear algebra as Schabinger does (arXiv:1111.4220).
//
// Everything in this folder is in terms of the indices and their shifts, not of lattice points.
#pragma once

#include <map>
#include <memory>

#include "core/conditions.hpp"

namespace gfreduce::dotless {

// The order that these rules lead down in: dots, then rank, then reverse lexicographic.
inline bool precedes(const Point& a, const Point& b, Sector sector) {
    const Point difference = a - b;
    const int rank = -numerator_degree(difference, sector);
    if (const int more = difference.degree() + rank) return more < 0;
    if (rank) return rank < 0;
    static const int mode = getenv("ORD") ? atoi(getenv("ORD")) : 0;
    if (mode == 0) return a < b;
    if (mode == 1) return b < a;
    for (int i = max_indices; i-- > 0;)
        if (difference[i]) return (difference[i] < 0) == (mode == 2);
    return false;
}

// What the code in this folder knows of a sector.
struct Setting {
    std::shared_ptr<const Seeds> seeds;
    std::shared_ptr<const SectorSet> nonzero;
    Sector sector;

    Point corner() const {
        Point indices{};
        for (int i = 0; i < seeds->size; ++i) indices[i] = has_line(sector, i);
        return indices;
    }
    // Of a shift; for indices, the number of lines is included.
    int dots(const Point& shift) const { return shift.degree() - numerator_degree(shift, sector); }
    int rank(const Point& shift) const { return -numerator_degree(shift, sector); }
    // Whether the shift makes zero of every integral without dots.
    bool annihilates(const Point& shift) const { return !nonzero->contains(sector_of(corner() + shift) & sector); }
    // Whether the shift gives such an integral a dot, and not zero.
    bool adds_dot(const Point& shift) const { return (sector_of(shift) & sector) && !annihilates(shift); }

    bool precedes(const Point& a, const Point& b) const { return dotless::precedes(a, b, sector); }
};

// Whether only the derivative of a denominator raises its index. If not, there are no such rules.
inline bool is_supported(const Seeds& seeds) {
    for (const Seed& seed : seeds.equations)
        for (const SeedTerm& term : seed)
            for (const auto& part : term.parts)
                for (int i = 0; i < seeds.size; ++i)
                    if (term.shift[i] > (i == part.position)) return false;
    return true;
}

// A seed equation times a monomial in the denominators, which lowers the indices by `shift`.
struct Product {
    Point shift;
    u32 seed;

    bool operator==(const Product& other) const { return seed == other.seed && shift == other.shift; }
};

// Products of which one combination, that takes in the last, has no dotted term. A single product may have some: it is
// the seed equation as it stands, which serves to lower dots.
using Syzygy = std::vector<Product>;

// The sum over terms of (constant + sum over i of slope_i nu_i) I(nu + shift), which is zero.
template <class Value>
struct Operator {
    struct Term {
        Point shift;
        Value constant;
        std::vector<std::pair<int, Value>> slopes;
    };
    std::vector<Term> terms;
};

// The multipliers of a syzygy depend on the invariants alone, so one elimination serves every step.
template <class Arithmetic, class Value = typename Arithmetic::Value>
Outcome combine(Arithmetic& arithmetic, const Setting& setting, const Syzygy& syzygy, Operator<Value>& result) {
    struct Entry {
        u32 row, term;
        const SeedTerm* source;
    };
    std::vector<Entry> entries;
    PointTable shifts;
    for (u32 row = 0; row < syzygy.size(); ++row)
        for (const SeedTerm& term : setting.seeds->equations.at(syzygy[row].seed))
            entries.push_back({row, shifts.number(syzygy[row].shift + term.shift), &term});
    std::vector<char> cancels(shifts.size());
    for (u32 term = 0; term < shifts.size() && syzygy.size() > 1; ++term)
        cancels[term] = setting.adds_dot(shifts[term]);

    Conditions<Arithmetic> conditions(arithmetic);
    conditions.reset(u32(syzygy.size()), shifts.size() + 1);
    for (const auto& [row, term, source] : entries) {
        if (!cancels[term]) continue;
        Value entry = arithmetic.zero();
        for (const auto& part : source->parts) entry = arithmetic.add(entry, arithmetic.multiple(part.constant, 1));
        if (!arithmetic.is_zero(entry)) conditions.add(row, term + 1, entry);
    }
    conditions.add(u32(syzygy.size() - 1), 0, arithmetic.one());
    if (const Outcome outcome = conditions.solve(); outcome != Outcome::solved) return outcome;

    const std::size_t width = setting.seeds->size + 1;
    std::vector<Value> sums(shifts.size() * width, arithmetic.zero());
    for (const auto& [row, term, source] : entries) {
        if (cancels[term]) continue;
        const Value multiplier = arithmetic.commit(conditions.multipliers()[row]);
        for (const auto& [position, constant] : source->parts) {
            Value &slope = sums[term * width + 1 + position], &rest = sums[term * width];
            slope = arithmetic.mul_add(slope, multiplier, arithmetic.multiple(constant, 1));
            if (const int lowered = position < 0 ? 0 : syzygy[row].shift[position])
                rest = arithmetic.mul_add(rest, multiplier, arithmetic.multiple(constant, lowered));
        }
    }
    for (u32 number = 0; number < shifts.size(); ++number) {
        const Value* sum = &sums[number * width];
        typename Operator<Value>::Term term{shifts[number], arithmetic.commit(sum[0]), {}};
        for (int i = 0; i < setting.seeds->size; ++i)
            if (!arithmetic.is_zero(sum[i + 1])) term.slopes.emplace_back(i, arithmetic.commit(sum[i + 1]));
        if (!arithmetic.is_zero(term.constant) || !term.slopes.empty()) result.terms.push_back(std::move(term));
    }
    return Outcome::solved;
}

}  // namespace gfreduce::dotless
