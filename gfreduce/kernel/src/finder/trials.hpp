// Trials of derivations at lattice points of one sector, at one random point modulo a prime.
#pragma once

#include <optional>

#include "finder/elimination.hpp"
#include "finder/replay.hpp"

namespace gfreduce {

// What a step adds to a plan, in products. `finder/policy.py` has the numbers and their reasons.
struct CostModel {
    double per_term, per_degree, per_dot, per_lost_line;
};

class Trials {
public:
    // An index and a value of it.
    using Wall = std::pair<int, int>;

    Trials(std::shared_ptr<const SectorEquations> sector, std::shared_ptr<const SectorSet> nonzero_sectors,
           const CostModel& costs);

    bool solves(const Derivation& derivation, const Site& site) {
        return replay_.knows(derivation) ? replay_.solves(derivation, site) : combines(derivation, site);
    }

    // Those of the `fixed` indices that can take their `generic` values, one after the other, while it still solves.
    std::vector<int> free_positions(const Derivation& derivation, Site site, const Site& generic,
                                    const std::vector<int>& fixed);

    // Where the derivation fails with one of the `free` indices so small that it loses rows.
    std::vector<Wall> lost_row_walls(const Derivation& derivation, const Site& site, const std::vector<int>& free);
    // Where it fails with one of them larger than that. The scan ends `margin` values after the last failure, or after
    // its terms have come back onto the lattice.
    std::vector<Wall> vanishing_walls(const Derivation& derivation, const Site& site, const std::vector<int>& free,
                                      int margin);

    // The first of the sites at which a rule claims to apply and does not solve.
    std::optional<std::size_t> first_failure(const Rule& rule, const std::vector<Site>& sites);
    // The same for the lowest points of the rule's domain, and `random` small points above its operator.
    std::optional<Site> small_failure(const Rule& rule, int random);

    // The (site, rule) for which the lightest rule that claims to apply does not solve.
    std::vector<std::pair<std::size_t, std::size_t>> failures(const Rules& rules, const std::vector<Site>& sites);

    // An estimate of what a step at the site costs: its own products, and the integrals that it brings into a plan.
    std::optional<int> weight(const Derivation& derivation, const Site& site);

    // Whether all terms in the sector have a lower degree than the target.
    bool lowers_degree(const Derivation& derivation, const Site& site);

    // Whether the rule's terms in the sector, times the falling factorials of its operator, are polynomials on a ray.
    bool is_polynomial(const Rule& rule, Site site, const Site& direction);

private:
    // Leaves the combination in `combination_`, where it may be already.
    bool combines(const Derivation& derivation, const Site& site);
    // Makes the trials of a derivation quick, until another is rehearsed.
    void rehearse(const Derivation& derivation, const Site& site);
    const std::vector<Combination<Numeric>::Term>& own_terms(const Derivation& derivation, const Site& site);
    Point row_reach(const Derivation& derivation) const;
    Point term_reach(const Derivation& derivation) const;

    std::shared_ptr<const SeedEquations> equations_;
    Sector sector_;
    Numeric arithmetic_;
    Combination<Numeric> combination_;
    // What `combination_` holds. The rows are compared too, since new objects may take the addresses of old ones.
    struct {
        const Derivation* derivation = nullptr;
        const Matrix* matrix = nullptr;
        std::vector<Descendant> rows;
        Site site;
        bool solved;
    } combined_;
    Replay replay_;
    std::shared_ptr<const SectorSet> nonzero_sectors_;
    CostModel costs_;
};

}  // namespace gfreduce
