#include "bindings/bindings.hpp"
#include "dotless/rule_search.hpp"
#include "finder/expansion.hpp"
#include "finder/trials.hpp"

namespace gfreduce {
namespace {

using EquationData = std::vector<std::tuple<Point, int, u32>>;
using RowData = std::vector<std::pair<Point, std::vector<u32>>>;

SeedEquations equations_of(int size, const std::vector<EquationData>& data) {
    if (size < 0 || size > max_indices) throw std::invalid_argument("too many indices");
    SeedEquations equations;
    equations.size = size;
    for (const EquationData& parts : data) {
        SeedEquation& equation = equations.list.emplace_back();
        PointTable shifts;
        for (const auto& [shift, position, constant] : parts) {
            if (position >= size) throw std::invalid_argument("an equation names an unknown index");
            const u32 term = shifts.number(shift);
            if (term == equation.size()) equation.push_back({shift, {}});
            equation[term].parts.push_back({position, constant});
            equations.constants = std::max(equations.constants, constant + 1);
        }
    }
    return equations;
}

Face face_of(const std::vector<std::optional<i64>>& values, const std::vector<std::vector<i64>>& ties) {
    if (values.size() > max_indices) throw std::invalid_argument("too many indices");
    Face face;
    for (std::size_t i = 0; i < values.size(); ++i)
        if (values[i]) face.fixed.emplace_back(int(i), *values[i]);
    for (const std::vector<i64>& tie : ties) {
        if (tie.size() != values.size() + 1) throw std::invalid_argument("a tie has the wrong length");
        face.ties.emplace_back(Site{}, tie.back());
        std::copy(tie.begin(), tie.end() - 1, face.ties.back().first.begin());
    }
    return face;
}

nb::list grouped(const Derivation& derivation) {
    nb::list groups, equations;
    const Point* offset = nullptr;
    for (const Descendant& row : derivation.rows()) {
        if (!offset || *offset != row.offset)
            groups.append(nb::make_tuple(tuple_of(row.offset, derivation.equations().size), equations = nb::list()));
        offset = &row.offset;
        equations.append(row.equation);
    }
    return groups;
}

bool queue_priced(Elimination& elimination, const std::vector<std::pair<int, int>>& ups_and_downs, int price,
                  std::size_t most) {
    if (ups_and_downs.size() > max_indices) throw std::invalid_argument("too many indices");
    Prices prices;
    for (const auto& [up, down] : ups_and_downs) {
        if (up <= 0 || down < 0) throw std::invalid_argument("a price is too low");
        prices.directions.push_back({up, down});
    }
    return elimination.queue_priced(prices, price, most);
}

nb::object expand(Expander& expander, const Derivation& derivation, const Face& face, i64 budget) {
    const std::optional<Expanded> expanded = expander.expand(derivation, face, budget);
    if (!expanded) return nb::none();
    const auto listed = [&](const std::vector<std::pair<Point, Polynomial>>& pairs) {
        nb::list list;
        for (const auto& [offset, polynomial] : pairs)
            list.append(nb::make_tuple(tuple_of(offset, expander.size()), polynomial.object()));
        return list;
    };
    return nb::make_tuple(listed(expanded->multipliers), listed(expanded->terms), expanded->content.object());
}

}  // namespace

void bind_finding(nb::module_& module) {
    nb::class_<SeedEquations>(module, "SeedEquations")
        .def("__init__", [](SeedEquations* self, int size, const std::vector<EquationData>& data) {
            new (self) SeedEquations(equations_of(size, data));
        });

    nb::class_<Face>(module, "Face")
        .def("__init__", [](Face* self, const std::vector<std::optional<i64>>& values,
                            const std::vector<std::vector<i64>>& ties) { new (self) Face(face_of(values, ties)); });

    nb::class_<Order>(module, "Order").def(nb::init<Sector, std::vector<int>>());

    nb::class_<Derivation>(module, "Derivation")
        .def(
            "__init__",
            [](Derivation* self, std::shared_ptr<SeedEquations> equations, const Order& order, const RowData& groups,
               std::shared_ptr<SectorSet> dotless_in) {
                std::vector<Descendant> rows;
                for (const auto& [offset, numbers] : groups)
                    for (u32 equation : numbers) rows.push_back({offset, equation});
                new (self) Derivation(std::move(equations), order, std::move(rows), std::move(dotless_in));
            },
            nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
        .def_prop_ro("is_dotless", &Derivation::is_dotless)
        .def("__len__", [](const Derivation& self) { return self.rows().size(); })
        .def("rows", grouped);

    nb::class_<Rule>(module, "Rule").def(nb::init<Face, std::vector<Face>, Point, std::shared_ptr<Derivation>>());

    nb::class_<Expander>(module, "Expander")
        .def(nb::init<std::shared_ptr<SeedEquations>, std::shared_ptr<SectorSet>, std::vector<nb::object>,
                      std::vector<nb::object>, nb::object>())
        .def("expand", expand);

    nb::class_<SectorSet>(module, "SectorSet").def(nb::init<std::vector<Sector>>());

    nb::class_<SectorEquations>(module, "SectorEquations")
        .def(nb::init<std::shared_ptr<SeedEquations>, u64, std::vector<u64>, Order>());

    nb::class_<Elimination>(module, "Elimination")
        .def(nb::init<std::shared_ptr<SectorEquations>, Face, Site>())
        .def("queue_equations", &Elimination::queue_equations)
        .def("queue_priced", queue_priced, without_gil())
        .def("queue_rule",
             [](Elimination& self, std::shared_ptr<Rule> rule, const Point& offset) { self.queue_rule(rule, offset); })
        .def("simplify_by", &Elimination::simplify_by)
        .def("solve", &Elimination::solve, without_gil())
        .def_prop_ro("rows", &Elimination::rows)
        .def_prop_ro("products", &Elimination::products)
        .def_prop_ro("stored_terms", &Elimination::stored_terms);

    nb::class_<dotless::RuleSearch>(module, "DotlessSearch")
        .def("__init__",
             [](dotless::RuleSearch* self, const SectorEquations& of, std::shared_ptr<SectorSet> nonzero) {
                 new (self) dotless::RuleSearch({of.equations, nonzero, of.order.sector(), false}, of.order, of.prime,
                                                of.constants);
             })
        .def(
            "derive",
            [](dotless::RuleSearch& self, const Site& site, int degree, int detour, int surplus, std::size_t most) {
                return self.derive(site, {degree, detour, surplus}, most);
            },
            without_gil());

    nb::class_<Trials>(module, "Trials")
        .def("__init__",
             [](Trials* self, std::shared_ptr<SectorEquations> sector, std::shared_ptr<SectorSet> nonzero,
                double per_term, double per_degree, double per_dot, double per_lost_line) {
                 new (self) Trials(sector, nonzero, {per_term, per_degree, per_dot, per_lost_line});
             })
        .def("solves", &Trials::solves, without_gil())
        .def("lost_row_walls", &Trials::lost_row_walls, without_gil())
        .def("vanishing_walls", &Trials::vanishing_walls, without_gil())
        .def("free_positions", &Trials::free_positions, without_gil())
        .def("first_failure", &Trials::first_failure, without_gil())
        .def("small_failure", &Trials::small_failure, without_gil())
        .def("failures", &Trials::failures)
        .def("weight", &Trials::weight, without_gil())
        .def("lowers_degree", &Trials::lowers_degree)
        .def("is_polynomial", &Trials::is_polynomial);
}

}  // namespace gfreduce
