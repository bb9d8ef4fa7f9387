// The search for a sector's operators that add no dots, degree by degree, at one random point modulo a prime.
#pragma once

#include "core/sparse_echelon.hpp"
#include "dotless/operator.hpp"

namespace gfreduce::dotless {

// The finder's arithmetic, with what the templates of this folder need beyond it.
class Sampled : public Numeric {
public:
    using Numeric::Numeric;
    Value integer(i64 n) const { return field().from_integer(n); }
    Value commit(Value value) const { return value; }
};

struct Found {
    Syzygy syzygy;
    Operator<u64> combined;
};

// The syzygies whose multipliers have a degree up to `degree`, the lowest first. Those are left out that add nothing on
// the maximal cut to the multiples of the ones before them.
std::vector<Found> find_syzygies(Sampled& arithmetic, const Setting& setting, int degree);

}  // namespace gfreduce::dotless
