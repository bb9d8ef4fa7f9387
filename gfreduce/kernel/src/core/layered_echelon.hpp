// Sparse equations modulo a prime, brought to echelon form one layer of columns at a time.
#pragma once

#include "core/accumulator.hpp"

namespace gfreduce {

// A row is solved for its highest column, and keeps only the terms in that column's layer. Most equations find a pivot
// in their first layer. For one that does not, the lower layers are summed from the sparse equations that it combines,
// which is far cheaper than carrying them through every step.
class LayeredEchelon {
public:
    explicit LayeredEchelon(Numeric& arithmetic);
    // With one layer.
    LayeredEchelon(Numeric& arithmetic, u32 columns) : LayeredEchelon(arithmetic) {
        renumber({}, std::vector<u32>(columns));
    }

    // Makes room for more columns. Column c becomes `moved[c]`, which must keep their order, and `layer_starts` gives
    // for each new column the first of its layer.
    void renumber(const std::vector<u32>& moved, std::vector<u32> layer_starts);

    // Adds an equation whose columns rise, unless it depends on the others. Returns its pivot's column, or none.
    u32 add(const SparseTerm* first, const SparseTerm* last, u32 source);

    // With one layer: the same for columns in any order, which it sorts. It is far quicker for a dependent equation.
    u32 add_if_new(SparseTerm* first, SparseTerm* last, u32 source) {
        if (is_implied(first, last)) return none;
        return sort_by_column(first, last), add(first, last, source);
    }

    // With one layer: whether a random solution of the equations satisfies this one too, whose columns may come in
    // any order. It then depends on them. The solution may predate the last few, so the converse does not hold.
    bool is_implied(const SparseTerm* first, const SparseTerm* last);
    // Brings that solution up to date.
    void renew_solution() { solved_ = std::min(solved_, std::exchange(lowest_new_, none)), wasted_ = 0; }

    // The sources of the equations that the row of a column combines. Empty if the column has no row.
    std::vector<u32> sources(u32 column);
    // The same, each with its multiplier in the row.
    std::vector<std::pair<u32, u64>> combination(u32 column);

    // Takes back the last equation, which had its pivot in this column.
    void take_back(u32 column);

    u64 products() const { return products_; }
    std::size_t stored_terms() const { return terms_.size(); }

private:
    // The row is scale (equation + steps), and its pivot is -1. In a step, `column` numbers an earlier row.
    struct Row {
        u32 source;
        u64 scale;
        std::size_t first_step, first_term, first_given, end;  // In `terms_`: steps, the layer, and the equation.
    };

    // Calls visit(row, multiplier) for each equation in the sum of the steps from `first` to `last`.
    template <class Visit>
    void unfold(const SparseTerm* first, const SparseTerm* last, Visit visit);

    Numeric& arithmetic_;
    const Field field_;
    std::vector<Row> rows_;
    std::vector<SparseTerm> terms_;
    std::vector<u32> row_of_, layer_starts_;
    Accumulator equation_, multipliers_;
    u64 products_ = 0;
    std::vector<u64> solution_;  // It is known for the columns below `solved_`.
    u32 solved_ = 0, lowest_new_ = none;
    u64 wasted_ = 0;  // The products that dependent equations took since the solution was renewed.
};

}  // namespace gfreduce
