// Turns a small sparse system into steps, by an LU factorisation with Markowitz's choice of pivots.
#pragma once

#include <optional>

#include "core/threads.hpp"
#include "plan/arithmetic.hpp"

namespace gfreduce {

// Rows or columns by their lengths. One is entered anew whenever its length changes, so an entry may be out of date.
class ByLength {
public:
    void push(std::size_t length, u32 number) {
        if (length >= buckets_.size()) buckets_.resize(length + 1);
        buckets_[length].push_back(number), least_ = std::min(least_, length);
    }

    // Calls visit for the shortest few whose entries are still true, and drops the others on the way.
    template <class IsTrue, class Visit>
    void peek(IsTrue is_true, Visit visit) {
        std::array<std::pair<std::size_t, u32>, candidates> seen;
        auto end = seen.begin();
        while (end != seen.end() && least_ < buckets_.size()) {
            if (buckets_[least_].empty()) {
                ++least_;
                continue;
            }
            const std::pair entry(least_, buckets_[least_].back());
            buckets_[least_].pop_back();
            if (is_true(entry.first, entry.second) && std::find(seen.begin(), end, entry) == end)
                *end++ = entry, visit(entry.second);
        }
        while (end != seen.begin()) --end, push(end->first, end->second);
    }

private:
    // Looking at more saves little fill.
    static constexpr int candidates = 3;

    std::vector<std::vector<u32>> buckets_;
    std::size_t least_ = 0;
};

// Each equation is a sum over unknowns, plus a rest that the factorisation does not look at.
template <class Arithmetic>
class Factorisation {
public:
    using Value = typename Arithmetic::Value;
    using Entries = std::vector<std::pair<u32, Value>>;

    // After `solve`: unknown = scale (rest + `earlier` + `later`), where `later` are unknowns that are solved for
    // later, and `earlier` are the sums rest + `earlier` of equations that were solved before.
    struct Equation {
        Entries later, earlier;
        u32 unknown = none;
        Value scale{};
        bool is_used = false;  // By the `earlier` of another.
    };

    explicit Factorisation(Arithmetic& arithmetic) : arithmetic_(arithmetic) {}

    // The terms are not zero.
    void add(Entries terms) {
        std::sort(terms.begin(), terms.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
        if (!terms.empty() && terms.back().first >= uses_.size())
            uses_.resize(terms.back().first + 1), counts_.resize(uses_.size());
        for (const auto& term : terms) uses_[term.first].push_back(u32(equations_.size())), ++counts_[term.first];
        equations_.push_back({std::move(terms), {}});
    }

    // The equations in the order in which they were solved. Nothing if one has no pivot at the special point.
    std::optional<std::vector<u32>> solve() {
        for (u32 row = 0; row < equations_.size(); ++row) rows_.push(equations_[row].later.size(), row);
        for (u32 column = 0; column < counts_.size(); ++column) touch(column);
        std::vector<u32> order;
        while (order.size() < equations_.size()) {
            if (order.size() % 64 == 0) check_interrupt();
            const auto [cost, row, column] = cheapest_pivot();
            if (row == none) return std::nullopt;
            eliminate(row, column), order.push_back(row);
        }
        return order;
    }

    const Equation& operator[](u32 row) const { return equations_[row]; }

private:
    using Pivot = std::tuple<u64, u32, u32>;

    void touch(u32 column) {
        if (counts_[column]) columns_.push(counts_[column], column);
    }
    static typename Entries::iterator find(Entries& terms, u32 column) {
        const auto at = std::lower_bound(terms.begin(), terms.end(), column,
                                         [](const auto& term, u32 c) { return term.first < c; });
        return at != terms.end() && at->first == column ? at : terms.end();
    }

    Pivot cheapest_pivot() {
        Pivot best{~u64(0), none, none};
        const auto consider = [&](u32 row, u32 column, Value value) {
            const u64 length = equations_[row].later.size(), count = counts_[column];
            if (arithmetic_.is_pivot(value)) best = std::min(best, Pivot{length * (count - 1), row, column});
        };
        columns_.peek([&](u64 count, u32 column) { return counts_[column] == count; },
                      [&](u32 column) {
                          for (u32 row : uses_[column])
                              if (Entries& terms = equations_[row].later; equations_[row].unknown == none)
                                  if (const auto at = find(terms, column); at != terms.end())
                                      consider(row, column, at->second);
                      });
        if (std::get<0>(best) == 0) return best;
        rows_.peek([&](u64 count,
                       u32 row) { return equations_[row].unknown == none && equations_[row].later.size() == count; },
                   [&](u32 row) {
                       for (const auto& [column, value] : equations_[row].later) consider(row, column, value);
                   });
        return best;
    }

    void eliminate(u32 row, u32 column) {
        Equation& pivot = equations_[row];
        const auto own = find(pivot.later, column);
        pivot.unknown = column, pivot.scale = arithmetic_.commit(arithmetic_.minus_inverse(own->second));
        pivot.later.erase(own);
        counts_[column] = 0;
        for (auto& term : pivot.later) term.second = arithmetic_.commit(term.second), --counts_[term.first];
        for (u32 other : std::exchange(uses_[column], {})) {
            Equation& changed = equations_[other];
            const auto found = changed.unknown == none ? find(changed.later, column) : changed.later.end();
            if (found == changed.later.end()) continue;
            const Value factor = arithmetic_.commit(product(arithmetic_, found->second, pivot.scale));
            changed.later.erase(found);
            changed.earlier.emplace_back(row, factor), pivot.is_used = true;
            add_multiple(other, factor, pivot.later);
            rows_.push(changed.later.size(), other);
        }
        for (const auto& term : pivot.later) touch(term.first);
    }

    void add_multiple(u32 row, Value factor, const Entries& source) {
        Entries& terms = equations_[row].later;
        merged_.clear();
        auto old = terms.begin();
        for (const auto& [column, value] : source) {
            while (old != terms.end() && old->first < column) merged_.push_back(*old++);
            const bool present = old != terms.end() && old->first == column;
            const Value sum = arithmetic_.mul_add(present ? (old++)->second : arithmetic_.zero(), factor, value);
            if (!present) uses_[column].push_back(row), ++counts_[column];
            if (arithmetic_.is_zero(sum))
                --counts_[column];
            else
                merged_.emplace_back(column, sum);
        }
        merged_.insert(merged_.end(), old, terms.end());
        terms.swap(merged_);
    }

    Arithmetic& arithmetic_;
    std::vector<Equation> equations_;
    std::vector<std::vector<u32>> uses_;  // By unknown, the equations in which it has occurred.
    std::vector<u32> counts_;             // By unknown, the unsolved equations that hold it.
    ByLength rows_, columns_;
    Entries merged_;
};

}  // namespace gfreduce
