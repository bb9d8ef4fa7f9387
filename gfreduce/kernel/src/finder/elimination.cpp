#include "finder/elimination.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// Simplifying ever higher powers of eta would not end.
constexpr int most_eta_factors = 1;

// The bits of the positions at which `a` is less than `b`.
u32 below(const Point& a, const Point& b) { return sector_of(b - a); }

}  // namespace

SectorEquations::SectorEquations(std::shared_ptr<const SeedEquations> shared_equations, u64 modulus,
                                 std::vector<u64> values, const Order& sector_order)
    : equations(std::move(shared_equations)), prime(modulus), constants(std::move(values)), order(sector_order) {
    if (constants.size() < equations->constants) throw std::invalid_argument("the equations need more constants");
    PointTable distinct;
    for (const SeedEquation& equation : equations->list) {
        std::vector<Term>& listed = terms.emplace_back();
        for (const SeedTerm& term : equation) {
            const Point offset = reflected(term.shift, order.sector());
            listed.push_back({distinct.number(offset), &term});
            degree = std::max(degree, offset.degree());
            if (listed.back().move == moves.size())
                moves.push_back({offset, Columns::key_of(offset), below(offset, Point{}), offset.degree()});
        }
        std::sort(listed.begin(), listed.end(), [&](const Term& a, const Term& b) {
            return order.precedes(moves[a.move].offset, moves[b.move].offset);
        });
    }
}

Elimination::Elimination(std::shared_ptr<const SectorEquations> sector, Face face, const Site& base)
    : sector_(std::move(sector)),
      face_(std::move(face)),
      base_(base),
      indices_(indices_at(base, sector_->order.sector())),
      arithmetic_(sector_->prime, sector_->constants),
      combination_(arithmetic_),
      columns_(sector_->order, sector_->equations->size, face_.free()),
      echelon_(arithmetic_) {
    for (int i = 0; i < max_indices; ++i) floor_[i] = std::int16_t(-std::min<i64>(base[i], INT16_MAX / 2));
}

// The column of a term, or none if the term is left out.
u32 Elimination::column_at(const Point& offset, u64 key) {
    if (offset.degree() < 0 || below(offset, floor_)) return none;
    const u32 column = columns_.find(key);
    return column != none ? column : columns_.insert(offset, key);
}

void Elimination::queue_range(const Point& offset, u32 first_equation, u32 end_equation) {
    const int degree = offset.degree();
    if (below(offset, floor_) || degree + sector_->degree < 0) return;
    const u32 at_floor = ~below(floor_, offset);
    const u64 key = Columns::key_of(offset);
    queued_equations_.push_back({u32(offsets_.size()), first_equation, end_equation, move_columns_.size()});
    offsets_.push_back(offset);
    move_columns_.resize(move_columns_.size() + sector_->moves.size(), none);
    u32* const found = &move_columns_[queued_equations_.back().first_column];
    const auto look_up = [&](u32 number) {
        const SectorEquations::Move& move = sector_->moves[number];
        if (move.lowered & at_floor || degree + move.degree < 0) return;
        found[number] = columns_.find(key + move.key);
        if (found[number] == none) found[number] = column_at(offset + move.offset, key + move.key);
    };
    if (end_equation - first_equation == 1)
        for (const SectorEquations::Term& term : sector_->terms[first_equation]) look_up(term.move);
    else
        for (u32 number = 0; number < sector_->moves.size(); ++number) look_up(number);
}

void Elimination::queue_equations(const std::vector<Point>& offsets, u32 count) {
    if (count > sector_->terms.size()) throw std::invalid_argument("there are fewer equations");
    for (const Point& offset : offsets) queue_range(offset, 0, count);
}

bool Elimination::queue_priced(const Prices& prices, int price, std::size_t most) {
    const auto offsets =
        priced_offsets(prices, floor_, sector_->order, price_, price, most - std::min(most, offsets_.size()));
    if (!offsets) return false;
    price_ = std::max(price, price_);
    queue_equations(*offsets, u32(sector_->terms.size()));
    return true;
}

std::optional<Elimination::QueuedRule> Elimination::descendant(std::shared_ptr<const Rule> rule, const Point& offset) {
    if (offset.degree() < 0 || below(offset, floor_)) return std::nullopt;
    const Site site = base_ + offset;
    if (!rule->applies(site) || combination_.solve(*rule->derivation, site) != Outcome::solved) return std::nullopt;
    QueuedRule queued{std::move(rule), u32(offsets_.size()), {}};
    offsets_.push_back(offset);
    const auto add = [&](const Point& place, u64 value) {
        if (const u32 column = column_at(place, Columns::key_of(place)); column != none)
            queued.terms.push_back({column, value});
    };
    add(offset, arithmetic_.field().neg(arithmetic_.one()));
    const Matrix& matrix = queued.rule->derivation->matrix();
    for (const auto& term : combination_.tail([](Sector) { return false; }))
        add(offset + reflected(matrix.column_shifts[term.column], sector_->order.sector()), term.coefficient);
    return queued;
}

void Elimination::queue_rule(std::shared_ptr<const Rule> rule, const Point& offset) {
    if (auto queued = descendant(std::move(rule), offset)) queued_rules_.push_back(std::move(*queued));
}

