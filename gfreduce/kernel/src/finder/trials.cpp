#include "finder/trials.hpp"

#include <cmath>

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// A weight must fit an int.
constexpr double heaviest = 1e9;
// Coefficients of a higher degree than 6 are taken for no polynomials. That only labels a rule as type B.
constexpr int polynomial_degree = 7;
// A scan for walls ends here even if they go on.
constexpr int farthest_wall = 64;

void lengthen(Point& reach, const Point& offset) {
    for (int i = 0; i < max_indices; ++i) reach[i] = std::max<std::int16_t>(reach[i], -offset[i]);
}

// Unlike std::pow, it gives the same bits with every library.
double power(double base, int exponent) {
    double result = 1;
    for (int k = std::abs(exponent); k > 0; --k) result *= base;
    return exponent < 0 ? 1 / result : result;
}

}  // namespace

Trials::Trials(std::shared_ptr<const SectorEquations> sector, std::shared_ptr<const SectorSet> nonzero_sectors,
               const CostModel& costs)
    : equations_(sector->equations),
      sector_(sector->order.sector()),
      arithmetic_(sector->prime, sector->constants),
      combination_(arithmetic_),
      replay_(arithmetic_),
      nonzero_sectors_(std::move(nonzero_sectors)),
      costs_(costs) {}

bool Trials::combines(const Derivation& derivation, const Site& site) {
    if (combined_.derivation != &derivation || combined_.matrix != &derivation.matrix() || combined_.site != site ||
        combined_.rows != derivation.rows()) {
        combined_.solved = combination_.solve(derivation, site) == Outcome::solved;
        combined_.derivation = &derivation;
        combined_.matrix = &derivation.matrix(), combined_.rows = derivation.rows(), combined_.site = site;
    }
    return combined_.solved;
}

void Trials::rehearse(const Derivation& derivation, const Site& site) {
    if (!replay_.knows(derivation) && combines(derivation, site))
        replay_.learn(derivation, combination_.conditions().imposed());
}

// For each index, the least value at which all terms stay on the lattice.
Point Trials::term_reach(const Derivation& derivation) const {
    Point reach{};
    for (const Point& shift : derivation.matrix().column_shifts) lengthen(reach, reflected(shift, sector_));
    return reach;
}

// For each index, the least value at which no row is lost.
Point Trials::row_reach(const Derivation& derivation) const {
    Point reach{};
    for (const Descendant& row : derivation.rows()) lengthen(reach, row.offset);
    return reach;
}

std::vector<int> Trials::free_positions(const Derivation& derivation, Site site, const Site& generic,
                                        const std::vector<int>& fixed) {
    rehearse(derivation, site);
    std::vector<int> freed;
    for (int i : fixed) {
        const i64 value = std::exchange(site.at(i), generic[i]);
        if (solves(derivation, site))
            freed.push_back(i);
        else
            site[i] = value;
    }
    return freed;
}

std::vector<Trials::Wall> Trials::lost_row_walls(const Derivation& derivation, const Site& site,
                                                 const std::vector<int>& free) {
    std::vector<Wall> walls;
    rehearse(derivation, site);
    const Point reach = row_reach(derivation);
    for (int i : free) {
        Site small = site;
        for (small.at(i) = 0; small[i] < reach[i]; ++small[i])
            if (!solves(derivation, small)) walls.emplace_back(i, int(small[i]));
    }
    return walls;
}

// Once all terms are on the lattice, a failure is a zero of the leading coefficient. If that does not vanish with all
// indices small at once, it vanishes for none of them alone, so one trial stands for many.
std::vector<Trials::Wall> Trials::vanishing_walls(const Derivation& derivation, const Site& site,
                                                  const std::vector<int>& free, int margin) {
    std::vector<Wall> walls;
    rehearse(derivation, site);
    const Point rows = row_reach(derivation), terms = term_reach(derivation);
    const auto fails_alone = [&](int i, int value) {
        Site small = site;
        small.at(i) = value;
        return !solves(derivation, small) && (walls.emplace_back(i, value), true);
    };
    for (int i : free)
        for (int value = rows.at(i); value < terms[i]; ++value) fails_alone(i, value);
    for (int step = 0, last = margin; !free.empty() && step <= last && step < farthest_wall; ++step) {
        Site small = site;
        for (int i : free) small[i] = std::max(rows[i], terms[i]) + step;
        if (solves(derivation, small)) continue;
        for (int i : free)
            if (fails_alone(i, int(small[i]))) last = step + margin;
    }
    return walls;
}

namespace {

// The lowest points of a rule's domain, two more than it has free indices. Ties and guards can put them well above the
// operator, so they are sought degree by degree, among a bounded number.
std::vector<Site> lowest_sites(const Rule& rule, u32 free) {
    constexpr std::size_t most_scanned = 200;
    const std::size_t wanted = __builtin_popcount(free) + 2;
    std::vector<Site> found;
    // Each point comes with the positions in which it is raised further, so that none is met twice.
    std::vector<std::pair<Site, u32>> queue{{Site{} + rule.target_operator, free}};
    for (std::size_t k = 0; k < queue.size() && found.size() < wanted; ++k) {
        const auto [site, open] = queue[k];
        if (rule.applies(site)) found.push_back(site);
        for (u32 rest = open; rest && queue.size() < most_scanned; rest &= rest - 1)
            ++queue.emplace_back(site, rest).first[__builtin_ctz(rest)];
    }
    return found;
}

}  // namespace

