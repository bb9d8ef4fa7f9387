#include "bindings/interpolating.hpp"

#include "interpolate/numerators.hpp"
#include "interpolate/rays.hpp"
#include "interpolate/sparse.hpp"

namespace gfreduce {
namespace {

using Points = std::vector<std::vector<u64>>;
using Factors = std::optional<std::shared_ptr<Program>>;
using Monomials = std::vector<std::pair<std::vector<Exponent>, u64>>;

std::string_view view_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

Shape shape_of(std::vector<int> degrees, int rest, int total) {
    const auto wrong = [](int degree) { return degree < 0 || degree > 0xffff; };
    if (degrees.empty() || std::any_of(degrees.begin(), degrees.end(), wrong) || wrong(rest) || wrong(total))
        throw std::invalid_argument("not the shape of a polynomial");
    return {std::move(degrees), rest, total};
}

// For polynomials whose values the caller finds without a program.
std::vector<Reading> readings_of(const std::vector<Shape>& shapes) {
    std::vector<Reading> readings;
    for (const Shape& shape : shapes) readings.push_back({{}, {}, shape});
    return readings;
}

Monomials terms_of(const Image& image) {
    Monomials terms;
    for (u64 residue : image.residues) {
        const std::size_t width = image.exponents.size() / image.residues.size();
        const auto first = image.exponents.begin() + terms.size() * width;
        terms.emplace_back(std::vector<Exponent>(first, first + width), residue);
    }
    return terms;
}

nb::object integer_of(const Natural& magnitude, bool negative) {
    const std::vector<u64>& limbs = magnitude.limbs();
    nb::object integer = nb::int_(limbs.empty() ? 0 : limbs[0]);
    if (limbs.size() > 1) {
        std::string bytes;
        for (u64 limb : limbs)
            for (int shift = 0; shift < 64; shift += 8) bytes += char(limb >> shift);
        integer = integer.attr("from_bytes")(nb::bytes(bytes.data(), bytes.size()), "little");
    }
    return negative ? -integer : integer;
}

using Symbols = std::shared_ptr<const std::vector<Symbol>>;

struct Spelling {
    Symbols symbols;
};

struct Lifted {
    std::shared_ptr<const Lift> lift;
    Symbols symbols;

