#include "dotless/selection.hpp"

#include <map>

#include "core/layered_echelon.hpp"
#include "core/threads.hpp"
#include "dotless/batches.hpp"
#include "dotless/tie_break.hpp"

namespace gfreduce::dotless {
namespace {

// Beyond these, which take about a minute and a gigabyte, the general rules take over.
constexpr std::size_t most_equations = 20'000'000, most_terms = 60'000'000;

// Operators up to this rank may tie the lowest integrals to the irreducible ones, after all of their own are solved
// for.
constexpr int tying_rank = 4;

// With dots there are so many seeds that some are skipped above this rank already.
constexpr int dotted_skipping_rank = 2;

// Dots and rank.
using Level = std::pair<int, int>;

class Selector {
public:
    Selector(Sampled& arithmetic, const Setting& setting, Operators& operators, const Request& request,
             const std::vector<Point>& irreducible)
        : arithmetic_(arithmetic), setting_(setting), operators_(operators), echelon_(arithmetic) {
        integrals_.number(Point{});  // It is no integral of the sector, and lies below them all.
        for (const Point& indices : irreducible) integrals_.number(indices), ++solved_[level_of(indices)];
        known_ = integrals_.size();
        for (const auto& [indices, share] : request) request_.push_back({integrals_.number(indices), share});
    }

    // Ends as soon as the request is a combination of the equations so far.
    std::optional<Selection> offer(const Batch& batch) {
        // An operator gives nothing new where every integral up to its rank is solved for.
        const auto is_spent = [&] { return batch.degree != Batch::plain && is_solved(batch.dots, batch.rank); };
        if (is_spent()) return std::nullopt;
        operators_.extend(batch.degree);
        std::vector<Point> all_seeds;
        for (const Point& numerators : setting_.monomials(~setting_.sector, batch.rank - std::max(batch.degree, 0)))
            for (const Point& lines : batch.lines) all_seeds.push_back(lines + numerators);
        std::sort(all_seeds.begin(), all_seeds.end(),
                  [&](const Point& a, const Point& b) { return ties_.is_below(a, b); });

        for (u32 number : shortest_first(batch.degree)) {
            PointTable& idle = idle_.try_emplace(number, 8).first->second;
            std::vector<Point> seeds;
            for (const Point& seed : all_seeds)
                if (batch.rank > (batch.dots ? dotted_skipping_rank : tying_rank) && follows_from(idle, seed))
                    idle.number(seed);
                else
                    seeds.push_back(seed);
            if (offered_ += seeds.size(); is_exhausted()) break;
            const Operator<u64>& of = operators_[number];
            std::vector<const Operator<u64>::Term*> own;
            for (const auto& term : of.terms)
                if (powers_lost(term.shift) <= batch.dots) own.push_back(&term);
            SparseRows rows;
            for (const Point& seed : seeds) {
                for (const auto* term : own)
                    if (const Point indices = seed + term->shift; sector_of(indices) == setting_.sector)
                        if (const u64 value = of.coefficient(arithmetic_, *term, seed))
                            if (const u32 integral = integrals_.number(indices); integral >= known_)
                                rows.terms.push_back({integral, value});
                rows.close();
            }
            place_new_integrals();
            rows.renumber(places_);
            const std::size_t before = equations_.size();
            for (u32 k = 0; k < seeds.size(); ++k) {
                if (k % 64 == 0) check_interrupt();
                const u32 pivot = echelon_.add_if_new(rows.begin(k), rows.end(k), u32(equations_.size()));
                if (pivot == none) {
                    idle.number(seeds[k]);
                    continue;
                }
                equations_.push_back({seeds[k], number}), ++solved_[levels_[sorted_[pivot]]];
                if (is_spent()) return selection();
            }
            if (equations_.size() == before) continue;
            if (std::optional<Selection> found = selection()) return found;
        }
        return std::nullopt;
    }

    std::optional<Selection> selection() {
        place_new_integrals();
        std::vector<SparseTerm> terms = request_;
        for (SparseTerm& term : terms) term.column = places_[term.column];
        echelon_.renew_solution();
        if (!echelon_.is_implied(terms.data(), terms.data() + terms.size())) return std::nullopt;
        // Column 0 is the request's alone, so it is the pivot just if all the others cancel.
        terms.push_back({0, arithmetic_.one()});
        sort_by_column(terms.data(), terms.data() + terms.size());
        if (const u32 pivot = echelon_.add(terms.data(), terms.data() + terms.size(), none))
            return echelon_.take_back(pivot), std::nullopt;
        Selection found;
        for (u32 source : echelon_.sources(0))
            if (source != none) {
                const u32 number = found.equations.emplace_back(equations_[source]).number;
                found.syzygies.try_emplace(number, operators_.syzygy(number));
            }
        return found;
    }

