#include "derivation.hpp"

namespace gfreduce {

void sort_descendants(std::vector<Descendant>& descendants, Sector sector) {
    std::sort(descendants.begin(), descendants.end(), [&](const Descendant& a, const Descendant& b) {
        return a.offset == b.offset ? a.seed < b.seed : precedes(a.offset, b.offset, sector);
    });
    descendants.erase(std::unique(descendants.begin(), descendants.end()), descendants.end());
}

void Overhangs::assign(const std::vector<Point>& offsets, int size) {
    depth_ = 0;
    for (const Point& offset : offsets)
        for (int i = 0; i < size; ++i) depth_ = std::max(depth_, -offset[i]);
    below_.assign(offsets.size() * depth_, 0);
    for (std::size_t number = 0; number < offsets.size(); ++number)
        for (int i = 0; i < size; ++i)
            for (int k = 0; k < -offsets[number][i]; ++k) below_[number * depth_ + k] |= u32(1) << i;
}

Matrix::Matrix(const Seeds& seeds, Sector sector, const std::vector<Descendant>& rows) {
    PointTable columns;
    columns.number(Point{});
    std::vector<Point> offsets;
    for (const Descendant& row : rows) {
        offsets.push_back(row.offset);
        row_shifts.push_back(reflected(row.offset, sector));
        first_entry.push_back(u32(entries.size()));
        const Seed& seed = seeds.equations[row.seed];
        for (u32 term = 0; term < seed.size(); ++term)
            entries.push_back({columns.number(row_shifts.back() + seed[term].shift), term});
    }
    first_entry.push_back(u32(entries.size()));
    row_overhangs.assign(offsets, seeds.size);

    offsets.clear();
    column_shifts.reserve(columns.size());
    for (u32 column = 0; column < columns.size(); ++column) {
        column_shifts.push_back(columns[column]);
        offsets.push_back(reflected(columns[column], sector));
        above.push_back(precedes(Point{}, offsets.back(), sector));
    }
    column_overhangs.assign(offsets, seeds.size);
}

Derivation::Derivation(std::shared_ptr<const Seeds> seeds, Sector sector, std::vector<Descendant> rows)
    : seeds_(std::move(seeds)), sector_(sector), rows_(std::move(rows)) {
    for (const Descendant& row : rows_)
        if (row.seed >= seeds_->equations.size()) throw std::invalid_argument("a derivation names an unknown seed");
}

}  // namespace gfreduce
