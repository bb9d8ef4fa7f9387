#include "dotless/rule_search.hpp"

#include <map>
#include <numeric>

#include "core/layered_echelon.hpp"
#include "core/threads.hpp"

namespace gfreduce::dotless {

RuleSearch::RuleSearch(Setting setting, const Order& order, u64 prime, const std::vector<u64>& constants)
    : setting_(std::move(setting)),
      order_(order),
      arithmetic_(prime, constants),
      operators_(arithmetic_, setting_, syzygies_) {}

std::shared_ptr<Derivation> RuleSearch::derive(const Site& site, Reach reach, std::size_t most_equations) {
    if (!is_supported(*setting_.equations)) return nullptr;
    const std::vector<Row> rows = rows_within(site, reach, most_equations);
    const Site indices = indices_at(site, setting_.sector);
    const auto is_below = [&](const Point& a, const Point& b) { return order_.precedes(Point{} - a, Point{} - b); };
    // Only the target and the terms above it have columns.
    PointTable shifts;
    shifts.number(Point{});
    SparseRows equations;
    for (const auto& [number, shift] : rows) {
        const Site seed = indices + shift;
        for (const auto& term : operators_[number].terms)
            if (const Point sum = shift + term.shift; setting_.is_on_cut(term.shift) && !is_below(sum, Point{}))
                if (const u64 value = operators_[number].coefficient(arithmetic_, term, seed))
                    equations.terms.push_back({shifts.number(sum), value});
        equations.close();
    }
    std::vector<u32> sorted(shifts.size()), places(shifts.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::sort(sorted.begin(), sorted.end(), [&](u32 a, u32 b) { return is_below(shifts[a], shifts[b]); });
    for (u32 place = 0; place < sorted.size(); ++place) places[sorted[place]] = place;
    equations.renumber(places);

    LayeredEchelon echelon(arithmetic_, shifts.size());
    for (u32 row = 0; row < rows.size(); ++row) {
        if (row % 64 == 0) check_interrupt();
        if (echelon.add_if_new(equations.begin(row), equations.end(row), row) != 0) continue;
        std::vector<Row> used;
        for (u32 source : echelon.sources(0)) used.push_back(rows[source]);
        return derivation_of(used, site);
    }
    return nullptr;
}

// Each operator, the shortest first, at the shifts where its highest terms have the rank of the target or the surplus.
std::vector<RuleSearch::Row> RuleSearch::rows_within(const Site& site, Reach reach, std::size_t most) {
    operators_.extend(reach.degree);
    std::vector<std::tuple<std::size_t, u32, int>> listed;
    for (u32 number = 0; number < operators_.size(); ++number) {
        if (operators_.is_plain(number) || operators_.syzygy(number).degree() > reach.degree) continue;
        int rank = INT16_MIN;
        for (const auto& term : operators_[number].terms)
            if (setting_.is_on_cut(term.shift)) rank = std::max(rank, setting_.rank(term.shift));
        if (rank != INT16_MIN) listed.emplace_back(operators_.syzygy(number).products.size(), number, rank);
    }
    std::sort(listed.begin(), listed.end());
    std::vector<Row> rows;
    for (int surplus = 0; surplus <= reach.surplus; ++surplus) {
        std::map<int, std::vector<Point>> by_rank;
        for (const auto& [length, number, rank] : listed) {
            const auto [shifts, is_new] = by_rank.try_emplace(rank);
            if (is_new) shifts->second = shifts_of_rank(site, surplus - rank, reach.detour);
            if (rows.size() + shifts->second.size() > most) return {};
            for (const Point& shift : shifts->second) rows.push_back({number, shift});
        }
    }
    return rows;
}

// The shifts that change the rank by so much and stay on the lattice, and add at most `detour` more than they must.
std::vector<Point> RuleSearch::shifts_of_rank(const Site& site, int rank, int detour) const {
    u32 present = 0;
    for (int i = 0; i < max_indices; ++i) present |= u32(site[i] > 0) << i;
    std::vector<Point> shifts;
    for (int added = std::max(rank, 0), most = added + detour; added <= most; ++added)
        for (const Point& removed : setting_.monomials(present, added - rank)) {
            const Site rest = site + removed;
            if (*std::min_element(rest.begin(), rest.end()) < 0) continue;
            for (const Point& more : setting_.monomials(~(setting_.sector | sector_of(Point{} - removed)), added))
                shifts.push_back(more - removed);
        }
    return shifts;
}

// The products of the operators, without those whose multipliers cancel.
std::shared_ptr<Derivation> RuleSearch::derivation_of(const std::vector<Row>& rows, const Site& site) {
    std::vector<Descendant> all, used;
    for (const auto& [number, shift] : rows)
        for (const Product& product : operators_.syzygy(number).products)
            all.push_back({reflected(shift + product.shift(), setting_.sector), product.equation});
    sort_descendants(all, order_);
    const Derivation whole(setting_.equations, order_, all, setting_.nonzero);
    Combination<Numeric> combination(arithmetic_);
    if (combination.solve(whole, site) != Outcome::solved) return nullptr;
    for (u32 row = 0; row < all.size(); ++row)
        if (combination.multipliers()[row]) used.push_back(all[row]);
    return std::make_shared<Derivation>(setting_.equations, order_, std::move(used), setting_.nonzero);
}

}  // namespace gfreduce::dotless
