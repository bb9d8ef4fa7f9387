// A family's seed equations, and the plain arithmetic in which their rows are built.
#pragma once

#include "core/lattice.hpp"

namespace gfreduce {

// The integral at a shift of the indices, times a sum of parts.
struct SeedTerm {
    // One of the family's constants, times the index at `position` unless that is negative.
    struct Part {
        int position;
        u32 constant;
    };
    Point shift;
    std::vector<Part> parts;
};

using SeedEquation = std::vector<SeedTerm>;

struct SeedEquations {
    int size = 0;  // The number of indices.
    u32 constants = 0;
    std::vector<SeedEquation> list;
};

// The coefficient of a term in the seed equation at the indices `base` + `shift`.
template <class Arithmetic>
typename Arithmetic::Value coefficient(Arithmetic& arithmetic, const SeedTerm& term, const Site& base,
                                       const Point& shift) {
    auto sum = arithmetic.zero();
    for (const auto& [position, constant] : term.parts)
        if (const i64 factor = position < 0 ? 1 : base[position] + shift[position])
            sum = arithmetic.add(sum, arithmetic.multiple(constant, factor));
    return sum;
}

inline Site indices_at(Site site, Sector sector) {
    for (int i = 0; i < max_indices; ++i) site[i] = has_line(sector, i) ? site[i] + 1 : -site[i];
    return site;
}

// Arithmetic at one value of the dimension and the invariants, modulo a prime.
class Numeric {
public:
    using Value = u64;

    Numeric(u64 prime, const std::vector<u64>& constants) : field_(prime) {
        for (u64 constant : constants) constants_.push_back(field_.from_residue(field_.from_residue(constant)));
    }

    const Field& field() const { return field_; }
    Value zero() const { return 0; }
    Value one() const { return field_.one(); }
    bool is_zero(Value a) const { return a == 0; }
    bool is_pivot(Value a) const { return a != 0; }
    Value add(Value a, Value b) const { return field_.add(a, b); }
    Value mul_add(Value sum, Value a, Value b) const { return field_.add(sum, field_.mul(a, b)); }

    Value multiple(u32 constant, i64 factor) const {
        const u64 product = field_.mul(constants_[constant], u64(factor < 0 ? -factor : factor));
        return factor < 0 ? field_.neg(product) : product;
    }

    // Most pivots are the same few numbers, and an inversion costs as much as fifty products.
    Value minus_inverse(Value a) {
        auto& [known, inverse] = inverses_[scrambled(a) % inverses_.size()];
        if (known != a) known = a, inverse = field_.neg(field_.inv(a));
        return inverse;
    }

private:
    Field field_;
    std::vector<u64> constants_;
    std::array<std::pair<u64, u64>, 1024> inverses_{};
};

}  // namespace gfreduce
