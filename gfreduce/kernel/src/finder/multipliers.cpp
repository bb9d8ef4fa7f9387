#include "finder/multipliers.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// A condition that was solved for the multiplier of one row.
struct Pivot {
    u32 row;
    Polynomial entry;
    ExactColumn rest;
};

ExactColumn::iterator find_row(ExactColumn& column, u32 row) {
    return std::find_if(column.begin(), column.end(), [&](const auto& entry) { return entry.first == row; });
}

// Takes out the condition with the fewest entries and terms, and solves it for its shortest and rarest entry.
Pivot take_pivot(std::vector<ExactColumn>& conditions, ExactColumn& target, u32 rows) {
    const auto size = [](const ExactColumn& column) {
        i64 terms = 0;
        for (const auto& entry : column) terms += entry.second.terms();
        return std::pair(column.size(), terms);
    };
    const auto shortest = std::min_element(conditions.begin(), conditions.end(),
                                           [&](const auto& a, const auto& b) { return size(a) < size(b); });
    ExactColumn condition = std::move(*shortest);
    conditions.erase(shortest);
    std::vector<u32> uses(rows);
    for (const ExactColumn& other : conditions)
        for (const auto& entry : other) ++uses[entry.first];
    for (const auto& entry : target) ++uses[entry.first];
    const auto best = std::min_element(condition.begin(), condition.end(), [&](const auto& a, const auto& b) {
        return std::pair(a.second.terms(), uses[a.first]) < std::pair(b.second.terms(), uses[b.first]);
    });
    auto [row, entry] = *best;
    condition.erase(best);
    return {row, std::move(entry), std::move(condition)};
}

void eliminate(ExactColumn& changed, const Pivot& pivot, Budget& budget) {
    const auto found = find_row(changed, pivot.row);
    if (found == changed.end()) return;
    Polynomial multiplier = found->second;
    changed.erase(found);
    if (pivot.rest.empty()) return;
    const Polynomial common = budget.gcd(multiplier, pivot.entry), scale = pivot.entry / common;
    multiplier = -multiplier / common;
    if (!scale.is_one())
        for (auto& entry : changed) entry.second = budget.product(entry.second, scale);
    for (const auto& [row, entry] : pivot.rest) {
        Polynomial total = budget.product(multiplier, entry);
        if (const auto old = find_row(changed, row); old != changed.end()) {
            total = total + old->second;
            changed.erase(old);
        }
        if (total) changed.emplace_back(row, std::move(total));
    }
    if (changed.empty()) return;
    std::vector<Polynomial> entries;
    for (const auto& entry : changed) entries.push_back(entry.second);
    const Polynomial content = budget.content(std::move(entries));
    for (auto& entry : changed) entry.second = entry.second / content;
}

}  // namespace

std::vector<Polynomial> exact_multipliers(std::vector<ExactColumn> conditions, ExactColumn target, u32 rows,
                                          const Polynomial& one, Budget& budget) {
    std::vector<Pivot> pivots;
    while (true) {
        const auto met = [](const ExactColumn& condition) { return condition.empty(); };
        conditions.erase(std::remove_if(conditions.begin(), conditions.end(), met), conditions.end());
        if (conditions.empty()) break;
        const Pivot& pivot = pivots.emplace_back(take_pivot(conditions, target, rows));
        check_interrupt();
        for (ExactColumn& other : conditions) eliminate(other, pivot, budget);
        eliminate(target, pivot, budget);
    }
    if (target.empty()) throw std::invalid_argument("the derivation does not solve for its target");

    std::vector<Polynomial> multipliers(rows);
    const auto by_row = [](const auto& a, const auto& b) { return a.first < b.first; };
    multipliers[std::min_element(target.begin(), target.end(), by_row)->first] = one;
    for (auto pivot = pivots.rbegin(); pivot != pivots.rend(); ++pivot) {
        check_interrupt();
        Polynomial total;
        for (const auto& [row, entry] : pivot->rest)
            if (multipliers[row]) total = total + budget.product(entry, multipliers[row]);
        if (!total) continue;
        const Polynomial common = budget.gcd(total, pivot->entry), scale = pivot->entry / common;
        if (!scale.is_one())
            for (Polynomial& multiplier : multipliers)
                if (multiplier) multiplier = budget.product(multiplier, scale);
        multipliers[pivot->row] = -total / common;
    }
    return multipliers;
}

}  // namespace gfreduce
