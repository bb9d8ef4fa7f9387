// Applies a derivation at one lattice point: finds the combination of its rows in which nothing above the target is
// left.
#pragma once

#include <functional>
#include <queue>

#include "core/derivation.hpp"

namespace gfreduce {

enum class Outcome {
    solved,
    unsolved,
    singular,  // Solved only by dividing by something that the arithmetic does not accept as a pivot.
};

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

    explicit Combination(Arithmetic& arithmetic) : arithmetic_(arithmetic) {}

    Outcome solve(const Derivation& derivation, const Site& site) {
        derivation_ = &derivation;
        matrix_ = &derivation.matrix();
        indices_ = indices_at(site, derivation.sector());
        collect_conditions(site);
        if (conditions_[0].empty()) return Outcome::unsolved;
        while (!queue_.empty()) {
            const u64 top = queue_.top();
            queue_.pop();
            const u32 column = u32(top);
            if (done_[column] || conditions_[column].size() != top >> 32) continue;
            done_[column] = true;
            if (!impose(column)) return Outcome::singular;
            if (conditions_[0].empty()) return Outcome::unsolved;
        }
        return substitute_back();
    }

    // After `solve`: the target as a sum of smaller integrals, leaving out the sectors that `wanted` refuses.
    template <class Wanted>
    const std::vector<Term>& tail(Wanted wanted) {
        const Sector sector = derivation_->sector();
        sums_.assign(overhang_.size(), arithmetic_.zero());
        kept_.resize(overhang_.size());
        for (u32 column = 0; column < overhang_.size(); ++column) {
            const u32 lost = overhang_[column] = matrix_->column_overhangs.directions(column, at_.data());
            kept_[column] =
                lost ? (lost & ~sector) == 0 && wanted(sector & ~lost) : column != 0 && !matrix_->above[column];
        }
        for (u32 row = 0; row < multipliers_.size(); ++row) {
            if (arithmetic_.is_zero(multipliers_[row])) continue;
            for_entries(
                row, matrix_->first_entry[row + 1], [&](u32 column) { return kept_[column]; },
                [&](u32 column, Value entry) {
                    sums_[column] = arithmetic_.mul_add(sums_[column], multipliers_[row], entry);
                });
        }
        tail_.clear();
        for (u32 column = 0; column < sums_.size(); ++column)
            if (!arithmetic_.is_zero(sums_[column]))
                tail_.push_back({column, sector & ~overhang_[column], sums_[column]});
        return tail_;
    }

    const std::vector<Value>& multipliers() const { return multipliers_; }

private:
    struct Entry {
        u32 row;
        Value value;
    };
    struct Pivot {
        u32 column, row;
        Value minus_inverse;
    };

    template <class Wanted, class Visit>
    void for_entries(u32 row, u32 end, Wanted wanted, Visit visit) {
        const Seed& seed = derivation_->seeds().equations[derivation_->rows()[row].seed];
        for (u32 at = matrix_->first_entry[row]; at < end; ++at) {
            const auto [column, term] = matrix_->entries[at];
            if (!wanted(column)) continue;
            const Value entry = coefficient(arithmetic_, seed[term], indices_, matrix_->row_shifts[row]);
            if (!arithmetic_.is_zero(entry)) visit(column, entry);
        }
    }

    void collect_conditions(const Site& site) {
        const u32 rows = u32(matrix_->row_shifts.size()), columns = u32(matrix_->above.size());
        at_.assign(std::max(matrix_->row_overhangs.depth(), matrix_->column_overhangs.depth()), 0);
        for (int i = 0; i < derivation_->seeds().size; ++i)
            if (u64(site[i]) < at_.size()) at_[site[i]] |= u32(1) << i;
        overhang_.resize(columns);
        if (conditions_.size() < columns) conditions_.resize(columns);
        if (uses_.size() < rows) uses_.resize(rows);
        for (u32 column : matrix_->high_columns) {
            overhang_[column] = matrix_->column_overhangs.directions(column, at_.data());
            conditions_[column].clear();
        }
        for (u32 row = 0; row < rows; ++row) {
            uses_[row].clear();
            // A row off the lattice is a subsector's, and of no use, or would turn a numerator into a propagator.
            if (matrix_->row_overhangs.directions(row, at_.data())) continue;
            for_entries(
                row, matrix_->first_low_entry[row], [&](u32 column) { return !overhang_[column]; },
                [&](u32 column, Value entry) {
                    conditions_[column].push_back({row, entry});
                    uses_[row].push_back(column);
                });
        }
        done_.assign(columns, false);
        pivots_.clear();
        while (!queue_.empty()) queue_.pop();
        for (u32 column : matrix_->high_columns) enqueue(column);
    }

