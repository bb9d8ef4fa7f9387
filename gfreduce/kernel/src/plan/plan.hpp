// The walk down from the targets: one step for each integral, which gives it in terms of smaller ones.
#pragma once

#include <functional>
#include <optional>
#include <variant>

#include "core/derivation.hpp"
#include "plan/graph.hpp"

namespace gfreduce {

// A sum of a plan's numbered integrals, each with a node of the graph as its coefficient.
using Sum = std::vector<std::pair<u32, Graph::Value>>;

struct PlanTooLarge : std::runtime_error {
    using std::runtime_error::runtime_error;
};
struct SingularStep : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Integral {
    u32 family;
    Point indices;
};

struct PlanFamily {
    std::shared_ptr<const SeedEquations> equations;
    std::vector<Graph::Value> constants;  // The nodes of the equations' constants.
    std::shared_ptr<const SectorSet> nonzero;
};

struct SolvedSector {
    std::function<Rules()> rules;  // The general ones. A plan that adds no dots seldom asks for them.
    std::vector<int> tie_break;    // Of their order.
    std::vector<Point> irreducible;
};

// Denominator i becomes the sum over j of images[i][j] D_j, plus the last entry, in the denominators of `family`.
struct MappedSector {
    u32 family;
    std::vector<std::vector<Graph::Value>> images;
    // Rules of its own, if they can be had. They are asked for only at a degree where the map would be far longer.
    std::function<std::optional<SolvedSector>()> own_rules;
};

// When the general rules give way to steps that add no dots. `DotlessPolicy` in planning.py explains the fields.
struct DotlessPolicy {
    std::size_t patience, per_integral;
    int most_dots, most_rank, most_unprobed_rank, probed_rank;
    bool is_massive;
};

struct PlanOptions {
    // What reduces a sector. It is asked once, when the walk first enters the sector.
    std::function<std::variant<SolvedSector, MappedSector>(u32, Sector)> source;
    // A derivation for an integral that no rule reduces, or null to leave it irreducible.
    std::function<std::shared_ptr<Derivation>(const Integral&)> safety_net;
    std::size_t max_terms;
    DotlessPolicy dotless;
    unsigned threads;
};

class Plan {
public:
    static std::unique_ptr<Plan> make(std::shared_ptr<Graph> graph, std::vector<PlanFamily> families,
                                      PlanOptions options);
    virtual ~Plan() = default;

    // The number of an integral, or `none` if it is zero.
    virtual u32 number(const Integral& integral) = 0;
    virtual Integral integral(u32 number) const = 0;
    virtual int indices_of(u32 family) const = 0;
    virtual Sum seed_identity(u32 equation, const Integral& at) = 0;

    // Gives an irreducible integral a step. Its terms must be irreducible at the time.
    virtual void define(u32 number, const Sum& sum) = 0;
    // A second number for an integral, which stays irreducible.
    virtual u32 twin(u32 number) = 0;

    // The sums in terms of irreducible integrals, each sorted by their numbers.
    virtual std::vector<Sum> reduce(const std::vector<Sum>& sums) = 0;

    // The integrals that have a step, and the terms of those steps.
    virtual std::size_t steps() const = 0;
    virtual std::size_t terms() const = 0;
};

}  // namespace gfreduce