// The descendant of a mother becomes the row of its column, and so serves as the cache of the match and of the
// substitution.
void Elimination::simplify_by(const Rules& mothers) {
    const u32 free = face_.free();
    const int size = sector_->equations->size;
    std::vector<QueuedRule> rows;
    for (u32 column = 0; column < columns_.size(); ++column) {
        check_interrupt();
        const Point offset = columns_.offset(column);
        int eta_factors = 0;
        for (int i = 0; i < size; ++i) eta_factors += free >> i & 1 ? std::max(0, -offset[i]) : 0;
        if (eta_factors > most_eta_factors) continue;
        for (const auto& mother : mothers) {
            bool descends = true;
            for (int i = 0; i < size && descends; ++i)
                descends = !(free >> i & 1) || std::max<int>(offset[i], 0) >= mother->target_operator[i];
            if (auto row = descends ? descendant(mother, offset) : std::nullopt) {
                rows.push_back(std::move(*row));
                break;
            }
        }
    }
    mothers_.insert(mothers_.end(), mothers.begin(), mothers.end());
    place_columns();
    for (const QueuedRule& row : rows) eliminate_rule(row);
}

void Elimination::place_columns() {
    if (columns_.all_placed()) return;
    const std::vector<u32> moved = columns_.place_all();
    echelon_.renumber(moved, columns_.layer_starts());
}

// Adds `equation_`, and returns the place of its pivot.
u32 Elimination::eliminate(Source source) {
    const auto lower = [](const SparseTerm& a, const SparseTerm& b) { return a.column < b.column; };
    if (!std::is_sorted(equation_.begin(), equation_.end(), lower))
        std::sort(equation_.begin(), equation_.end(), lower);
    sources_.push_back(source);
    return echelon_.add(equation_.data(), equation_.data() + equation_.size(), u32(sources_.size() - 1));
}

u32 Elimination::eliminate_rule(const QueuedRule& queued) {
    equation_.clear();
    for (const auto& [column, value] : queued.terms) equation_.push_back({columns_.place(column), value});
    return eliminate({queued.rule.get(), queued.offset, 0});
}

void Elimination::eliminate_equations(const QueuedEquations& queued, std::vector<u32>& solved) {
    const Point shift = reflected(offsets_[queued.offset], sector_->order.sector());
    const u32* const found = &move_columns_[queued.first_column];
    for (u32 equation = queued.first_equation; equation < queued.end_equation; ++equation) {
        equation_.clear();
        for (const auto& [move, term] : sector_->terms[equation])
            if (found[move] != none)
                if (const u64 value = coefficient(arithmetic_, *term, indices_, shift))
                    equation_.push_back({columns_.place(found[move]), value});
        if (!equation_.empty()) note(eliminate({nullptr, queued.offset, equation}), solved);
    }
}

void Elimination::note(u32 place, std::vector<u32>& solved) const {
    if (place == none) return;
    const u32 column = columns_.at_place(place);
    if (face_.holds(base_ + columns_.offset(column))) solved.push_back(column);
}

std::vector<Elimination::Solved> Elimination::solve(double patience, std::size_t most, std::size_t most_terms) {
    place_columns();
    std::vector<u32> solved;
    for (double enough = 0; (solved.empty() || double(products()) < enough) && stored_terms() <= most_terms;) {
        check_interrupt();
        const bool had_none = solved.empty();
        if (next_equations_ < queued_equations_.size())
            eliminate_equations(queued_equations_[next_equations_++], solved);
        else if (next_rule_ < queued_rules_.size())
            note(eliminate_rule(queued_rules_[next_rule_++]), solved);
        else
            break;
        if (had_none) enough = (1 + patience) * double(products());
    }
    std::vector<std::pair<u32, std::vector<Descendant>>> derived;
    for (u32 column : solved) derived.emplace_back(column, derivation(column));
    std::stable_sort(derived.begin(), derived.end(),
                     [](const auto& a, const auto& b) { return a.second.size() < b.second.size(); });
    std::vector<Solved> found;
    for (auto& [column, rows] : derived) {
        if (found.size() == most) break;
        sort_descendants(rows, sector_->order);
        const auto same = [&rows = rows](const Solved& other) { return other.second->rows() == rows; };
        if (rows.empty() || std::any_of(found.begin(), found.end(), same)) continue;
        found.emplace_back(columns_.offset(column),
                           std::make_shared<Derivation>(sector_->equations, sector_->order, std::move(rows)));
    }
    return found;
}

// The seed descendants that solve for a column, as offsets from it.
std::vector<Descendant> Elimination::derivation(u32 column) {
    const Point highest = columns_.offset(column);
    std::vector<Descendant> found;
    bool uses_rules = false;
    for (u32 number : echelon_.sources(columns_.place(column))) {
        const Source& source = sources_[number];
        const Point offset = offsets_[source.offset] - highest;
        if (!source.rule) {
            found.push_back({offset, source.equation});
            continue;
        }
        uses_rules = true;
        for (const Descendant& inner : source.rule->derivation->rows())
            found.push_back({offset + inner.offset, inner.equation});
    }
    if (!uses_rules) return found;
    // The rules' own derivations overlap and partly cancel, so choose among their rows once more.
    sort_descendants(found, sector_->order);
    Elimination plain(sector_, face_, base_ + highest);
    for (const Descendant& row : found) plain.queue_range(row.offset, row.equation, row.equation + 1);
    plain.place_columns();
    std::vector<u32> unused;
    for (const QueuedEquations& queued : plain.queued_equations_) plain.eliminate_equations(queued, unused);
    const u32 target = plain.columns_.find(0);
    return target == none ? std::vector<Descendant>() : plain.derivation(target);
}

}  // namespace gfreduce
