#include "elimination.hpp"

#include <utility>

#include "threads.hpp"

namespace gfreduce {
namespace {

// Simplifying ever higher powers of eta would not end.
constexpr int most_eta_factors = 1;

}  // namespace

Elimination::Elimination(std::shared_ptr<const Seeds> seeds, Numeric& arithmetic, Sector sector, const Site& base,
                         u32 free, Rules mothers)
    : seeds_(std::move(seeds)),
      arithmetic_(arithmetic),
      field_(arithmetic.field()),
      combination_(arithmetic),
      sector_(sector),
      base_(base),
      indices_(indices_at(base, sector)),
      free_(free),
      mothers_(std::move(mothers)) {
    for (const Seed& seed : seeds_->equations) {
        seed_offsets_.emplace_back();
        for (const SeedTerm& term : seed) seed_offsets_.back().push_back(reflected(term.shift, sector));
    }
}

u32 Elimination::column_of(const Point& offset) {
    if (offset.degree() < 0) return none;
    for (int i = 0; i < seeds_->size; ++i)
        if (base_[i] + offset[i] < 0) return none;
    const u32 column = offsets_.number(offset);
    if (column == columns_.size()) columns_.push_back({rank_of(offset, sector_)});
    return column;
}

inline bool Elimination::lower(const Queued& a, const Queued& b) const {
    return a.first != b.first ? a.first < b.first : precedes(offsets_[a.second], offsets_[b.second], sector_);
}

inline void Elimination::accumulate(u32 column, u64 value) {
    Column& sum = columns_[column];
    sum.value = field_.add(sum.value, value);
    if (sum.queued) return;
    sum.queued = true;
    heap_.emplace_back(sum.rank, column);
    std::push_heap(heap_.begin(), heap_.end(), [&](const Queued& a, const Queued& b) { return lower(a, b); });
}

inline u32 Elimination::pop_highest() {
    std::pop_heap(heap_.begin(), heap_.end(), [&](const Queued& a, const Queued& b) { return lower(a, b); });
    const u32 column = heap_.back().second;
    heap_.pop_back();
    columns_[column].queued = false;
    return column;
}

void Elimination::add_seed(const Descendant& descendant) {
    for (int i = 0; i < seeds_->size; ++i)
        if (base_[i] + descendant.offset[i] < 0) return;
    const Seed& seed = seeds_->equations.at(descendant.seed);
    const Point shift = reflected(descendant.offset, sector_);
    for (std::size_t term = 0; term < seed.size(); ++term) {
        const u64 value = coefficient(arithmetic_, seed[term], indices_, shift);
        const u32 column = value ? column_of(descendant.offset + seed_offsets_[descendant.seed][term]) : none;
        if (column != none) accumulate(column, value);
    }
    reduce(nullptr, descendant);
}

void Elimination::add_rule(const Rule& rule, const Point& offset) {
    const u32 column = column_of(offset);
    if (column == none) return;
    find_mother(column);
    const u32 row = columns_[column].row;
    const bool trivial = row != none && rows_[row].is_mother && rows_[row].rule == &rule;
    std::vector<Term> tail;
    if (trivial || !rule_tail(rule, offset, tail)) return;
    accumulate(column, field_.neg(field_.one()));
    for (const Term& term : tail) accumulate(term.column, term.value);
    reduce(&rule, {offset, 0});
}

bool Elimination::rule_tail(const Rule& rule, const Point& offset, std::vector<Term>& tail) {
    const Site site = base_ + offset;
    if (!rule.applies(site) || combination_.solve(*rule.derivation, site) != Outcome::solved) return false;
    const Matrix& matrix = rule.derivation->matrix();
    for (const auto& term : combination_.tail([](Sector) { return false; }))
        if (const u32 column = column_of(offset + reflected(matrix.column_shifts[term.column], sector_));
            column != none)
            tail.push_back({column, term.coefficient});
    return true;
}

// If the column's operator descends from one that a rule solves for, that rule's descendant becomes its pivot row.
// The row then serves as the cache of the match and of the substitution.
void Elimination::find_mother(u32 column) {
    if (columns_[column].searched || mothers_.empty()) return;
    columns_[column].searched = true;
    const Point offset = offsets_[column];
    int eta_factors = 0;
    for (int i = 0; i < seeds_->size; ++i) eta_factors += free_ >> i & 1 ? std::max(0, -offset[i]) : 0;
    if (eta_factors > most_eta_factors) return;
    for (const auto& rule : mothers_) {
        bool descends = true;
        for (int i = 0; i < seeds_->size && descends; ++i)
            descends = !(free_ >> i & 1) || std::max<int>(offset[i], 0) >= rule->target_operator[i];
        std::vector<Term> tail;
        if (!descends || !rule_tail(*rule, offset, tail)) continue;
        columns_[column].row = u32(rows_.size());
        rows_.push_back({column, true, rule.get(), {offset, 0}, field_.one(), {}, std::move(tail)});
        return;
    }
}

// Simplifies the highest term of the accumulated equation until it is new, or the equation is 0 = 0.
void Elimination::reduce(const Rule* rule, const Descendant& source) {
    check_interrupt();
    std::vector<Term> steps;
    while (!heap_.empty()) {
        const u32 column = pop_highest();
        const u64 value = std::exchange(columns_[column].value, 0);
        if (value == 0) continue;
        find_mother(column);
        if (const u32 row = columns_[column].row; row != none) {
            steps.push_back({row, value});
            for (const Term& term : rows_[row].tail) accumulate(term.column, field_.mul(value, term.value));
            continue;
        }
        const u64 scale = arithmetic_.minus_inverse(value);
        std::vector<Term> tail;
        for (const auto& [rank, other] : heap_) {
            columns_[other].queued = false;
            if (const u64 rest = std::exchange(columns_[other].value, 0))
                tail.push_back({other, field_.mul(rest, scale)});
        }
        heap_.clear();
        columns_[column].row = u32(rows_.size());
        rows_.push_back({column, false, rule, source, scale, std::move(steps), std::move(tail)});
        return;
    }
}

std::vector<Point> Elimination::solved() const {
    std::vector<Point> highest;
    for (const Row& row : rows_)
        if (!row.is_mother) highest.push_back(offsets_[row.column]);
    return highest;
}

std::vector<Descendant> Elimination::derivation(const Point& highest) const {
    const u32 column = offsets_.find(highest);
    if (column == none || columns_[column].row == none) return {};
    std::vector<u64> weights(columns_[column].row + 1);
    weights.back() = field_.one();
    std::vector<Descendant> found;
    bool uses_rules = false;
    for (std::size_t number = weights.size(); number-- > 0;) {
        if (weights[number] == 0) continue;
        const Row& row = rows_[number];
        const u64 weight = field_.mul(weights[number], row.scale);
        for (const Term& step : row.steps)
            weights[step.column] = field_.add(weights[step.column], field_.mul(weight, step.value));
        const Point offset = row.source.offset - highest;
        if (!row.rule) {
            found.push_back({offset, row.source.seed});
            continue;
        }
        uses_rules = true;
        for (const Descendant& inner : row.rule->derivation->rows())
            found.push_back({offset + inner.offset, inner.seed});
    }
    sort_descendants(found, sector_);
    if (!uses_rules) return found;
    // The rules' own derivations overlap and partly cancel, so choose among their rows once more.
    Elimination plain(seeds_, arithmetic_, sector_, base_ + highest, free_, {});
    for (const Descendant& descendant : found) plain.add_seed(descendant);
    return plain.derivation(Point{});
}

}  // namespace gfreduce
