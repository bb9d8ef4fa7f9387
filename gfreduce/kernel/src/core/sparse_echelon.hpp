// Sparse rows modulo a prime, brought to echelon form one by one, with a record of how each was made.
#pragma once

#include <optional>
#include <vector>

#include "core/seeds.hpp"

namespace gfreduce {

struct SparseTerm {
    u32 column;
    u64 value;
};

// A row is solved for its highest column. Only the highest term of an equation is ever simplified.
class SparseEchelon {
public:
    SparseEchelon(Numeric& arithmetic, u32 columns);

    // Adds the equation with the terms from `first` to `last`, unless it is 0 = 0. Returns its highest column or none.
    u32 add(const SparseTerm* first, const SparseTerm* last, u32 source);

    // The sources of the equations that the row of a column combines, each with its weight.
    std::vector<std::pair<u32, u64>> combination(u32 column) const;

    // The sources of the equations that a sum is a combination of, if it is one.
    std::optional<std::vector<u32>> sources_of(const std::vector<SparseTerm>& terms);

    std::size_t terms() const { return terms_.size(); }

    // Makes room for more columns. Column c becomes `moved[c]`, which must keep their order.
    void renumber(const std::vector<u32>& moved, u32 columns);

private:
    std::vector<std::pair<u32, u64>> unfolded(std::vector<u64> weights) const;

    // The row is scale (equation + steps), and its highest term is -1. In a step, `column` numbers an earlier row.
    struct Row {
        u32 source;
        u64 scale;
        std::size_t first_step, first_term, end;  // In `terms_`.
    };

    void accumulate(const SparseTerm* first, const SparseTerm* last, u64 factor);
    // The highest term that is left in or below the word, which moves down to it. Its column is none at the end.
    SparseTerm take_highest(std::size_t& word);

    Numeric& arithmetic_;
    const Field field_;
    std::vector<Row> rows_;
    std::vector<SparseTerm> terms_;
    std::vector<u32> row_of_;
    std::vector<u128> sums_;  // The equation in hand, as sums of products that are not reduced yet.
    std::vector<u64> touched_;
};

}  // namespace gfreduce
