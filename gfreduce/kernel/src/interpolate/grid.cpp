#include "interpolate/grid.hpp"

#include <map>
#include <set>

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// The samples that are held at once, before each output takes those that it needs.
constexpr std::size_t samples_at_once = 1 << 23;

}  // namespace

std::size_t Shape::size() const {
    // counts[k] is the number of fibres of degree k in the variables so far.
    std::vector<double> counts(std::min(rest, total) + 1);
    counts[0] = 1;
    for (std::size_t i = 1; i < degrees.size(); ++i) {
        for (std::size_t k = 1; k < counts.size(); ++k) counts[k] += counts[k - 1];
        for (std::size_t k = counts.size(); k-- > std::size_t(degrees[i]) + 1;) counts[k] -= counts[k - degrees[i] - 1];
    }
    double terms = 0;
    for (std::size_t k = 0; k < counts.size(); ++k) terms += counts[k] * (std::min(degrees[0], total - int(k)) + 1);
    return std::size_t(std::min(terms, 1e18));
}

Grid::Grid(std::vector<Shape> shapes, std::vector<u64> start, const Field& field)
    : shapes_(std::move(shapes)), start_(std::move(start)) {
    PointTable table;
    std::vector<int> degrees(start_.size());
    for (const Shape& shape : std::set<Shape>(shapes_.begin(), shapes_.end())) {
        if (shape.degrees.size() != start_.size())
            throw std::invalid_argument("a shape has other variables than the grid");
        for (std::size_t i = 0; i < degrees.size(); ++i) degrees[i] = std::max(degrees[i], shape.degrees[i]);
        shape.for_fibres([&](const Point& exponents, u32 length) {
            const u32 number = table.number(exponents);
            if (number == fibres_.size()) fibres_.push_back({exponents, 0});
            fibres_[number].length = std::max(fibres_[number].length, length);
        });
        check_interrupt();
    }
    std::sort(fibres_.begin(), fibres_.end(), [](const Fibre& a, const Fibre& b) { return a.exponents < b.exponents; });
    for (const Fibre& fibre : fibres_) points_ += fibre.length;
    for (std::size_t i = 0; i < degrees.size(); ++i) axes_.emplace_back(field, start_[i], degrees[i] + 1);
}

std::vector<u64> Grid::image(Sampler& sampler, const std::vector<u32>& positions, const std::vector<u64>& base,
                             const std::function<void(std::size_t)>& advance) const {
    const Program& program = sampler.program();
    if (program.outputs != shapes_.size() || base.size() != program.variables || positions.size() != start_.size() ||
        *std::max_element(positions.begin(), positions.end()) >= base.size())
        throw std::invalid_argument("the program does not fit the grid");
    std::vector<std::size_t> first{0};
    for (const Shape& shape : shapes_) first.push_back(first.back() + shape.size());
    std::vector<u64> values(first.back());
    std::vector<std::size_t> next = first;
    const std::size_t wave =
        std::max<std::size_t>(256 * sampler.threads(), std::min<std::size_t>(samples_at_once / first.size(), 4096));

    for (auto begin = fibres_.begin(), end = begin; begin != fibres_.end(); begin = end) {
        std::size_t count = 0;
        std::vector<int> degrees;
        for (; end != fibres_.end() && (count == 0 || count + end->length <= wave); ++end)
            count += end->length, degrees.push_back(end->exponents.degree());
        Table variables(base.size(), count);
        for (std::size_t variable = 0; variable < base.size(); ++variable)
            std::fill_n(variables[variable], count, base[variable]);
        for (std::size_t i = 0; i < positions.size(); ++i) {
            u64* row = variables[positions[i]];
            for (auto fibre = begin; fibre != end; ++fibre)
                for (u32 k = 0; k < fibre->length; ++k)
                    *row++ = sampler.field().add(start_[i], i == 0 ? k : fibre->exponents[i]);
        }
        const Table& samples = sampler.run_regular(std::move(variables));
        parallel_for(shapes_.size(), sampler.threads(), [&](unsigned, std::size_t output) {
            const u64* row = samples[output];
            std::size_t at = next[output];
            for (auto fibre = begin; fibre != end; row += fibre++->length) {
                const u32 length = shapes_[output].length(fibre->exponents, degrees[fibre - begin]);
                std::copy_n(row, length, values.data() + at);
                at += length;
            }
            next[output] = at;
        });
        advance(count);
    }
    parallel_for(shapes_.size(), sampler.threads(),
                 [&](unsigned, std::size_t output) { interpolate(shapes_[output], &values[first[output]]); });
    return values;
}

// A shape is closed under lowering an exponent, so both steps of Newton's method can be taken one variable at a time.
void Grid::interpolate(const Shape& shape, u64* values) const {
    PointTable table;
    std::vector<std::pair<u64*, u32>> rows, chain;
    shape.for_fibres([&](const Point& exponents, u32 length) {
        table.number(exponents);
        rows.emplace_back(values, length);
        values += length;
    });
    const auto along_axes = [&](auto step) {
        for (std::size_t i = 1; i < axes_.size(); ++i)
            for (u32 start = 0; start < table.size(); ++start) {
                if (table[start][i] != 0) continue;
                chain.clear();
                u32 number;
                for (Point exponents = table[start]; (number = table.find(exponents)) != none; ++exponents[i])
                    chain.push_back(rows[number]);
                step(
                    axes_[i], [&](std::size_t k) { return chain[k].first; },
                    [&](std::size_t k) { return std::size_t(chain[k].second); });
            }
    };
    for (const auto& [row, length] : rows) axes_[0].differences(row, length);
    along_axes([&](const Newton& axis, auto row, auto width) { axis.differences(chain.size(), row, width); });
    along_axes([&](const Newton& axis, auto row, auto width) { axis.monomials(chain.size(), row, width); });
    for (const auto& [row, length] : rows) axes_[0].monomials(row, length);
}

}  // namespace gfreduce