    nb::dict coefficients() const {
        nb::dict found;
        lift->for_terms(*symbols, [&](const std::vector<int>& powers, bool negative, Natural& magnitude) {
            found[tuple_of(powers, int(powers.size()))] = integer_of(magnitude, negative);
        });
        return found;
    }
};

// None for zero, or else (numerator, terms, scale, grade, powers). A numerator with no variable in it is an integer.
// The grade is what the numerator lacks of the coefficient's, and the powers are flat pairs.
nb::object take(Numerators& numerators, u32 number, const Spelling& spelling) {
    const std::shared_ptr<const Lift> lift = numerators.take(number);
    if (!lift || lift->terms() == 0) return nb::none();
    const Reading& reading = numerators.reading(number);
    const std::vector<Exponent>& exponents = lift->exponents();
    nb::object numerator;
    if (lift->terms() == 1 && std::all_of(exponents.begin(), exponents.end(), [](Exponent e) { return e == 0; }))
        lift->for_terms({},
                        [&](auto&, bool negative, Natural& magnitude) { numerator = integer_of(magnitude, negative); });
    else
        numerator = nb::cast(Lifted{lift, spelling.symbols});
    std::vector<int> powers;
    for (const auto& [factor, power] : reading.powers) powers.insert(powers.end(), {int(factor), power});
    const int grade = numerators.confirmation().grades.at(reading.outputs[0]) - lift->grade(*spelling.symbols);
    return nb::make_tuple(numerator, lift->terms(), integer_of(lift->scale(), false), grade,
                          tuple_of(powers, int(powers.size())));
}

void bind_rounds(nb::module_& module) {
    nb::class_<Round>(module, "Round")
        .def(
            "__init__",
            [](Round* self, u64 prime, const Points& points, Factors factors, const std::vector<u32>& outputs,
               const std::vector<std::pair<std::vector<u32>, Powers>>& sums) {
                Round round(prime, u32(points.at(0).size()), none, factors.value_or(nullptr));
                for (const std::vector<u64>& point : points) round.add_fibre(point);
                for (u32 output : outputs) round.readings.push_back({{output}, {}, {}});
                for (const auto& [summands, powers] : sums) round.readings.push_back({summands, powers, {}});
                new (self) Round(std::move(round));
            },
            nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
        .def_static("from_bytes", [](const nb::bytes& bytes) { return Round(view_of(bytes)); })
        .def("to_bytes",
             [](const Round& self, std::size_t first, std::size_t last) {
                 const std::string bytes = self.to_bytes(std::min(first, last), std::min(last, self.fibres()));
                 return nb::bytes(bytes.data(), bytes.size());
             })
        .def_ro("prime", &Round::prime)
        .def_ro("variables", &Round::variables)
        .def_ro("starts", &Round::starts)
        .def_prop_ro("readings", [](const Round& self) { return self.readings.size(); })
        .def_prop_ro("fibres", &Round::fibres)
        .def("points",
             [](const Round& self, std::size_t first, std::size_t last) {
                 last = std::min(last, self.fibres());
                 return self.points(std::min(first, last), last);
             })
        .def("end_of", &Round::end_of);

    nb::class_<Values>(module, "Values")
        .def(nb::init<const Round&>())
        .def("append", [](Values& self, const nb::bytes& piece) { self.append(view_of(piece)); })
        .def_rw("rows", &Values::rows);

    nb::class_<Prober>(module, "Prober")
        .def(nb::init<std::shared_ptr<Program>, unsigned, std::string>())
        .def("run", [](Prober& self, const Round& round, std::size_t first, std::size_t last) {
            std::vector<u64> piece;
            {
                const nb::gil_scoped_release release;
                piece = self.run(round, first, last);
            }
            return nb::bytes(piece.data(), piece.size() * sizeof(u64));
        });
}

void bind_methods(nb::module_& module) {
    nb::class_<Chart>(module, "Chart").def(nb::init<u64, std::vector<u64>, std::vector<u32>>());
    nb::class_<Shape>(module, "Shape")
        .def("__init__", [](Shape* self, std::vector<int> degrees, int rest,
                            int total) { new (self) Shape(shape_of(std::move(degrees), rest, total)); })
        .def_prop_ro("size", &Shape::size);

    nb::class_<Method>(module, "Method")
        .def_prop_ro("round", &Method::round)
        .def("image", [](const Method& self, std::size_t reading, std::vector<u64> values) {
            Fourier fourier(self.round().prime);
            return terms_of(self.image(fourier, reading, std::move(values)));
        });
    nb::class_<Sparse, Method>(module, "Sparse");
    nb::class_<Dense, Method>(module, "Dense")
        .def("__init__", [](Dense* self, const Chart& chart, const std::vector<Shape>& shapes) {
            new (self) Dense(chart, nullptr, readings_of(shapes));
        });

    nb::class_<Search>(module, "Search")
        .def("__init__",
             [](Search* self, const Chart& chart, const std::vector<Shape>& shapes, std::size_t most_probes) {
                 new (self) Search(chart, false, nullptr, readings_of(shapes), std::vector(shapes.size(), most_probes));
             })
        .def_prop_ro("found_all", &Search::found_all)
        .def("next_round", &Search::next_round)
        .def("absorb", &Search::absorb, without_gil())
        .def("terms", [](Search& self, std::size_t reading) {
            return self.support(reading) ? std::optional(terms_of(*self.support(reading))) : std::nullopt;
        });
}

void bind_numerators(nb::module_& module) {
    module.def("ray_fractions", ray_fractions, without_gil());
    nb::class_<Bounds>(module, "Bounds")
        .def(nb::init<const std::vector<u32>&, std::size_t, std::vector<int>, unsigned, std::string>())
        .def_ro_static("TOTAL", &Bounds::total)
        .def_ro_static("REST", &Bounds::rest)
        .def("measure", &Bounds::measure, without_gil());

    nb::class_<Confirmation>(module, "Confirmation")
        .def(nb::init<u64, std::vector<u64>, std::vector<u64>, const std::vector<u64>&, u64>())
        .def_prop_ro("homogeneous", [](const Confirmation& self) { return self.grades.size() == self.values.size(); });

    nb::class_<Spelling>(module, "Spelling")
        .def_ro_static("UNIT", &Symbol::unit)
        .def_ro_static("ABSENT", &Symbol::absent)
        .def("__init__", [](Spelling* self, const std::vector<std::tuple<std::string, int, int, int>>& entries) {
            std::vector<Symbol> symbols;
            for (const auto& [name, variable, stride, grade] : entries)
                symbols.push_back({name, variable, stride, grade});
            new (self) Spelling{std::make_shared<std::vector<Symbol>>(std::move(symbols))};
        });
    nb::class_<Lifted>(module, "Lifted")
        .def("text", [](const Lifted& self) { return self.lift->text(*self.symbols); })
        .def("coefficients", &Lifted::coefficients);

    nb::class_<Numerators>(module, "Numerators")
        .def("__init__",
             [](Numerators* self, const Bounds& bounds, std::shared_ptr<Program> factors, bool sliced,
                std::shared_ptr<Confirmation> confirmation, const std::vector<u64>& factor_values, unsigned threads) {
                 new (self) Numerators(bounds.readings, factors, sliced, confirmation, factor_values, threads);
             })
        .def("search", &Numerators::search)
        .def("sizes", &Numerators::sizes)
        .def("methods", &Numerators::methods)
        .def("absorb", &Numerators::absorb, without_gil())
        .def("unconfirmed", &Numerators::unconfirmed, without_gil())
        .def("take", take);
}

}  // namespace

void bind_interpolating(nb::module_& module) {
    bind_rounds(module);
    bind_methods(module);
    bind_numerators(module);
}

}  // namespace gfreduce