    bool is_exhausted() const { return offered_ > most_equations || echelon_.stored_terms() > most_terms; }

private:
    // An operator that gave nothing at any of the seeds just below this one is not tried here. That is no proof, but
    // later batches make up for a miss.
    bool follows_from(const PointTable& idle, Point seed) const {
        if (setting_.rank(seed) == 0) return false;
        for (auto& index : seed) {
            if (index >= 0) continue;
            ++index;
            if (idle.find(seed) == none) return false;
            --index;
        }
        return true;
    }

    // How many powers of the lines a shift takes away.
    int powers_lost(const Point& shift) const {
        Point lines = numerator_mask(~setting_.sector);
        for (int i = 0; i < max_indices; ++i) lines[i] &= std::max<std::int16_t>(-shift[i], 0);
        return lines.degree();
    }

    Level level_of(const Point& indices) const {
        return {setting_.dots(indices - setting_.corner()), setting_.rank(indices)};
    }

    // Whether every integral of a level is irreducible or has a pivot.
    bool is_full(int dots, int rank) {
        const int lines = __builtin_popcount(setting_.sector);
        const auto monomials = [](int variables, int degree) {
            double count = 1;
            for (int k = 1; k <= degree; ++k) count = count * (variables + k - 1) / k;
            return count;
        };
        return solved_[{dots, rank}] >= monomials(lines, dots) * monomials(setting_.equations->size - lines, rank);
    }

    bool is_solved(int dots, int rank) {
        if (rank > tying_rank) return is_full(dots, rank) && is_full(dots, rank - 1);
        for (int fewer = dots; fewer >= 0; --fewer)
            for (int lower = rank; lower >= 0; --lower)
                if (!is_full(fewer, lower)) return false;
        return true;
    }

    // An equation with few terms is a cheap one to use.
    const std::vector<u32>& shortest_first(int degree) {
        const auto [known, is_new] = by_degree_.try_emplace(degree);
        if (!is_new) return known->second;
        std::vector<std::pair<std::size_t, u32>> lengths;
        for (u32 number = 0; number < operators_.size(); ++number) {
            if ((operators_.is_plain(number) ? Batch::plain : operators_.syzygy(number).degree()) != degree) continue;
            std::size_t length = 0;
            for (const auto& term : operators_[number].terms)
                if (!setting_.annihilates(term.shift)) length += sector_of(term.shift) & ~setting_.sector ? 1 : 4;
            lengths.emplace_back(length, number);
        }
        std::sort(lengths.begin(), lengths.end());
        for (const auto& each : lengths) known->second.push_back(each.second);
        return known->second;
    }

    void place_new_integrals() {
        const std::size_t placed = sorted_.size();
        if (placed == integrals_.size()) return;
        const auto lower = [&](u32 a, u32 b) {
            return levels_[a] != levels_[b] ? levels_[a] < levels_[b] : ties_.is_below(integrals_[a], integrals_[b]);
        };
        for (u32 integral = u32(placed); integral < integrals_.size(); ++integral)
            sorted_.push_back(integral), levels_.push_back(level_of(integrals_[integral]));
        std::sort(sorted_.begin() + placed, sorted_.end(), lower);
        std::inplace_merge(sorted_.begin(), sorted_.begin() + placed, sorted_.end(), lower);
        std::vector<u32> moved;
        places_.resize(sorted_.size());
        for (u32 place = 0; place < sorted_.size(); ++place) {
            places_[sorted_[place]] = place;
            if (sorted_[place] < placed) moved.push_back(place);
        }
        echelon_.renumber(moved, std::vector<u32>(sorted_.size()));
    }

    Sampled& arithmetic_;
    const Setting& setting_;
    Operators& operators_;
    const TieBreak ties_{setting_};
    PointTable integrals_;
    u32 known_;                         // The first integrals are the irreducible ones, and have no column.
    std::vector<u32> sorted_, places_;  // The integral in each column, and the column of each integral.
    LayeredEchelon echelon_;
    std::vector<Level> levels_;  // Of the integrals that have a column.
    std::size_t offered_ = 0;
    std::map<u32, PointTable> idle_;             // By operator, the seeds at which it depends on earlier equations.
    std::map<int, std::vector<u32>> by_degree_;  // The numbers of the operators.
    std::vector<Equation> equations_;
    std::vector<SparseTerm> request_;
    std::map<Level, double> solved_;  // By dots and rank, the integrals that need no further equation.
};

}  // namespace

std::optional<Selection> select(Sampled& arithmetic, const Setting& setting, Syzygies& syzygies, const Request& request,
                                const std::vector<Point>& irreducible) {
    std::vector<Point> integrals = irreducible;
    for (const auto& each : request) integrals.push_back(each.first);
    Operators operators(arithmetic, setting, syzygies);
    Selector selector(arithmetic, setting, operators, request, irreducible);
    for (const Batch& batch : batches(setting, integrals)) {
        if (selector.is_exhausted()) break;
        if (std::optional<Selection> selection = selector.offer(batch)) return selection;
    }
    return std::nullopt;
}

}  // namespace gfreduce::dotless
