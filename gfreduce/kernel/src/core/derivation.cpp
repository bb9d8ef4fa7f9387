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

Matrix::Matrix(const Derivation& derivation)
    : walls(derivation.is_dotless() ? ~derivation.sector() : ~u32(0)), high_columns{0} {
    const SeedEquations& equations = derivation.equations();
    const std::vector<Descendant>& rows = derivation.rows();
    const Sector sector = derivation.sector();
    std::size_t terms = 0;
    for (const Descendant& row : rows) terms += equations.list[row.equation].size();
    PointTable columns(terms + 1);
    columns.number(Point{});
    above.reserve(terms + 1), entries.reserve(terms);
    row_shifts.reserve(rows.size()), first_entry.reserve(rows.size() + 1), first_low_entry.reserve(rows.size());
    above.push_back(false);
    decltype(entries) low;
    for (const Descendant& row : rows) {
        row_shifts.push_back(reflected(row.offset, sector));
        first_entry.push_back(u32(entries.size())), low.clear();
        const SeedEquation& equation = equations.list[row.equation];
        for (u32 term = 0; term < equation.size(); ++term) {
            const u32 column = columns.number(row_shifts.back() + equation[term].shift);
            if (column == above.size() && above.emplace_back(derivation.is_above(columns[column])))
                high_columns.push_back(column);
            (column == 0 || above[column] ? entries : low).push_back({column, term});
        }
        first_low_entry.push_back(u32(entries.size()));
        entries.insert(entries.end(), low.begin(), low.end());
    }
    first_entry.push_back(u32(entries.size()));
    column_shifts = std::move(columns).points();
    column_shifts.shrink_to_fit();
    row_overhangs.assign(row_shifts, sector);
    column_overhangs.assign(column_shifts, sector);
}

Derivation::Derivation(std::shared_ptr<const SeedEquations> equations, const Order& order, std::vector<Descendant> rows,
                       std::shared_ptr<const SectorSet> dotless_in)
    : equations_(std::move(equations)), order_(order), rows_(std::move(rows)), dotless_in_(std::move(dotless_in)) {
    for (const Descendant& row : rows_)
        if (row.equation >= equations_->list.size())
            throw std::invalid_argument("a derivation names an unknown equation");
}

bool Derivation::is_above(const Point& shift) const {
    if (const Sector pinched = sector_of(Point{} - shift) & sector(); pinched && dotless_in_)
        return (sector_of(shift) & sector()) && dotless_in_->contains(sector() ^ pinched);
    return (dotless_in_ && (sector_of(shift) & sector())) || order_.precedes(Point{}, reflected(shift, sector()));
}

}  // namespace gfreduce
