#include <nanobind/ndarray.h>

#include <charconv>

#include "bindings/bindings.hpp"
#include "bindings/interpolating.hpp"
#include "evaluate/sampler.hpp"
#include "evaluate/series.hpp"

namespace gfreduce {
namespace {

using Points = std::vector<std::vector<u64>>;

const Samples& run_points(Sampler& sampler, const Points& points) {
    Table variables(sampler.program().variables, points.size());
    for (u32 variable = 0; variable < sampler.program().variables; ++variable)
        for (std::size_t k = 0; k < points.size(); ++k)
            variables[variable][k] = points[k].at(variable) % sampler.field().prime();
    return sampler.run(std::move(variables));
}

// For each point its outputs, and the node that vanished there if one did.
std::vector<std::pair<std::vector<u64>, std::optional<u32>>> values(Sampler& sampler, const Points& points) {
    const Samples& samples = run_points(sampler, points);
    std::vector<std::pair<std::vector<u64>, std::optional<u32>>> found(points.size());
    for (std::size_t k = 0; k < points.size(); ++k) {
        for (u32 output = 0; output < sampler.program().outputs; ++output)
            found[k].first.push_back(samples.outputs[output][k]);
        if (samples.vanished[k] != none) found[k].second = samples.vanished[k];
    }
    return found;
}

template <class Word>
using Words = nb::ndarray<Word, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Fills `values` with a row of `width` outputs for each row of `points`, and returns the points at which a node
// vanished, each with that node. Their rows are zero.
template <class Word>
std::vector<std::pair<std::size_t, u32>> evaluate(Sampler& sampler, Words<const Word> points, std::size_t count,
                                                  Words<u64> values, std::size_t width) {
    const Program& program = sampler.program();
    if (points.size() != count * program.variables || values.size() != count * width || width > program.outputs)
        throw std::invalid_argument("the arrays do not fit the program");
    const nb::gil_scoped_release release;
    const Field& field = sampler.field();
    std::vector<std::pair<std::size_t, u32>> singular;
    for (std::size_t first = 0, wave = 128 * sampler.threads(); first < count; first += wave) {
        Table variables(program.variables, std::min(wave, count - first));
        const Word* word = points.data() + first * program.variables;
        for (std::size_t k = 0; k < variables.points(); ++k)
            for (u32 variable = 0; variable < program.variables; ++variable, ++word)
                variables[variable][k] =
                    field.residue(std::is_signed_v<Word> ? field.from_integer(*word) : field.from_residue(*word));
        const Samples& samples = sampler.run(std::move(variables));
        for (std::size_t k = 0; k < samples.vanished.size(); ++k) {
            u64* const row = values.data() + (first + k) * width;
            const bool regular = samples.vanished[k] == none;
            for (std::size_t output = 0; output < width; ++output)
                row[output] = regular ? samples.outputs[output][k] : 0;
            if (!regular) singular.emplace_back(first + k, samples.vanished[k]);
        }
    }
    return singular;
}

// For each point, its head and then the first outputs between the pieces; or None if the point is singular.
nb::list texts(Sampler& sampler, const Points& points, const std::vector<std::string>& heads,
               const std::vector<std::string>& pieces) {
    if (pieces.empty() || pieces.size() > sampler.program().outputs + 1 || heads.size() != points.size())
        throw std::invalid_argument("the pieces do not fit the outputs");
    // The lines are written straight into Python's objects, so that no thread copies them while it holds the GIL.
    std::size_t room = 0;
    for (const std::string& piece : pieces) room += piece.size() + 20;
    std::vector<nb::bytes> lines;
    for (const std::string& head : heads) lines.emplace_back(nullptr, head.size() + room);
    std::vector<std::size_t> lengths(points.size());
    {
        const nb::gil_scoped_release release;
        const Samples& samples = run_points(sampler, points);
        for (std::size_t k = 0; k < points.size(); ++k) {
            if (samples.vanished[k] != none) continue;
            char* const start = PyBytes_AS_STRING(lines[k].ptr());
            char* at = std::copy(heads[k].begin(), heads[k].end(), start);
            for (std::size_t output = 0; output < pieces.size(); ++output) {
                at = std::copy(pieces[output].begin(), pieces[output].end(), at);
                if (output + 1 < pieces.size()) at = std::to_chars(at, at + 20, samples.outputs[output][k]).ptr;
            }
            lengths[k] = at - start;
        }
    }
    nb::list result;
    for (std::size_t k = 0; k < points.size(); ++k) {
        PyObject* line = lines[k].release().ptr();
        if (_PyBytes_Resize(&line, Py_ssize_t(lengths[k])) != 0) throw nb::python_error();
        const nb::object owned = nb::steal(line);
        result.append(lengths[k] ? owned : nb::none());
    }
    return result;
}

}  // namespace

void bind_sampling(nb::module_& module) {
    nb::exception<UnluckyPoint>(module, "UnluckyPoint");
    module.def("available_paths", available_paths);

    nb::class_<Program>(module, "Program")
        .def(nb::init<const Graph&, const std::vector<Graph::Value>&, unsigned>(), without_gil())
        .def("restricted", &Program::restricted, without_gil())
        .def_static("from_bytes",
                    [](const nb::bytes& bytes) { return Program(std::string_view(bytes.c_str(), bytes.size())); })
        .def("to_bytes",
             [](const Program& self) {
                 const std::string bytes = self.to_bytes();
                 return nb::bytes(bytes.data(), bytes.size());
             })
        .def_ro("variables", &Program::variables)
        .def_ro("outputs", &Program::outputs)
        .def_ro("products", &Program::products)
        .def_ro("inversions", &Program::inversions)
        .def_ro("slots", &Program::slots);

    nb::class_<Sampler>(module, "Sampler")
        .def(nb::init<std::shared_ptr<Program>, u64, unsigned, const std::string&>())
        .def("values", values, without_gil())
        .def("evaluate_unsigned", evaluate<u64>)
        .def("evaluate_signed", evaluate<i64>)
        .def("texts", texts);

    nb::class_<Series>(module, "Series")
        .def_ro("lowest", &Series::lowest)
        .def_ro("counts", &Series::counts)
        .def_ro("values", &Series::values);
    module.def("series_at", series_at, without_gil());
    module.def("expanded", expanded, without_gil());

    bind_interpolating(module);
}

}  // namespace gfreduce
