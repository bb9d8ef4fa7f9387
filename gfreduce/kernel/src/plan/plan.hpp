// The walk down from the targets: one step for each integral, which gives it in terms of smaller ones.
#pragma once

#include <unordered_map>

#include "core/combination.hpp"
#include "plan/graph.hpp"

namespace gfreduce {

// A sum of numbered integrals, each with a node of the graph as its coefficient.
using Sum = std::vector<std::pair<u32, Graph::Value>>;

struct PlanTooLarge : std::runtime_error {
    using std::runtime_error::runtime_error;
};
struct SingularStep : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Plan {
public:
    // A sector's rules and irreducible integrals. It is asked once, when the walk first enters the sector.
    using RuleSource = std::function<std::pair<Rules, std::vector<Point>>(Sector)>;
    // A derivation for an integral that no rule reduces, or null to leave it irreducible.
    using SafetyNet = std::function<std::shared_ptr<Derivation>(const Point&)>;

    Plan(std::shared_ptr<const Seeds> seeds, std::shared_ptr<Graph> graph, const std::vector<Sector>& sectors,
         RuleSource source, SafetyNet safety_net, std::size_t max_terms);

    // The number of an integral, or `none` if it is zero.
    u32 integral(const Point& indices);
    const Point& indices(u32 integral) const { return integrals_[integral]; }
    Sum seed_identity(u32 seed, const Point& indices);

    // Gives an irreducible integral a step. Its terms must be irreducible at the time.
    void define(u32 integral, const Sum& sum);
    // A second number for an integral, which stays irreducible.
    u32 twin(u32 integral);

    // The sums in terms of irreducible integrals, each sorted by their numbers.
    std::vector<Sum> reduce(const std::vector<Sum>& sums);

    u32 size() const { return integrals_.size(); }
    std::size_t terms() const { return terms_.size(); }

private:
    enum class State : char { unplanned, irreducible, ruled, defined };
    struct Step {
        std::size_t first = 0;
        u32 length = 0;
        State state = State::unplanned;
    };
    struct SectorEntry {
        bool loaded = false;
        Rules rules;
        std::vector<Point> irreducible;
    };

    u32 number(const Point& indices);
    void plan_step(u32 integral);
    void take_step(u32 integral, const Derivation& derivation);
    std::vector<u32> descend(const std::vector<Sum>& sums);

    std::shared_ptr<const Seeds> seeds_;
    std::shared_ptr<Graph> graph_;
    Combination<Graph> combination_;
    std::unordered_map<Sector, SectorEntry> sectors_;
    RuleSource source_;
    SafetyNet safety_net_;
    std::size_t max_terms_;
    PointTable integrals_;
    std::vector<Step> steps_;
    Sum terms_;
    std::vector<u32> defined_;
};

}  // namespace gfreduce
