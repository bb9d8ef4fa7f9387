#include "bindings/bindings.hpp"
#include "finder/expansion.hpp"
#include "finder/workbench.hpp"

namespace gfreduce {
namespace {

using SeedData = std::vector<std::tuple<Point, int, u32>>;
using RowData = std::vector<std::pair<Point, std::vector<u32>>>;

Seeds seeds_of(int size, const std::vector<SeedData>& equations) {
    if (size < 0 || size > max_indices) throw std::invalid_argument("too many indices");
    Seeds seeds{size, 0, {}};
    for (const SeedData& parts : equations) {
        Seed& seed = seeds.equations.emplace_back();
        PointTable shifts;
        for (const auto& [shift, position, constant] : parts) {
            if (position >= size) throw std::invalid_argument("a seed names an unknown index");
            const u32 term = shifts.number(shift);
            if (term == seed.size()) seed.push_back({shift, {}});
            seed[term].parts.push_back({position, constant});
            seeds.constants = std::max(seeds.constants, constant + 1);
        }
    }
    return seeds;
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
    nb::list groups, seeds;
    const Point* offset = nullptr;
    for (const Descendant& row : derivation.rows()) {
        if (!offset || *offset != row.offset)
            groups.append(nb::make_tuple(tuple_of(row.offset, derivation.seeds().size), seeds = nb::list()));
        offset = &row.offset;
        seeds.append(row.seed);
    }
    return groups;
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
    nb::class_<Seeds>(module, "Seeds")
        .def("__init__", [](Seeds* self, int size, const std::vector<SeedData>& equations) {
            new (self) Seeds(seeds_of(size, equations));
        });

    nb::class_<Face>(module, "Face")
        .def("__init__", [](Face* self, const std::vector<std::optional<i64>>& values,
                            const std::vector<std::vector<i64>>& ties) { new (self) Face(face_of(values, ties)); });

    nb::class_<Derivation>(module, "Derivation")
        .def("__init__",
             [](Derivation* self, std::shared_ptr<Seeds> seeds, Sector sector, const RowData& groups) {
                 std::vector<Descendant> rows;
                 for (const auto& [offset, numbers] : groups)
                     for (u32 seed : numbers) rows.push_back({offset, seed});
                 new (self) Derivation(std::move(seeds), sector, std::move(rows));
             })
        .def("__len__", [](const Derivation& self) { return self.rows().size(); })
        .def("rows", grouped);

    nb::class_<Rule>(module, "Rule").def(nb::init<Face, std::vector<Face>, Point, std::shared_ptr<Derivation>>());

    nb::class_<Expander>(module, "Expander")
        .def(nb::init<std::shared_ptr<Seeds>, std::vector<Sector>, std::vector<nb::object>, std::vector<nb::object>,
                      nb::object>())
        .def("expand", expand);

    nb::class_<Workbench>(module, "Workbench")
        .def(nb::init<std::shared_ptr<Seeds>, u64, const std::vector<u64>&, Sector, std::vector<Sector>>())
        .def("candidates", &Workbench::candidates, without_gil())
        .def("solves", &Workbench::solves)
        .def("failing_values", &Workbench::failing_values)
        .def("first_failure", &Workbench::first_failure)
        .def("failures", &Workbench::failures)
        .def("weight", &Workbench::weight)
        .def("lowers_degree", &Workbench::lowers_degree)
        .def("is_polynomial", &Workbench::is_polynomial);
}

}  // namespace gfreduce