    void enqueue(u32 column) {
        if (column != 0 && !conditions_[column].empty()) queue_.push(u64(conditions_[column].size()) << 32 | column);
    }

    // Solves a condition for the multiplier that occurs least, and puts the solution into the other conditions.
    bool impose(u32 column) {
        std::vector<Entry>& condition = conditions_[column];
        const bool alone = condition.size() == 1;
        auto best = condition.end();
        for (auto entry = condition.begin(); entry != condition.end(); ++entry)
            if ((alone || arithmetic_.is_pivot(entry->value)) &&
                (best == condition.end() || uses_[entry->row].size() <= uses_[best->row].size()))
                best = entry;
        if (best == condition.end()) return false;
        const u32 row = best->row;
        const Value minus_inverse = alone ? arithmetic_.zero() : arithmetic_.minus_inverse(best->value);
        condition.erase(best);
        if (!alone) pivots_.push_back({column, row, minus_inverse});
        for (u32 other : uses_[row]) {
            if (done_[other]) continue;
            std::vector<Entry>& changed = conditions_[other];
            const auto found =
                std::find_if(changed.begin(), changed.end(), [&](const Entry& e) { return e.row == row; });
            if (found == changed.end()) continue;
            const Value weight = found->value;
            changed.erase(found);
            if (!alone) add_multiple(other, arithmetic_.mul_add(arithmetic_.zero(), weight, minus_inverse), condition);
            enqueue(other);
        }
        return true;
    }

    void add_multiple(u32 column, Value factor, const std::vector<Entry>& source) {
        merged_.clear();
        auto old = conditions_[column].begin();
        const auto end = conditions_[column].end();
        for (const Entry& entry : source) {
            while (old != end && old->row < entry.row) merged_.push_back(*old++);
            const bool present = old != end && old->row == entry.row;
            const Value sum = arithmetic_.mul_add(present ? (old++)->value : arithmetic_.zero(), factor, entry.value);
            if (!present) uses_[entry.row].push_back(column);
            if (!arithmetic_.is_zero(sum)) merged_.push_back({entry.row, sum});
        }
        merged_.insert(merged_.end(), old, end);
        conditions_[column].swap(merged_);
    }

    // Scales the combination so that the target has the coefficient -1.
    Outcome substitute_back() {
        const auto& target = conditions_[0];
        const auto lead =
            std::find_if(target.begin(), target.end(), [&](const Entry& e) { return arithmetic_.is_pivot(e.value); });
        if (lead == target.end()) return Outcome::singular;
        multipliers_.assign(matrix_->row_shifts.size(), arithmetic_.zero());
        multipliers_[lead->row] = arithmetic_.minus_inverse(lead->value);
        for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
            Value sum = arithmetic_.zero();
            for (const Entry& entry : conditions_[pivot->column])
                sum = arithmetic_.mul_add(sum, entry.value, multipliers_[entry.row]);
            multipliers_[pivot->row] = arithmetic_.mul_add(arithmetic_.zero(), sum, pivot->minus_inverse);
        }
        return Outcome::solved;
    }

    Arithmetic& arithmetic_;
    const Derivation* derivation_ = nullptr;
    const Matrix* matrix_ = nullptr;
    Site indices_;
    std::vector<u32> at_, overhang_;
    std::vector<std::vector<Entry>> conditions_;  // By column, each sorted by row.
    std::vector<std::vector<u32>> uses_;          // By row, the columns in which it has occurred.
    std::vector<Entry> merged_;
    std::vector<char> done_, kept_;
    std::vector<Pivot> pivots_;
    std::priority_queue<u64, std::vector<u64>, std::greater<>> queue_;  // Shortest condition first.
    std::vector<Value> multipliers_, sums_;
    std::vector<Term> tail_;
};

}  // namespace gfreduce
