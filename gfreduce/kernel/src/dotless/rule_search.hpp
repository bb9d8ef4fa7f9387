// The search for rules that add no dots, on the faces of a sector whose lines have none (paper, 4.4.1).
#pragma once

#include "core/combination.hpp"
#include "dotless/syzygies.hpp"

namespace gfreduce::dotless {

// Which operators are tried, and where. Without a detour, an operator is taken at the seeds that divide the target.
struct Reach {
    int degree;   // Of the multipliers.
    int detour;   // How many numerators a seed may have that the target lacks.
    int surplus;  // By how much the rank of the terms that cancel may pass the target's.
};

class RuleSearch {
public:
    RuleSearch(Setting setting, const Order& order, u64 prime, const std::vector<u64>& constants);
    RuleSearch(const RuleSearch&) = delete;

    // A derivation for the integral at a site without dots, or null if there is none within the reach or if that has
    // more than `most_equations`. It combines the shortest operators that will do.
    std::shared_ptr<Derivation> derive(const Site& site, Reach reach, std::size_t most_equations);

private:
    struct Row {
        u32 number;
        Point shift;
    };

    std::vector<Row> rows_within(const Site& site, Reach reach, std::size_t most);
    std::vector<Point> shifts_of_rank(const Site& site, int rank, int detour) const;
    std::shared_ptr<Derivation> derivation_of(const std::vector<Row>& rows, const Site& site);

    const Setting setting_;
    const Order order_;
    Sampled arithmetic_;
    Syzygies syzygies_;
    Operators operators_;
};

}  // namespace gfreduce::dotless