std::optional<Site> Trials::small_failure(const Rule& rule, int random) {
    const Site least = Site{} + rule.target_operator;
    const auto fails = [&](const Site& site) { return rule.applies(site) && !solves(*rule.derivation, site); };
    const u32 free = rule.face.free() & u32((u64(1) << equations_->size) - 1);
    for (const Site& site : lowest_sites(rule, free))
        if (!solves(*rule.derivation, site)) return site;
    for (int k = 0; free && k < random; ++k) {
        Site site = least;
        for (u32 rest = free; rest; rest &= rest - 1) {
            const int i = __builtin_ctz(rest);
            const u64 draw = scrambled(scrambled(k + 1) + i) >> 8;
            // Narrow spreads find indices that must differ, and wide ones those that must not be in a ratio.
            site[i] += k % 2 ? draw % 6 : std::array{0, 0, 1, 1, 2}[draw % 5];
        }
        if (fails(site)) return site;
    }
    return std::nullopt;
}

std::optional<std::size_t> Trials::first_failure(const Rule& rule, const std::vector<Site>& sites) {
    for (std::size_t k = 0; k < sites.size(); ++k)
        if (rule.applies(sites[k]) && !solves(*rule.derivation, sites[k])) return k;
    return std::nullopt;
}

std::vector<std::pair<std::size_t, std::size_t>> Trials::failures(const Rules& rules, const std::vector<Site>& sites) {
    std::vector<std::vector<std::size_t>> claimed(rules.size());
    for (std::size_t k = 0; k < sites.size(); ++k) {
        const auto rule =
            std::find_if(rules.begin(), rules.end(), [&](const auto& each) { return each->applies(sites[k]); });
        if (rule != rules.end()) claimed[rule - rules.begin()].push_back(k);
    }
    std::vector<std::pair<std::size_t, std::size_t>> found;
    for (std::size_t rule = 0; rule < rules.size(); ++rule) {
        check_interrupt();
        const Derivation& derivation = *rules[rule]->derivation;
        if (claimed[rule].size() > 2) rehearse(derivation, sites[claimed[rule].back()]);
        for (std::size_t k : claimed[rule])
            if (!solves(derivation, sites[k])) found.emplace_back(k, rule);
    }
    std::sort(found.begin(), found.end());
    return found;
}

std::optional<int> Trials::weight(const Derivation& derivation, const Site& site) {
    if (!combines(derivation, site)) return std::nullopt;
    if (!replay_.knows(derivation)) replay_.learn(derivation, combination_.conditions().imposed());
    const Matrix& matrix = derivation.matrix();
    double products = 0, terms = 0;
    for (std::size_t row = 0; row < derivation.rows().size(); ++row)
        if (combination_.multipliers()[row]) products += matrix.first_entry[row + 1] - matrix.first_entry[row];
    for (const auto& term : combination_.tail([&](Sector sector) { return nonzero_sectors_->contains(sector); })) {
        const Sector lost = sector_ ^ term.sector;
        Point offset = reflected(matrix.column_shifts[term.column], sector_);
        for (Sector rest = lost; rest; rest &= rest - 1) {
            const int i = __builtin_ctz(rest);
            // The index n + o < 0 of a lost line is -1 - (n + o) on the subsector's lattice, where it is a numerator.
            const i64 in_subsector = -1 - (site[i] + offset[i]);
            offset[i] = std::int16_t(in_subsector - site[i]);
        }
        const int degree = offset.degree(), dots = degree - numerator_degree(offset, term.sector);
        terms += power(costs_.per_degree, degree) * power(costs_.per_dot, dots) *
                 power(costs_.per_lost_line, __builtin_popcount(lost));
    }
    return int(std::min(products + std::nearbyint(costs_.per_term * terms), heaviest));
}

const std::vector<Combination<Numeric>::Term>& Trials::own_terms(const Derivation& derivation, const Site& site) {
    if (!combines(derivation, site)) throw std::invalid_argument("the derivation does not solve at the site");
    return combination_.tail([](Sector) { return false; });
}

bool Trials::lowers_degree(const Derivation& derivation, const Site& site) {
    const auto& terms = own_terms(derivation, site);
    return std::all_of(terms.begin(), terms.end(), [&](const auto& term) {
        return reflected(derivation.matrix().column_shifts[term.column], sector_).degree() < 0;
    });
}

// A high finite difference of a fixed random combination of the terms vanishes.
bool Trials::is_polynomial(const Rule& rule, Site site, const Site& direction) {
    const Field& field = arithmetic_.field();
    u64 difference = 0;
    i64 binomial = 1;
    for (int step = 0; step <= polynomial_degree; ++step) {
        u64 sum = 0;
        for (const auto& term : own_terms(*rule.derivation, site))
            sum = field.add(sum, field.mul(term.coefficient, scrambled(term.column) >> 8));
        for (int i = 0; i < equations_->size; ++i) {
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
