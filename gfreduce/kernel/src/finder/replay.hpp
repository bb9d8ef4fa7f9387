// Tries one derivation at many lattice points, with the order of pivots that was good at one of them.
#pragma once

#include "core/accumulator.hpp"
#include "core/derivation.hpp"

namespace gfreduce {

// Choosing pivots takes most of the time of `Combination`. The order is only advice: where a pivot vanishes the next
// unknown takes its place, so the answer is always that of `Combination`.
class Replay {
public:
    explicit Replay(Numeric& arithmetic) : arithmetic_(arithmetic), sum_(arithmetic.field()) {}

    // `imposed` is that of `Conditions`.
    void learn(const Derivation& derivation, const std::vector<std::pair<u32, u32>>& imposed);
    bool knows(const Derivation& derivation) const { return derivation.rows() == rows_; }

    // Whether a combination of the known derivation's rows has the target and nothing above it.
    bool solves(const Derivation& derivation, const Site& site);

private:
    struct Entry {
        u32 row;
        const SeedTerm* term;
    };
    struct Condition {
        u32 column;
        std::vector<Entry> entries;
        u64 pivot = 0, minus_inverse = 0;  // Of the last trial, since most pivots do not depend on the point.
    };

    Numeric& arithmetic_;
    std::vector<Descendant> rows_;
    std::vector<Condition> conditions_;  // The target is the last.
    std::vector<u32> unknown_of_;        // By row. A condition is solved for its highest unknown.
    std::vector<u32> at_;
    std::vector<char> lost_;
    std::vector<SparseTerm> terms_;
    std::vector<std::pair<u32, u32>> solution_of_;  // By unknown, its range in `terms_`.
    Accumulator sum_;
};

}  // namespace gfreduce
