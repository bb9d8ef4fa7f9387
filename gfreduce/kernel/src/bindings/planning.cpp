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

// The (point, seed, residual) of the first `seeds` identities at the given integrals that do not reduce to zero.
std::vector<std::tuple<std::size_t, u32, Sum>> seed_residuals(Plan& plan, const std::vector<Point>& points, u32 seeds) {
    std::vector<Sum> sums;
    for (const Point& indices : points)
        for (u32 seed = 0; seed < seeds; ++seed) sums.push_back(plan.seed_identity(seed, indices));
    sums = plan.reduce(sums);
    std::vector<std::tuple<std::size_t, u32, Sum>> residuals;
    for (std::size_t k = 0; k < sums.size(); ++k)
        if (!sums[k].empty()) residuals.emplace_back(k / seeds, u32(k % seeds), std::move(sums[k]));
    return residuals;
}

}  // namespace

void bind_planning(nb::module_& module) {
    nb::exception<PlanTooLarge>(module, "PlanTooLarge");
    nb::exception<SingularStep>(module, "SingularStep");

    nb::class_<Graph>(module, "Graph")
        .def(nb::init<u64, u64, bool>())
        .def("__len__", &Graph::size)
        .def("variable", &Graph::variable)
        .def("integer", &Graph::integer)
        .def("set_constants", &Graph::set_constants)
        .def("dot", dot)
        .def("minus_inverse", minus_inverse)
        .def("special_value", &Graph::special_value);

    nb::class_<Plan>(module, "Plan")
        .def(nb::init<std::shared_ptr<Seeds>, std::shared_ptr<Graph>, const std::vector<Sector>&, Plan::RuleSource,
                      Plan::SafetyNet, std::size_t>())
        .def("__len__", &Plan::size)
        .def_prop_ro("terms", &Plan::terms)
        .def("integral",
             [](Plan& self, const Point& indices) {
                 const u32 integral = self.integral(indices);
                 return integral == none ? std::nullopt : std::optional<u32>(integral);
             })
        .def("indices",
             [](const Plan& self, u32 integral) {
                 if (integral >= self.size()) throw std::out_of_range("no such integral");
                 return self.indices(integral);
             })
        .def("seed_identity", &Plan::seed_identity)
        .def("define", &Plan::define)
        .def("twin", &Plan::twin)
        .def("reduce", &Plan::reduce, without_gil())
        .def("seed_residuals", seed_residuals, without_gil());
}

}  // namespace gfreduce
