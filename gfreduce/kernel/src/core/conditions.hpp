// Finds a combination of rows in which some columns cancel and one does not.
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

// The unknowns are the multipliers of the rows. Column 0 is the target, and each other column is a condition on them.
template <class Arithmetic>
class Conditions {
public:
    using Value = typename Arithmetic::Value;

    explicit Conditions(Arithmetic& arithmetic) : arithmetic_(arithmetic) {}

    void reset(u32 rows, u32 columns) {
        rows_ = rows, columns_ = columns;
        if (conditions_.size() < columns) conditions_.resize(columns);
        if (uses_.size() < rows) uses_.resize(rows);
        for (u32 column = 0; column < columns; ++column) conditions_[column].clear();
        for (u32 row = 0; row < rows; ++row) uses_[row].clear();
    }

    // Entries come row by row, and are not zero.
    void add(u32 row, u32 column, Value entry) {
        conditions_[column].push_back({row, entry});
        uses_[row].push_back(column);
    }

    // Afterwards the multipliers give the target the coefficient -1.
    Outcome solve() {
        if (conditions_[0].empty()) return Outcome::unsolved;
        done_.assign(columns_, false);
        pivots_.clear(), imposed_.clear();
        while (!queue_.empty()) queue_.pop();
        queued_length_.assign(columns_, none);
        for (u32 column = 1; column < columns_; ++column) enqueue(column);
        while (!queue_.empty()) {
            const u64 top = queue_.top();
            queue_.pop();
            const u32 column = u32(top);
            if (done_[column] || queued_length_[column] != top >> 32) continue;
            if (std::exchange(queued_length_[column], none) != conditions_[column].size()) {
                enqueue(column);
                continue;
            }
            done_[column] = true;
            if (!impose(column)) return Outcome::singular;
            if (conditions_[0].empty()) return Outcome::unsolved;
        }
        return substitute_back();
    }

    const std::vector<Value>& multipliers() const { return multipliers_; }
    // The conditions in the order in which they were imposed, each with the row that it was solved for.
    const std::vector<std::pair<u32, u32>>& imposed() const { return imposed_; }

private:
    struct Entry {
        u32 row;
        Value value;
    };
    struct Pivot {
        u32 column, row;
        Value minus_inverse;
    };

    // A condition that has grown keeps its place, until that comes up.
    void enqueue(u32 column) {
        const u32 length = u32(conditions_[column].size());
        if (column == 0 || length == 0 || length >= queued_length_[column]) return;
        queue_.push(u64(length) << 32 | column), queued_length_[column] = length;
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
        imposed_.emplace_back(column, row);
        const Value minus_inverse = alone ? arithmetic_.zero() : arithmetic_.minus_inverse(best->value);
        condition.erase(best);
        if (!alone) pivots_.push_back({column, row, minus_inverse});
        for (u32 other : uses_[row]) {
            if (done_[other]) continue;
            std::vector<Entry>& changed = conditions_[other];
            const auto found =
                std::partition_point(changed.begin(), changed.end(), [&](const Entry& e) { return e.row < row; });
            if (found == changed.end() || found->row != row) continue;
            if (alone)
                changed.erase(found);
            else
                substitute(other, row, arithmetic_.mul_add(arithmetic_.zero(), found->value, minus_inverse), condition);
            enqueue(other);
        }
        return true;
    }

    // Replaces the entry of a row by a multiple of the source.
    void substitute(u32 column, u32 row, Value factor, const std::vector<Entry>& source) {
        std::vector<Entry>& changed = conditions_[column];
        if (merged_.size() < changed.size() + source.size()) merged_.resize(2 * (changed.size() + source.size()));
        Entry* merged = merged_.data();
        const Entry *old = changed.data(), *const end = old + changed.size();
        for (const Entry& entry : source) {
            for (; old != end && old->row < entry.row; ++old) *merged = *old, merged += old->row != row;
            const bool present = old != end && old->row == entry.row;
            const Value sum = arithmetic_.mul_add(present ? (old++)->value : arithmetic_.zero(), factor, entry.value);
            if (!present) uses_[entry.row].push_back(column);
            if (!arithmetic_.is_zero(sum)) *merged++ = {entry.row, sum};
        }
        for (; old != end; ++old) *merged = *old, merged += old->row != row;
        changed.assign(merged_.data(), merged);
    }

    // Scales the combination so that the target has the coefficient -1.
    Outcome substitute_back() {
        const auto& target = conditions_[0];
        const auto lead =
            std::find_if(target.begin(), target.end(), [&](const Entry& e) { return arithmetic_.is_pivot(e.value); });
        if (lead == target.end()) return Outcome::singular;
        multipliers_.assign(rows_, arithmetic_.zero());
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
    u32 rows_ = 0, columns_ = 0;
    std::vector<std::vector<Entry>> conditions_;  // By column, each sorted by row.
    std::vector<std::vector<u32>> uses_;          // By row, the columns in which it has occurred.
    std::vector<Entry> merged_;
    std::vector<char> done_;
    std::vector<u32> queued_length_;  // By column, the length under which it waits.
    std::vector<Pivot> pivots_;
    std::vector<std::pair<u32, u32>> imposed_;
    std::priority_queue<u64, std::vector<u64>, std::greater<>> queue_;  // Shortest condition first.
    std::vector<Value> multipliers_;
};

}  // namespace gfreduce
