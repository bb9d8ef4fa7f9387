#include "finder/replay.hpp"

namespace gfreduce {

void Replay::learn(const Derivation& derivation, const std::vector<std::pair<u32, u32>>& imposed) {
    const Matrix& matrix = derivation.matrix();
    rows_ = derivation.rows();
    u32 unknowns = u32(rows_.size());
    unknown_of_.assign(unknowns, none);
    sum_.resize(unknowns);
    conditions_.clear();
    std::vector<u32> place(matrix.above.size(), none);
    const auto list = [&](u32 column) {
        if (place[column] != none) return;
        place[column] = u32(conditions_.size());
        conditions_.push_back({column, {}});
    };
    for (const auto& [condition, row] : imposed) list(matrix.high_columns[condition]), unknown_of_[row] = --unknowns;
    std::for_each(matrix.high_columns.rbegin(), matrix.high_columns.rend(), list);
    for (u32 row = 0; row < rows_.size(); ++row) {
        if (unknown_of_[row] == none) unknown_of_[row] = --unknowns;
        const SeedEquation& equation = derivation.equations().list[rows_[row].equation];
        for (u32 at = matrix.first_entry[row]; at < matrix.first_low_entry[row]; ++at)
            conditions_[place[matrix.entries[at].column]].entries.push_back({row, &equation[matrix.entries[at].term]});
    }
}

bool Replay::solves(const Derivation& derivation, const Site& site) {
    const Matrix& matrix = derivation.matrix();
    const Field& field = arithmetic_.field();
    const Site indices = indices_at(site, derivation.sector());
    matrix.locate(site, derivation.equations().size, at_);
    lost_.resize(rows_.size());
    for (u32 row = 0; row < rows_.size(); ++row) lost_[row] = matrix.drops_row(row, at_.data());
    terms_.clear();
    solution_of_.assign(rows_.size(), {none, none});
    for (Condition& condition : conditions_) {
        if (matrix.drops_column(condition.column, at_.data())) continue;
        u32 top = 0;
        for (const auto& [row, term] : condition.entries) {
            if (lost_[row]) continue;
            const SparseTerm entry{unknown_of_[row], coefficient(arithmetic_, *term, indices, matrix.row_shifts[row])};
            sum_.add(&entry, &entry + 1, field.one());
            top = std::max(top, entry.column);
        }
        SparseTerm highest;
        while ((highest = sum_.take_highest(top, 0)).column != none && solution_of_[highest.column].first != none) {
            const auto [first, end] = solution_of_[highest.column];
            sum_.add(terms_.data() + first, terms_.data() + end, highest.value);
        }
        if (condition.column == 0) {
            sum_.clear(top);
            return highest.column != none;
        }
        if (highest.column == none) continue;
        const u32 first = u32(terms_.size());
        for (SparseTerm term; (term = sum_.take_highest(top, 0)).column != none;) terms_.push_back(term);
        solution_of_[highest.column] = {first, u32(terms_.size())};
        if (first == terms_.size()) continue;
        if (condition.pivot != highest.value)
            condition.minus_inverse = arithmetic_.minus_inverse(condition.pivot = highest.value);
        for (u32 at = first; at < terms_.size(); ++at)
            terms_[at].value = field.mul(terms_[at].value, condition.minus_inverse);
    }
    return false;
}

}  // namespace gfreduce
