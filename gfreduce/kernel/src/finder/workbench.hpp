// The questions that the rule finder asks about one sector, answered at one random point modulo a prime.
#pragma once

#include <optional>

#include "finder/elimination.hpp"

namespace gfreduce {

class Workbench {
public:
    Workbench(std::shared_ptr<const Seeds> seeds, u64 prime, const std::vector<u64>& constants, Sector sector,
              std::vector<Sector> nonzero_sectors);

    // Eliminates descendants of rules and of seeds at `base`, the lowest first, simplified by the mothers. Returns
    // derivations of the highest terms that lie on the face, the shortest `most` of them, each with its offset.
    std::vector<std::pair<Point, std::shared_ptr<Derivation>>> candidates(
        const Face& face, const Site& base, std::vector<Point> seed_offsets, const std::vector<u32>& seeds,
        std::vector<std::pair<std::shared_ptr<Rule>, Point>> rule_descendants, const Rules& mothers, std::size_t most);

    bool solves(const Derivation& derivation, const Site& site) {
        return combination_.solve(derivation, site) == Outcome::solved;
    }

    // The (position, value) for which the derivation fails when that one free index is small. The scan ends `margin`
    // values after the last failure, or after the rows have come back onto the lattice.
    std::vector<std::pair<int, int>> failing_values(const Derivation& derivation, const Site& site,
                                                    const std::vector<int>& free, int margin);

    // The first of the sites at which a rule claims to apply and does not solve.
    std::optional<std::size_t> first_failure(const Rule& rule, const std::vector<Site>& sites);

    // The (site, rule) for which the lightest rule that claims to apply does not solve.
    std::vector<std::pair<std::size_t, std::size_t>> failures(const Rules& rules, const std::vector<Site>& sites);

    // An estimate of what a step at the site costs: its own products, and the integrals that it brings into a plan.
    std::optional<int> weight(const Derivation& derivation, const Site& site);

    // Whether all terms in the sector have a lower degree than the target.
    bool lowers_degree(const Derivation& derivation, const Site& site);

    // Whether the rule's terms in the sector, times the falling factorials of its operator, are polynomials on a line.
    bool is_polynomial(const Rule& rule, Site site, const Site& direction);

private:
    const std::vector<Combination<Numeric>::Term>& own_terms(const Derivation& derivation, const Site& site);

    std::shared_ptr<const Seeds> seeds_;
    Numeric arithmetic_;
    Combination<Numeric> combination_;
    Sector sector_;
    SectorSet nonzero_sectors_;
};

}  // namespace gfreduce
