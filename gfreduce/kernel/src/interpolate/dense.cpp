#include "interpolate/dense.hpp"

#include <numeric>

namespace gfreduce {
namespace {

// A shape's fibres in lexicographic order, each with the place of its values, which come by rising degree.
struct Layout {
    explicit Layout(const Shape& shape) : axes(shape.degrees.size() - 1) {
        std::vector<int> degrees;
        std::vector<std::size_t> next(shape.reach() + 2);
        shape.for_fibres([&](int degree, const std::vector<int>& fibre, u32 length) {
            exponents.insert(exponents.end(), fibre.begin(), fibre.end());
            degrees.push_back(degree), lengths.push_back(length);
            next[degree + 1] += length;
        });
        std::partial_sum(next.begin(), next.end(), next.begin());
        terms = next.back();
        for (std::size_t fibre = 0; fibre < lengths.size(); ++fibre)
            places.push_back(next[degrees[fibre]]), next[degrees[fibre]] += lengths[fibre];
    }

    const int* of(std::size_t fibre) const { return exponents.data() + fibre * axes; }

    // For each fibre, the one whose exponent on the axis is higher by one, or `none`. That step keeps the order.
    std::vector<u32> successors(std::size_t axis) const {
        std::vector<u32> found(lengths.size(), none);
        for (u32 fibre = 0, lower = 0; fibre < lengths.size(); ++fibre) {
            if (of(fibre)[axis] == 0) continue;
            const auto is_below = [&](const int* other) {
                for (std::size_t i = 0; i < axes; ++i)
                    if (other[i] + (i == axis) != of(fibre)[i]) return false;
                return true;
            };
            while (!is_below(of(lower))) ++lower;
            found[lower] = fibre;
        }
        return found;
    }

    std::size_t axes, terms;
    std::vector<int> exponents;
    std::vector<u32> lengths;
    std::vector<std::size_t> places;
};

}  // namespace

std::map<std::vector<int>, u32> united_fibres(std::vector<Shape> shapes) {
    std::sort(shapes.rbegin(), shapes.rend());
    std::vector<Shape> largest;
    std::map<std::vector<int>, u32> fibres;
    for (const Shape& shape : shapes) {
        if (std::any_of(largest.begin(), largest.end(), [&](const Shape& other) { return other.contains(shape); }))
            continue;
        largest.push_back(shape);
        std::vector<int> key(shape.degrees.size());
        shape.for_fibres([&](int degree, const std::vector<int>& exponents, u32 length) {
            key[0] = degree, std::copy(exponents.begin(), exponents.end(), key.begin() + 1);
            u32& longest = fibres[key];
            longest = std::max(longest, length);
        });
    }
    return fibres;
}

Dense::Dense(const Chart& chart, std::shared_ptr<const Program> factors, std::vector<Reading> readings)
    : Method(empty_round(chart, std::move(factors))) {
    const Field field(chart.prime);
    std::vector<int> degrees(std::max<std::size_t>(chart.positions.size(), 1));
    std::vector<Shape> shapes;
    for (const Reading& reading : round_.readings = std::move(readings)) {
        if (reading.shape.degrees.size() != degrees.size())
            throw std::invalid_argument("a shape has other variables than the chart");
        for (std::size_t i = 0; i < degrees.size(); ++i) degrees[i] = std::max(degrees[i], reading.shape.degrees[i]);
        shapes.push_back(reading.shape);
    }
    for (std::size_t i = 0; i < degrees.size(); ++i)
        axes_.emplace_back(field, chart.positions.empty() ? 0 : chart.base.at(chart.positions[i]), degrees[i] + 1);
    round_.axes = u32(degrees.size() - 1);
    std::vector<u64> start = chart.base;
    for (const auto& [key, length] : united_fibres(std::move(shapes))) {
        for (std::size_t i = 1; i < key.size(); ++i)
            start[chart.positions[i]] = field.add(chart.base[chart.positions[i]], key[i] % chart.prime);
        round_.add_fibre(start, length, key[0], key.data() + 1);
    }
}

// A shape is closed under lowering an exponent, so both steps of Newton's method can be taken one variable at a time.
Image Dense::image(Fourier&, std::size_t reading, std::vector<u64> values) const {
    const Layout layout(round_.readings.at(reading).shape);
    if (values.size() != layout.terms) throw std::invalid_argument("the values do not fit the shape");
    const std::size_t fibres = layout.lengths.size();
    std::vector<std::vector<u32>> successors;
    for (std::size_t axis = 0; axis < layout.axes; ++axis) successors.push_back(layout.successors(axis));
    std::vector<std::pair<u64*, std::size_t>> chain;
    const auto along_axes = [&](auto step) {
        for (std::size_t axis = 0; axis < layout.axes; ++axis)
            for (u32 start = 0; start < fibres; ++start) {
                if (layout.of(start)[axis] != 0) continue;
                chain.clear();
                for (u32 fibre = start; fibre != none; fibre = successors[axis][fibre])
                    chain.emplace_back(&values[layout.places[fibre]], layout.lengths[fibre]);
                step(
                    axes_[axis + 1], [&](std::size_t k) { return chain[k].first; },
                    [&](std::size_t k) { return chain[k].second; });
            }
    };
    for (std::size_t k = 0; k < fibres; ++k) axes_[0].differences(&values[layout.places[k]], layout.lengths[k]);
    along_axes([&](const Newton& axis, auto row, auto width) { axis.differences(chain.size(), row, width); });
    along_axes([&](const Newton& axis, auto row, auto width) { axis.monomials(chain.size(), row, width); });
    for (std::size_t k = 0; k < fibres; ++k) axes_[0].monomials(&values[layout.places[k]], layout.lengths[k]);

    Image image;
    const std::size_t terms = values.size() - std::count(values.begin(), values.end(), 0);
    image.residues.reserve(terms), image.exponents.reserve(terms * axes_.size());
    for (std::size_t fibre = 0; fibre < fibres; ++fibre)
        for (u32 k = 0; k < layout.lengths[fibre]; ++k) {
            if (values[layout.places[fibre] + k] == 0) continue;
            image.residues.push_back(values[layout.places[fibre] + k]);
            image.exponents.push_back(Exponent(k));
            image.exponents.insert(image.exponents.end(), layout.of(fibre), layout.of(fibre) + layout.axes);
        }
    return image;
}

}  // namespace gfreduce
