#include "interpolate/sparse.hpp"

namespace gfreduce {

// Fibre j is at point j of the progression, and has j for its degree and its one exponent. A polynomial takes one fibre
// more than it has in its support, as a check of that.
Sparse::Sparse(std::shared_ptr<const Progression> progression, std::shared_ptr<const Program> factors,
               std::vector<Reading> readings, std::vector<Support> supports)
    : Method(empty_round(progression->chart(), std::move(factors))),
      progression_(std::move(progression)),
      supports_(std::move(supports)) {
    const Chart& chart = progression_->chart();
    const Field field(chart.prime);
    const u32 known =
        std::any_of(supports_.begin(), supports_.end(), [](auto& each) { return !each.residues.empty(); });
    std::vector<u32> lengths;
    for (std::size_t k = 0; k < readings.size(); ++k) {
        const int count = int(supports_.at(k).exponents.size() / chart.positions.size());
        const u32 slices = slices_.emplace_back(progression_->sliced() ? readings[k].shape.degrees[0] + 1 : 1);
        const int probed = slices - known;
        readings[k].shape = {{std::max(probed - 1, 0), count}, probed ? count : -1, count + probed};
        if (probed == 0) continue;
        lengths.resize(std::max<std::size_t>(lengths.size(), count + 1));
        lengths[count] = std::max<u32>(lengths[count], probed);
    }
    for (std::size_t j = lengths.size(); j-- > 1;) lengths[j - 1] = std::max(lengths[j - 1], lengths[j]);
    round_.readings = std::move(readings), round_.axes = 1;
    int j = 0;
    for (std::vector<u64>& point : progression_->points(0, lengths.size())) {
        point[round_.position] = field.add(point[round_.position], known);
        round_.add_fibre(point, lengths[j], j, &j), ++j;
    }
    axis_.emplace(field, chart.base[round_.position], (lengths.empty() ? 0 : lengths[0]) + 1);
}

Image Sparse::image(Fourier& fourier, std::size_t reading, std::vector<u64> values) const {
    const Support& support = supports_.at(reading);
    const std::size_t width = progression_->chart().positions.size(), count = support.exponents.size() / width;
    std::vector<std::vector<u64>> slices;
    if (!support.residues.empty()) slices.push_back(support.residues);
    const std::size_t probed = slices_[reading] - slices.size();
    if (values.size() != probed * (count + 1)) throw std::invalid_argument("the values do not fit the support");
    if (probed) {
        Abscissae abscissae = progression_->abscissae(fourier, support.exponents);
        const std::vector<u64> reciprocals = progression_->reciprocals(support.exponents);
        std::vector<u64> sums(count + 1);
        for (std::size_t slice = 0; slice < probed; ++slice) {
            for (std::size_t j = 0; j <= count; ++j) sums[j] = values[j * probed + slice];
            std::vector<u64>& found = slices.emplace_back(abscissae.coefficients(sums));
            for (std::size_t k = 0; k < count; ++k) found[k] = fourier.mul(found[k], reciprocals[k]);
        }
    }
    const auto row = [&](std::size_t k) { return slices[k].data(); };
    const auto row_width = [&](std::size_t) { return count; };
    axis_->differences(slices.size(), row, row_width), axis_->monomials(slices.size(), row, row_width);

    Image image;
    image.residues.reserve(count * slices.size()), image.exponents.reserve(count * slices.size() * width);
    for (std::size_t k = 0; k < count; ++k)
        for (std::size_t slice = 0; slice < slices.size(); ++slice) {
            if (slices[slice][k] == 0) continue;
            const Exponent* monomial = &support.exponents[k * width];
            image.residues.push_back(slices[slice][k]);
            image.exponents.push_back(Exponent(monomial[0] + slice));
            image.exponents.insert(image.exponents.end(), monomial + 1, monomial + width);
        }
    return image;
}

}  // namespace gfreduce
