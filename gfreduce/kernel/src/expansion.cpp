#include "expansion.hpp"

namespace gfreduce {
namespace {

// About the least that an elimination takes. It is charged first, so that a hopeless one is not begun.
constexpr i64 terms_per_row_squared = 20;

}  // namespace

Expander::Expander(std::shared_ptr<const Seeds> seeds, std::vector<Sector> nonzero_sectors,
                   std::vector<nanobind::object> constants, std::vector<nanobind::object> thetas, nanobind::object unit)
    : seeds_(std::move(seeds)),
      nonzero_sectors_(std::move(nonzero_sectors)),
      constants_(std::move(constants)),
      thetas_(std::move(thetas)),
      unit_(std::move(unit)),
      one_(unit_ / unit_) {
    if (constants_.size() < seeds_->constants || thetas_.size() != std::size_t(seeds_->size))
        throw std::invalid_argument("the polynomials do not fit the seeds");
}

// A term's zero-index operator, braided through the row's shift. Each part is a constant times (±theta + k).
const Polynomial& Expander::zero_index(const SeedTerm& term, const Site& indices, const Point& shift, u32 free,
                                       Sector sector) {
    key_.clear();
    for (const auto& [position, constant] : term.parts) {
        const bool is_free = position >= 0 && free >> position & 1;
        key_ += char32_t(constant);
        key_ += char32_t(!is_free ? 0 : has_line(sector, position) ? position + 1 : -position - 1);
        key_ += char32_t(position < 0 ? 1 : indices[position] + shift[position]);
    }
    if (const auto known = zero_indices_.find(key_); known != zero_indices_.end()) return known->second;
    Polynomial sum;
    for (auto part = key_.begin(); part != key_.end(); part += 3) {
        const int theta = int(part[1]);
        nanobind::object factor = unit_ * nanobind::int_(int(part[2]));
        if (theta) factor = theta > 0 ? factor + thetas_[theta - 1] : factor - thetas_[-theta - 1];
        sum = sum + Polynomial(constants_[part[0]] * factor);
    }
    return zero_indices_[key_] = sum;
}

std::vector<ExactColumn> Expander::columns(const Derivation& derivation, const Site& corner, u32 free) {
    const Matrix& matrix = derivation.matrix();
    const Site indices = indices_at(corner, derivation.sector());
    std::vector<ExactColumn> found(matrix.column_shifts.size());
    for (u32 row = 0; row < derivation.rows().size(); ++row) {
        const Seed& seed = seeds_->equations.at(derivation.rows()[row].seed);
        for (u32 at = matrix.first_entry[row]; at < matrix.first_entry[row + 1]; ++at) {
            const auto [column, term] = matrix.entries[at];
            if (const auto& entry = zero_index(seed[term], indices, matrix.row_shifts[row], free, derivation.sector()))
                found[column].emplace_back(row, entry);
        }
    }
    return found;
}

std::optional<Expanded> Expander::expand(const Derivation& derivation, const Face& face, i64 terms) try {
    const Sector sector = derivation.sector();
    const u32 rows = u32(derivation.rows().size());
    Budget budget(terms);
    budget.spend(terms_per_row_squared * rows * rows);
    Site corner{};
    for (const auto& [position, value] : face.fixed) corner[position] = value;
    const std::vector<ExactColumn> entries = columns(derivation, corner, face.free());

    std::vector<Point> offsets;
    std::vector<u32> highest_first, lower, boundary;
    for (const Point& shift : derivation.matrix().column_shifts) {
        if (!entries[offsets.size()].empty()) highest_first.push_back(u32(offsets.size()));
        offsets.push_back(reflected(shift, sector));
    }
    std::sort(highest_first.begin(), highest_first.end(),
              [&](u32 a, u32 b) { return precedes(offsets[b], offsets[a], sector); });
    std::vector<ExactColumn> conditions;
    for (u32 column : highest_first) {
        Sector lost = 0;
        for (const auto& [position, value] : face.fixed)
            lost |= Sector(value + offsets[column][position] < 0) << position;
        if (lost &= sector) {
            if (nonzero_sectors_.contains(sector & ~lost)) boundary.push_back(column);
        } else if (derivation.matrix().above[column]) {
            conditions.push_back(entries[column]);
        } else {
            lower.push_back(column);
        }
    }
    lower.insert(lower.end(), boundary.begin(), boundary.end());

    const std::vector<Polynomial> multipliers =
        exact_multipliers(std::move(conditions), entries[0], rows, one_, budget);
    Expanded expanded;
    for (u32 row = 0; row < rows; ++row)
        if (multipliers[row]) expanded.multipliers.emplace_back(derivation.rows()[row].offset, multipliers[row]);
    std::vector<Polynomial> coefficients;
    for (u32 column : lower)
        if (const Polynomial coefficient = combined(entries[column], multipliers, budget))
            coefficients.push_back(expanded.terms.emplace_back(offsets[column], coefficient).second);
    expanded.content = budget.content(std::move(coefficients));
    return expanded;
} catch (const OverBudget&) {
    return std::nullopt;
}

}  // namespace gfreduce
