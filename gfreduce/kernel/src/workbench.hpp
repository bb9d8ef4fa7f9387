// The questions that the rule finder asks about one sector, answered at one random point modulo a prime.
#pragma once

#include <optional>

#include "elimination.hpp"

namespace gfreduce {

// What a derivation gives at a point.
struct Profile {
    u64 checksum = 0;  // A fixed random combination of the coefficients that lie in the sector.
    bool lowers_degree = true;
    u32 products = 0;  // The entries of the rows that it combines.
    // Its terms, counted by (lines lost, change of degree, change of dots).
    std::vector<std::array<int, 4>> terms;
};

class Workbench {
public:
    Workbench(std::shared_ptr<const Seeds> seeds, u64 prime, const std::vector<u64>& constants, Sector sector,
              std::vector<Sector> nonzero_sectors);

    // Eliminates descendants of rules and of seeds at `base`, simplified by the mothers. Returns derivations of the
    // highest terms that lie on the face, the shortest `most` of them, each with its offset.
    std::vector<std::pair<Point, std::shared_ptr<Derivation>>> candidates(
        const Face& face, const Site& base, const std::vector<Point>& seed_offsets, const std::vector<u32>& seeds,
        const std::vector<std::pair<std::shared_ptr<Rule>, Point>>& rule_descendants, Rules mothers, std::size_t most);

    bool solves(const Derivation& derivation, const Site& site) {
        return combination_.solve(derivation, site) == Outcome::solved;
    }

    // The (position, value) for which the derivation fails when that one free index is small. The scan ends `margin`
    // values after the last failure, or after the rows have come back onto the lattice.
    std::vector<std::pair<int, int>> failing_values(const Derivation& derivation, const Site& site, u32 free,
                                                    int margin);

    // The first of the sites at which a rule claims to apply and does not solve.
    std::optional<std::size_t> first_failure(const Rule& rule, const std::vector<Site>& sites);

    // The (site, rule) for which the lightest rule that claims to apply does not solve.
    std::vector<std::pair<std::size_t, std::size_t>> failures(const Rules& rules, const std::vector<Site>& sites);

    std::optional<Profile> profile(const Derivation& derivation, const Site& site);

private:
    std::shared_ptr<const Seeds> seeds_;
    Numeric arithmetic_;
    Combination<Numeric> combination_;
    Sector sector_;
    SectorSet nonzero_sectors_;
};

}  // namespace gfreduce
