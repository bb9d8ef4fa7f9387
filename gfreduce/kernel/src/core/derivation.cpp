#include "core/derivation.hpp"

namespace gfreduce {

void sort_descendants(std::vector<Descendant>& descendants, const Order& order) {
    std::sort(descendants.begin(), descendants.end(), [&](const Descendant& a, const Descendant& b) {
        return a.offset == b.offset ? a.equation < b.equation : order.precedes(a.offset, b.offset);
    });
    descendants.erase(std::unique(descendants.begin(), descendants.end()), descendants.end());
}

void Overhangs::assign(const std::vector<Point>& shifts, Sector sector) {
    Point lowest{};
    for (const Point& shift : shifts) {
        const Point offset = reflected(shift, sector);
        for (int i = 0; i < max_indices; ++i) lowest[i] = std::min(lowest[i], offset[i]);
    }
    depth_ = -*std::min_element(lowest.begin(), lowest.end());
    below_.clear();
    below_.reserve(shifts.size() * depth_);
    for (const Point& shift : shifts) {
        Point beyond = reflected(shift, ~sector);
        for (int k = 0; k < depth_; ++k) {
            below_.push_back(sector_of(beyond));
            for (auto& entry : beyond) --entry;
        }
    }
}

Matrix::Matrix(const SeedEquations& equations, const Order& order, const std::vector<Descendant>& rows)
    : high_columns{0} {
    const Sector sector = order.sector();
    std::size_t terms = 0;
    for (const Descendant& row : rows) terms += equations.list[row.equation].size();
    PointTable columns(terms + 1);
    columns.number(Point{});
    above.reserve(terms + 1), entries.reserve(terms);
    row_shifts.reserve(rows.size()), first_entry.reserve(rows.size() + 1), first_low_entry.reserve(rows.size());
    above.push_back(false);
    for (const Descendant& row : rows) {
        row_shifts.push_back(reflected(row.offset, sector));
        u32 low = first_entry.emplace_back(entries.size());
        const SeedEquation& equation = equations.list[row.equation];
        for (u32 term = 0; term < equation.size(); ++term) {
            const u32 column = columns.number(row_shifts.back() + equation[term].shift);
            if (column == above.size() &&
                above.emplace_back(order.precedes(Point{}, reflected(columns[column], sector))))
                high_columns.push_back(column);
            entries.insert(column == 0 || above[column] ? entries.begin() + low++ : entries.end(), {column, term});
        }
        first_low_entry.push_back(low);
    }
    first_entry.push_back(u32(entries.size()));
    column_shifts = std::move(columns).points();
    column_shifts.shrink_to_fit();
    row_overhangs.assign(row_shifts, sector);
    column_overhangs.assign(column_shifts, sector);
}

Derivation::Derivation(std::shared_ptr<const SeedEquations> equations, const Order& order, std::vector<Descendant> rows)
    : equations_(std::move(equations)), order_(order), rows_(std::move(rows)) {
    for (const Descendant& row : rows_)
        if (row.equation >= equations_->list.size()) throw std::invalid_argument("a derivation names an unknown equation");
}

}  // namespace gfreduce
