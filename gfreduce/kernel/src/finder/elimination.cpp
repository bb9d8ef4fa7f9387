#include "finder/elimination.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// Simplifying ever higher powers of eta would not end.
constexpr int most_eta_factors = 1;

// The numbers of the offsets, from the lowest up.
std::vector<u32> in_order(const PointTable& offsets, Sector sector) {
    std::vector<std::pair<u64, u32>> ranked;
    for (u32 number = 0; number < offsets.size(); ++number)
        ranked.emplace_back(rank_of(offsets[number], sector), number);
    std::sort(ranked.begin(), ranked.end(), [&](const auto& a, const auto& b) {
        return a.first != b.first ? a.first < b.first : precedes(offsets[a.second], offsets[b.second], sector);
    });
    std::vector<u32> numbers;
    for (const auto& each : ranked) numbers.push_back(each.second);
    return numbers;
}

}  // namespace

Elimination::Elimination(const Seeds& seeds, Numeric& arithmetic, Combination<Numeric>& combination, Sector sector,
                         const Site& base)
    : seeds_(seeds),
      arithmetic_(arithmetic),
      combination_(combination),
      sector_(sector),
      base_(base),
      indices_(indices_at(base, sector)) {
    for (int i = 0; i < max_indices; ++i) lowest_offset_[i] = std::int16_t(-std::min<i64>(base[i], INT16_MAX));
}

inline bool Elimination::on_lattice(const Point& offset) const {
    std::int16_t below = 0;
    for (int i = 0; i < max_indices; ++i) below |= -(offset[i] < lowest_offset_[i]);
    return !below;
}

inline void Elimination::add_term(const Point& offset, u64 value) {
    if (value) terms_.push_back({offsets_.number(offset), value});
}

void Elimination::add_seed(const Descendant& descendant) {
    if (!on_lattice(descendant.offset)) return;
    const Point shift = reflected(descendant.offset, sector_);
    const std::size_t first_term = terms_.size();
    for (const SeedTerm& term : seeds_.equations.at(descendant.seed))
        if (const Point place = reflected(shift + term.shift, sector_); place.degree() >= 0 && on_lattice(place))
            add_term(place, coefficient(arithmetic_, term, indices_, shift));
    if (terms_.size() > first_term) equations_.push_back({nullptr, descendant, first_term, terms_.size()});
}

void Elimination::add_rule(const Rule& rule, const Point& offset) {
    if (offset.degree() < 0 || !on_lattice(offset)) return;
    const Site site = base_ + offset;
    if (!rule.applies(site) || combination_.solve(*rule.derivation, site) != Outcome::solved) return;
    const std::size_t first_term = terms_.size();
    add_term(offset, arithmetic_.field().neg(arithmetic_.one()));
    for (const auto& term : combination_.tail([](Sector) { return false; })) {
        const Point place = offset + reflected(rule.derivation->matrix().column_shifts[term.column], sector_);
        if (place.degree() >= 0) add_term(place, term.coefficient);
    }
    equations_.push_back({&rule, {offset, 0}, first_term, terms_.size()});
}

// If an operator descends from one that a rule solves for, that rule's descendant becomes its row.
// The row then serves as the cache of the match and of the substitution.
void Elimination::add_mother(const Point& offset, const Rules& mothers, u32 free) {
    int eta_factors = 0;
    for (int i = 0; i < seeds_.size; ++i) eta_factors += free >> i & 1 ? std::max(0, -offset[i]) : 0;
    if (eta_factors > most_eta_factors) return;
    const std::size_t before = equations_.size();
    for (auto rule = mothers.begin(); rule != mothers.end() && equations_.size() == before; ++rule) {
        bool descends = true;
        for (int i = 0; i < seeds_.size && descends; ++i)
            descends = !(free >> i & 1) || std::max<int>(offset[i], 0) >= (*rule)->target_operator[i];
        if (descends) add_rule(**rule, offset);
    }
}

std::vector<Point> Elimination::solve(const Rules& mothers, u32 free) {
    const u32 given = u32(equations_.size());
    for (u32 number = 0; !mothers.empty() && number < offsets_.size(); ++number)
        check_interrupt(), add_mother(Point(offsets_[number]), mothers, free);

    const std::vector<u32> numbers = in_order(offsets_, sector_);
    column_of_.resize(numbers.size());
    for (u32 column = 0; column < numbers.size(); ++column) column_of_[numbers[column]] = column;
    for (SparseTerm& term : terms_) term.column = column_of_[term.column];

    echelon_.emplace(arithmetic_, offsets_.size());
    const auto add = [&](u32 number) {
        const Equation& equation = equations_[number];
        return echelon_->add(terms_.data() + equation.first_term, terms_.data() + equation.end, number);
    };
    for (u32 number = given; number < equations_.size(); ++number) add(number);
    std::vector<Point> highest;
    for (u32 number = 0; number < given; ++number) {
        if (number % 16 == 0) check_interrupt();
        if (const u32 column = add(number); column != none) highest.push_back(offsets_[numbers[column]]);
    }
    return highest;
}

std::vector<Descendant> Elimination::derivation(const Point& highest) const {
    const u32 number = offsets_.find(highest);
    if (number == none) return {};
    std::vector<Descendant> found;
    bool uses_rules = false;
    for (u32 source : echelon_->sources(column_of_[number])) {
        const Equation& equation = equations_[source];
        const Point offset = equation.source.offset - highest;
        if (!equation.rule) {
            found.push_back({offset, equation.source.seed});
            continue;
        }
        uses_rules = true;
        for (const Descendant& inner : equation.rule->derivation->rows())
            found.push_back({offset + inner.offset, inner.seed});
    }
    sort_descendants(found, sector_);
    if (!uses_rules) return found;
    // The rules' own derivations overlap and partly cancel, so choose among their rows once more.
    Elimination plain(seeds_, arithmetic_, combination_, sector_, base_ + highest);
    for (const Descendant& descendant : found) plain.add_seed(descendant);
    plain.solve({}, 0);
    return plain.derivation(Point{});
}

}  // namespace gfreduce
