#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/variant.h>

#include "bindings/bindings.hpp"
#include "plan/plan.hpp"

namespace gfreduce {
namespace {

Graph::Value checked(const Graph& graph, Graph::Value value) {
    if (value >= graph.size()) throw std::out_of_range("no such node");
    return value;
}

Graph::Value committed(Graph& graph, Graph::Value value) {
    value = graph.commit(value);
    graph.discard_drafts();
    return value;
}

Graph::Value dot(Graph& graph, const std::vector<std::pair<Graph::Value, Graph::Value>>& products) {
    Graph::Value sum = graph.zero();
    for (const auto& [a, b] : products) sum = graph.mul_add(sum, checked(graph, a), checked(graph, b));
    return committed(graph, sum);
}

Graph::Value minus_inverse(Graph& graph, Graph::Value value) {
    if (!graph.is_pivot(checked(graph, value))) throw SingularStep("a pivot vanishes at the special point");
    return committed(graph, graph.minus_inverse(value));
}

using IntegralData = std::pair<u32, Point>;

// The (place, equation, residual) of the identities that do not reduce to zero. Each family's first `equations` count.
std::vector<std::tuple<std::size_t, u32, Sum>> seed_residuals(Plan& plan, const std::vector<IntegralData>& integrals,
                                                              const std::vector<u32>& equations) {
    std::vector<Sum> sums;
    std::vector<std::pair<std::size_t, u32>> labels;
    for (std::size_t place = 0; place < integrals.size(); ++place)
        for (u32 equation = 0; equation < equations.at(integrals[place].first); ++equation) {
            sums.push_back(plan.seed_identity(equation, {integrals[place].first, integrals[place].second}));
            labels.emplace_back(place, equation);
        }
    sums = plan.reduce(sums);
    std::vector<std::tuple<std::size_t, u32, Sum>> residuals;
    for (std::size_t k = 0; k < sums.size(); ++k)
        if (!sums[k].empty()) residuals.emplace_back(labels[k].first, labels[k].second, std::move(sums[k]));
    return residuals;
}

// One combination, with random multipliers, of the same identities.
Sum seed_combination(Plan& plan, Graph& graph, const std::vector<IntegralData>& integrals,
                     const std::vector<u32>& equations) {
    std::vector<std::vector<std::pair<Graph::Value, Graph::Value>>> products;
    u64 count = 0;
    for (const auto& [family, indices] : integrals)
        for (u32 equation = 0; equation < equations.at(family); ++equation) {
            const Graph::Value multiplier = graph.integer(i64(scrambled(++count) >> 2));
            for (const auto& [number, node] : plan.seed_identity(equation, {family, indices})) {
                if (number >= products.size()) products.resize(number + 1);
                products[number].emplace_back(multiplier, node);
            }
        }
    Sum sum;
    for (u32 number = 0; number < products.size(); ++number)
        if (const Graph::Value node = dot(graph, products[number])) sum.emplace_back(number, node);
    return sum;
}

std::unique_ptr<Plan> make_plan(std::shared_ptr<Graph> graph, std::vector<PlanFamily> families,
                                decltype(PlanOptions::source) source,
                                std::function<std::shared_ptr<Derivation>(u32, const Point&)> safety_net,
                                std::size_t max_terms, DotlessPolicy dotless, unsigned threads) {
    const auto search = [safety_net](const Integral& integral) {
        return safety_net(integral.family, integral.indices);
    };
    return Plan::make(std::move(graph), std::move(families), {std::move(source), search, max_terms, dotless, threads});
}

}  // namespace

void bind_planning(nb::module_& module) {
    nb::exception<PlanTooLarge>(module, "PlanTooLarge");
    nb::exception<SingularStep>(module, "SingularStep");

    nb::class_<Graph>(module, "Graph")
        .def(nb::init<u64, u64, bool>(), nb::arg(), nb::arg(), nb::arg("recording"))
        .def("__len__", &Graph::size)
        .def("variable", &Graph::variable)
        .def("integer", &Graph::integer)
        .def("dot", dot)
        .def("minus_inverse", minus_inverse)
        .def("special_value",
             [](const Graph& self, Graph::Value node) { return self.special_value(checked(self, node)); });

    nb::class_<DotlessPolicy>(module, "DotlessPolicy")
        .def(nb::init<std::size_t, std::size_t, int, int, int, int, bool>());

    nb::class_<PlanFamily>(module, "PlanFamily")
        .def("__init__", [](PlanFamily* self, std::shared_ptr<SeedEquations> equations,
                            std::vector<Graph::Value> constants, std::vector<Sector> nonzero) {
            new (self)
                PlanFamily{std::move(equations), std::move(constants), std::make_shared<SectorSet>(std::move(nonzero))};
        });
    nb::class_<SolvedSector>(module, "SolvedSector")
        .def(nb::init<std::function<Rules()>, std::vector<int>, std::vector<Point>>());
    nb::class_<MappedSector>(module, "MappedSector")
        .def(nb::init<u32, std::vector<std::vector<Graph::Value>>, decltype(MappedSector::own_rules)>());

    nb::class_<Plan>(module, "Plan")
        .def_static("make", make_plan)
        .def_prop_ro("steps", &Plan::steps)
        .def_prop_ro("terms", &Plan::terms)
        .def("number",
             [](Plan& self, u32 family, const Point& indices) {
                 const u32 number = self.number({family, indices});
                 return number == none ? std::nullopt : std::optional<u32>(number);
             })
        .def("integral",
             [](const Plan& self, u32 number) {
                 const Integral integral = self.integral(number);
                 return nb::make_tuple(integral.family, tuple_of(integral.indices, self.indices_of(integral.family)));
             })
        .def("seed_identity",
             [](Plan& self, u32 equation, u32 family, const Point& indices) {
                 return self.seed_identity(equation, {family, indices});
             })
        .def("define", &Plan::define)
        .def("twin", &Plan::twin)
        .def("reduce", &Plan::reduce, without_gil())
        .def("combination", seed_combination)
        .def("residuals", seed_residuals, without_gil());
}

}  // namespace gfreduce
