#include "workbench.hpp"

#include <map>

#include "threads.hpp"

namespace gfreduce {

Workbench::Workbench(std::shared_ptr<const Seeds> seeds, u64 prime, const std::vector<u64>& constants, Sector sector,
                     std::vector<Sector> nonzero_sectors)
    : seeds_(std::move(seeds)),
      arithmetic_(prime, constants),
      combination_(arithmetic_),
      sector_(sector),
      nonzero_sectors_(std::move(nonzero_sectors)) {
    if (constants.size() < seeds_->constants) throw std::invalid_argument("the seeds need more constants");
}

std::vector<std::pair<Point, std::shared_ptr<Derivation>>> Workbench::candidates(
    const Face& face, const Site& base, const std::vector<Point>& seed_offsets, const std::vector<u32>& seeds,
    const std::vector<std::pair<std::shared_ptr<Rule>, Point>>& rule_descendants, Rules mothers, std::size_t most) {
    Elimination elimination(seeds_, arithmetic_, sector_, base, face.free(), std::move(mothers));
    for (const Point& offset : seed_offsets)
        for (u32 seed : seeds) elimination.add_seed({offset, seed});
    for (const auto& [rule, offset] : rule_descendants) elimination.add_rule(*rule, offset);

    std::vector<std::pair<Point, std::shared_ptr<Derivation>>> found;
    for (const Point& highest : elimination.solved()) {
        if (!face.holds(base + highest)) continue;
        std::vector<Descendant> rows = elimination.derivation(highest);
        const auto same = [&](const auto& other) { return other.second->rows() == rows; };
        if (rows.empty() || std::any_of(found.begin(), found.end(), same)) continue;
        found.emplace_back(highest, std::make_shared<Derivation>(seeds_, sector_, std::move(rows)));
    }
    std::stable_sort(found.begin(), found.end(),
                     [](const auto& a, const auto& b) { return a.second->rows().size() < b.second->rows().size(); });
    if (found.size() > most) found.resize(most);
    return found;
}

std::vector<std::pair<int, int>> Workbench::failing_values(const Derivation& derivation, const Site& site, u32 free,
                                                           int margin) {
    std::vector<std::pair<int, int>> failing;
    for (int i = 0; i < seeds_->size; ++i) {
        if (!(free >> i & 1)) continue;
        // Beyond its reach no row or term leaves the lattice, and a failure is a zero of the leading coefficient.
        int reach = 0;
        for (const Descendant& row : derivation.rows()) reach = std::max(reach, -row.offset[i]);
        Site small = site;
        for (small[i] = 0; small[i] <= reach + margin && small[i] < 64; ++small[i])
            if (!solves(derivation, small))
                failing.emplace_back(i, int(small[i])), reach = std::max(reach, int(small[i]));
        check_interrupt();
    }
    return failing;
}

std::optional<std::size_t> Workbench::first_failure(const Rule& rule, const std::vector<Site>& sites) {
    for (std::size_t k = 0; k < sites.size(); ++k)
        if (rule.applies(sites[k]) && !solves(*rule.derivation, sites[k])) return k;
    return std::nullopt;
}

std::vector<std::pair<std::size_t, std::size_t>> Workbench::failures(const Rules& rules,
                                                                     const std::vector<Site>& sites) {
    std::vector<std::pair<std::size_t, std::size_t>> found;
    for (std::size_t k = 0; k < sites.size(); ++k) {
        check_interrupt();
        const auto rule =
            std::find_if(rules.begin(), rules.end(), [&](const auto& each) { return each->applies(sites[k]); });
        if (rule != rules.end() && !solves(*(*rule)->derivation, sites[k])) found.emplace_back(k, rule - rules.begin());
    }
    return found;
}

std::optional<Profile> Workbench::profile(const Derivation& derivation, const Site& site) {
    if (!solves(derivation, site)) return std::nullopt;
    const Matrix& matrix = derivation.matrix();
    const Field& field = arithmetic_.field();
    Profile profile;
    for (std::size_t row = 0; row < derivation.rows().size(); ++row)
        if (combination_.multipliers()[row]) profile.products += matrix.first_entry[row + 1] - matrix.first_entry[row];
    std::map<std::array<int, 3>, int> counts;
    for (const auto& term : combination_.tail([&](Sector sector) { return nonzero_sectors_.contains(sector); })) {
        Point offset = reflected(matrix.column_shifts[term.column], sector_);
        for (int i = 0; i < seeds_->size; ++i)
            if (site[i] + offset[i] < 0) offset[i] = std::int16_t(-1 - offset[i] - 2 * site[i]);
        const int degree = offset.degree();
        ++counts[{__builtin_popcount(sector_ ^ term.sector), degree, degree - numerator_degree(offset, term.sector)}];
        if (term.sector != sector_) continue;
        profile.lowers_degree &= degree < 0;
        profile.checksum = field.add(profile.checksum, field.mul(term.coefficient, scrambled(term.column) >> 8));
    }
    for (const auto& [kind, count] : counts) profile.terms.push_back({kind[0], kind[1], kind[2], count});
    return profile;
}

}  // namespace gfreduce
