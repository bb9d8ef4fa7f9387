#include "finder/workbench.hpp"

#include <cmath>

#include "core/threads.hpp"

namespace gfreduce {
namespace {

constexpr double heaviest = 1e9;
constexpr int polynomial_degree = 7;

// Unlike std::pow, it gives the same bits with every library.
double power(double base, int exponent) {
    double result = 1;
    for (int k = std::abs(exponent); k > 0; --k) result *= base;
    return exponent < 0 ? 1 / result : result;
}

}  // namespace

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
    const Face& face, const Site& base, std::vector<Point> seed_offsets, const std::vector<u32>& seeds,
    std::vector<std::pair<std::shared_ptr<Rule>, Point>> rule_descendants, const Rules& mothers, std::size_t most) {
    const auto lower = [&](const Point& a, const Point& b) { return precedes(a, b, sector_); };
    std::sort(seed_offsets.begin(), seed_offsets.end(), lower);
    std::stable_sort(rule_descendants.begin(), rule_descendants.end(),
                     [&](const auto& a, const auto& b) { return lower(a.second, b.second); });
    Elimination elimination(*seeds_, arithmetic_, combination_, sector_, base);
    for (const Point& offset : seed_offsets)
        for (u32 seed : seeds) elimination.add_seed({offset, seed});
    for (const auto& [rule, offset] : rule_descendants) elimination.add_rule(*rule, offset);

    std::vector<std::pair<Point, std::shared_ptr<Derivation>>> found;
    for (const Point& highest : elimination.solve(mothers, face.free())) {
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

std::vector<std::pair<int, int>> Workbench::failing_values(const Derivation& derivation, const Site& site,
                                                           const std::vector<int>& free, int margin) {
    std::vector<std::pair<int, int>> failing;
    for (int i : free) {
        // Beyond its reach no row or term leaves the lattice, and a failure is a zero of the leading coefficient.
        int reach = 0;
        for (const Descendant& row : derivation.rows()) reach = std::max(reach, -row.offset.at(i));
        Site small = site;
        for (small[i] = 0; small[i] <= reach + margin && small[i] < 64; ++small[i])
            if (!solves(derivation, small))
                failing.emplace_back(i, int(small[i])), reach = std::max(reach, int(small[i]));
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

// A term counts for more the higher its degree, the more dots it has and the more lines it has lost. The factors were
// tuned on the plans of the double boxes and the pentabox.
std::optional<int> Workbench::weight(const Derivation& derivation, const Site& site) {
    if (!solves(derivation, site)) return std::nullopt;
    const Matrix& matrix = derivation.matrix();
    double products = 0, terms = 0;
    for (std::size_t row = 0; row < derivation.rows().size(); ++row)
        if (combination_.multipliers()[row]) products += matrix.first_entry[row + 1] - matrix.first_entry[row];
    for (const auto& term : combination_.tail([&](Sector sector) { return nonzero_sectors_.contains(sector); })) {
        Point offset = reflected(matrix.column_shifts[term.column], sector_);
        for (Sector lost = sector_ ^ term.sector; lost; lost &= lost - 1) {
            const int i = __builtin_ctz(lost);
            offset[i] = std::int16_t(-1 - offset[i] - 2 * site[i]);
        }
        const int degree = offset.degree(), dots = degree - numerator_degree(offset, term.sector);
        terms += power(3, degree) * power(1.5, dots) * power(2, __builtin_popcount(sector_ ^ term.sector));
    }
    return int(std::min(products + std::nearbyint(4 * terms), heaviest));
}

const std::vector<Combination<Numeric>::Term>& Workbench::own_terms(const Derivation& derivation, const Site& site) {
    if (!solves(derivation, site)) throw std::invalid_argument("the derivation does not solve at the site");
    return combination_.tail([](Sector) { return false; });
}

bool Workbench::lowers_degree(const Derivation& derivation, const Site& site) {
    const auto& terms = own_terms(derivation, site);
    return std::all_of(terms.begin(), terms.end(), [&](const auto& term) {
        return reflected(derivation.matrix().column_shifts[term.column], sector_).degree() < 0;
    });
}

// A high finite difference of a fixed random combination of the terms vanishes.
bool Workbench::is_polynomial(const Rule& rule, Site site, const Site& direction) {
    const Field& field = arithmetic_.field();
    u64 difference = 0;
    i64 binomial = 1;
    for (int step = 0; step <= polynomial_degree; ++step) {
        u64 sum = 0;
        for (const auto& term : own_terms(*rule.derivation, site))
            sum = field.add(sum, field.mul(term.coefficient, scrambled(term.column) >> 8));
        for (int i = 0; i < seeds_->size; ++i) {
            for (int k = 0; has_line(sector_, i) && k < rule.target_operator[i]; ++k)
                sum = field.mul(sum, field.from_integer(site[i] - k));
            site[i] += direction[i];
        }
        difference = field.add(difference, field.mul(sum, field.from_integer(binomial)));
        binomial = -binomial * (polynomial_degree - step) / (step + 1);
    }
    return difference == 0;
}

}  // namespace gfreduce
