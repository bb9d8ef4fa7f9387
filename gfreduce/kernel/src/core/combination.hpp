// Applies a derivation at one lattice point: finds the combination of its rows in which nothing above the target is
// left.
#pragma once

#include "core/conditions.hpp"
#include "core/derivation.hpp"

namespace gfreduce {

// The unknowns are the multipliers of the rows, and each column above the target is a condition on them.
template <class Arithmetic>
class Combination {
public:
    using Value = typename Arithmetic::Value;

    struct Term {
        u32 column;
        Sector sector;
        Value coefficient;
    };

    explicit Combination(Arithmetic& arithmetic) : arithmetic_(arithmetic), conditions_(arithmetic) {}

    Outcome solve(const Derivation& derivation, const Site& site) {
        derivation_ = &derivation;
        matrix_ = &derivation.matrix();
        indices_ = indices_at(site, derivation.sector());
        collect_conditions(site);
        return conditions_.solve();
    }

    // After `solve`: the target as a sum of smaller integrals, leaving out the sectors that `wanted` refuses.
    template <class Wanted>
    const std::vector<Term>& tail(Wanted wanted) {
        const Sector sector = derivation_->sector();
        sums_.assign(overhang_.size(), arithmetic_.zero());
        kept_.resize(overhang_.size());
        for (u32 column = 0; column < overhang_.size(); ++column) {
            const u32 lost = overhang_[column] = matrix_->column_overhangs.directions(column, at_.data());
            const bool cancels = (column == 0 || matrix_->above[column]) && !(lost & matrix_->walls);
            kept_[column] = !cancels && (!lost || ((lost & ~sector) == 0 && wanted(sector & ~lost)));
        }
        for (u32 row = 0; row < multipliers().size(); ++row) {
            if (arithmetic_.is_zero(multipliers()[row])) continue;
            for_entries(
                row, matrix_->first_entry[row + 1], [&](u32 column) { return kept_[column]; },
                [&](u32 column, Value entry) {
                    sums_[column] = arithmetic_.mul_add(sums_[column], multipliers()[row], entry);
                });
        }
        tail_.clear();
        for (u32 column = 0; column < sums_.size(); ++column)
            if (!arithmetic_.is_zero(sums_[column]))
                tail_.push_back({column, sector & ~overhang_[column], sums_[column]});
        return tail_;
    }

    const std::vector<Value>& multipliers() const { return conditions_.multipliers(); }
    // Its conditions are numbered as `Matrix::high_columns`.
    const Conditions<Arithmetic>& conditions() const { return conditions_; }

private:
    template <class Wanted, class Visit>
    void for_entries(u32 row, u32 end, Wanted wanted, Visit visit) {
        const SeedEquation& equation = derivation_->equations().list[derivation_->rows()[row].equation];
        for (u32 at = matrix_->first_entry[row]; at < end; ++at) {
            const auto [column, term] = matrix_->entries[at];
            if (!wanted(column)) continue;
            const Value entry = coefficient(arithmetic_, equation[term], indices_, matrix_->row_shifts[row]);
            if (!arithmetic_.is_zero(entry)) visit(column, entry);
        }
    }

    void collect_conditions(const Site& site) {
        const u32 rows = u32(matrix_->row_shifts.size()), columns = u32(matrix_->above.size());
        matrix_->locate(site, derivation_->equations().size, at_);
        conditions_.reset(rows, u32(matrix_->high_columns.size()));
        overhang_.resize(columns), condition_of_.resize(columns);
        for (u32 condition = 0; condition < matrix_->high_columns.size(); ++condition) {
            const u32 column = matrix_->high_columns[condition];
            condition_of_[column] = matrix_->drops_column(column, at_.data()) ? none : condition;
        }
        for (u32 row = 0; row < rows; ++row) {
            // A row off the lattice is a subsector's, or would turn a numerator into a propagator.
            if (matrix_->drops_row(row, at_.data())) continue;
            for_entries(
                row, matrix_->first_low_entry[row], [&](u32 column) { return condition_of_[column] != none; },
                [&](u32 column, Value entry) { conditions_.add(row, condition_of_[column], entry); });
        }
    }

    Arithmetic& arithmetic_;
    Conditions<Arithmetic> conditions_;
    const Derivation* derivation_ = nullptr;
    const Matrix* matrix_ = nullptr;
    Site indices_;
    std::vector<u32> at_, overhang_, condition_of_;
    std::vector<char> kept_;
    std::vector<Value> sums_;
    std::vector<Term> tail_;
};

}  // namespace gfreduce
