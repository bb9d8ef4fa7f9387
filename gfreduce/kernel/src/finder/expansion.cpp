#include "finder/expansion.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// About the least that an elimination takes. It is charged first, so that a hopeless one is not begun.
constexpr i64 terms_per_row_squared = 20;

}  // namespace

Expander::Expander(std::shared_ptr<const SeedEquations> equations, std::shared_ptr<const SectorSet> nonzero_sectors,
                   std::vector<nanobind::object> constants, std::vector<nanobind::object> thetas, nanobind::object unit)
    : equations_(std::move(equations)),
      nonzero_sectors_(std::move(nonzero_sectors)),
      constants_(std::move(constants)),
      thetas_(std::move(thetas)),
      unit_(std::move(unit)),
      one_(unit_ / unit_) {
    if (constants_.size() < equations_->constants || thetas_.size() != std::size_t(equations_->size))
        throw std::invalid_argument("the polynomials do not fit the seeds");
}

// A term's zero-index operator, braided through the row's shift. Each distinct one is built once.
const Polynomial& Expander::zero_index(const SeedTerm& term, const Site& indices, const Point& shift, u32 free,
                                       Sector sector) {
    summands_.clear();
    for (const auto& [position, constant] : term.parts) {
        const int number = position < 0 ? 1 : int(indices[position]) + shift[position];
        // A free index is nu = theta + 1 on a line and nu = -theta elsewhere, and `indices` has it at theta = 0.
        if (position >= 0 && free >> position & 1)
            summands_.push_back({constant, has_line(sector, position) ? 1 : -1, position, number});
        else
            summands_.push_back({constant, 0, 0, number});
    }
    if (const auto known = zero_indices_.find(summands_); known != zero_indices_.end()) return known->second;
    Polynomial sum;
    for (const auto& [constant, sign, position, number] : summands_) {
        nanobind::object factor = unit_ * nanobind::int_(number);
        if (sign) factor = sign > 0 ? factor + thetas_[position] : factor - thetas_[position];
        sum = sum + Polynomial(constants_[constant] * factor);
    }
    return zero_indices_[summands_] = sum;
}

void Expander::fill_columns(const Derivation& derivation, const Face& face) {
    const Matrix& matrix = derivation.matrix();
    const Sector sector = derivation.sector();
    Site corner{};
    for (const auto& [position, value] : face.fixed) corner[position] = value;
    const Site indices = indices_at(corner, sector);
    const u32 free = face.free();
    offsets_.clear();
    for (const Point& shift : matrix.column_shifts) offsets_.push_back(reflected(shift, sector));
    columns_.resize(std::max(columns_.size(), offsets_.size()));
    for (std::size_t column = 0; column < offsets_.size(); ++column) columns_[column].clear();
    for (u32 row = 0; row < derivation.rows().size(); ++row) {
        const SeedEquation& equation = equations_->list.at(derivation.rows()[row].equation);
        for (u32 at = matrix.first_entry[row]; at < matrix.first_entry[row + 1]; ++at) {
            const auto [column, term] = matrix.entries[at];
            if (const Polynomial& entry = zero_index(equation[term], indices, matrix.row_shifts[row], free, sector))
                columns_[column].emplace_back(row, entry);
        }
    }
}

Expander::Split Expander::split_columns(const Derivation& derivation, const Face& face) {
    const Sector sector = derivation.sector();
    std::vector<u32> highest_first, boundary;
    for (u32 column = 0; column < offsets_.size(); ++column)
        if (!columns_[column].empty()) highest_first.push_back(column);
    std::sort(highest_first.begin(), highest_first.end(),
              [&](u32 a, u32 b) { return derivation.order().precedes(offsets_[b], offsets_[a]); });
    Split split;
    for (u32 column : highest_first) {
        Sector lost = 0;
        for (const auto& [position, value] : face.fixed)
            lost |= Sector(value + offsets_[column][position] < 0) << position;
        lost &= sector;
        if (derivation.matrix().above[column] && !(lost & derivation.matrix().walls))
            split.conditions.push_back(columns_[column]);
        else if (!lost)
            split.terms.push_back(column);
        else if (nonzero_sectors_->contains(sector & ~lost))
            boundary.push_back(column);
    }
    split.terms.insert(split.terms.end(), boundary.begin(), boundary.end());
    return split;
}

std::optional<Expanded> Expander::expand(const Derivation& derivation, const Face& face, i64 terms) try {
    const u32 rows = u32(derivation.rows().size());
    Budget budget(terms);
    budget.spend(terms_per_row_squared * rows * rows);
    fill_columns(derivation, face);
    Split split = split_columns(derivation, face);
    const auto multipliers = exact_multipliers(std::move(split.conditions), columns_[0], rows, one_, budget);
    Expanded expanded;
    expanded.multipliers.reserve(rows), expanded.terms.reserve(split.terms.size());
    for (u32 row = 0; row < rows; ++row)
        if (multipliers[row]) expanded.multipliers.emplace_back(derivation.rows()[row].offset, multipliers[row]);

    // Many terms of a row have the same zero-index operator.
    std::vector<std::vector<std::pair<PyObject*, Polynomial>>> products(rows);
    const auto product = [&](u32 row, const Polynomial& entry) {
        for (const auto& [known, result] : products[row])
            if (known == entry.object().ptr()) return result;
        return products[row].emplace_back(entry.object().ptr(), budget.product(entry, multipliers[row])).second;
    };
    std::vector<Polynomial> coefficients;
    for (u32 column : split.terms) {
        check_interrupt();
        Polynomial sum;
        for (const auto& [row, entry] : columns_[column])
            if (multipliers[row]) sum = sum + product(row, entry);
        if (sum) coefficients.push_back(expanded.terms.emplace_back(offsets_[column], sum).second);
    }
    expanded.content = budget.content(std::move(coefficients));
    return expanded;
} catch (const OverBudget&) {
    return std::nullopt;
}

}  // namespace gfreduce
