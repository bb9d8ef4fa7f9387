#include "dotless/syzygies.hpp"

#include "core/layered_echelon.hpp"
#include "core/threads.hpp"

namespace gfreduce::dotless {
namespace {

// Sparse rows, kept until the number of their columns is known.
struct Rows {
    std::vector<SparseTerm> terms;
    std::vector<std::size_t> starts{0};

    void close() {
        sort_by_column(terms.data() + starts.back(), terms.data() + terms.size());
        starts.push_back(terms.size());
    }
    u32 size() const { return u32(starts.size() - 1); }
    const SparseTerm* begin(u32 row) const { return terms.data() + starts[row]; }
    const SparseTerm* end(u32 row) const { return begin(row + 1); }
};

}  // namespace

Operators::Operators(Sampled& arithmetic, const Setting& setting, Syzygies& syzygies)
    : arithmetic_(arithmetic), setting_(setting), syzygies_(syzygies) {
    for (u32 equation = 0; equation < setting.equations->list.size(); ++equation) {
        plain_.push_back({{{Point{}, equation}}});
        operators_.push_back(sum_of(arithmetic, setting, plain_.back().products, {arithmetic.one()}));
    }
}

void Operators::extend(int degree) {
    Conditions<Sampled> conditions(arithmetic_);
    while (size() < plain_.size() + syzygies_.list.size() && syzygy(size()).degree() <= degree)
        operators_.push_back(operator_of(arithmetic_, conditions, setting_, syzygy(size())));
    while (syzygies_.degree < degree) search(syzygies_.degree + 1), ++syzygies_.degree;
}

// A product whose dotted terms those before it can cancel leads a generator, and its multiples lead nothing new.
std::vector<Operators::Generator> Operators::generators(int degree) {
    std::vector<Product> products;
    for (int each = 0; each <= degree; ++each)
        for (const Point& monomial : setting_.monomials(~u32(0), each))
            for (u32 equation = 0; equation < plain_.size() && !setting_.annihilates(monomial); ++equation)
                products.push_back({monomial, equation});
    // Each product has a column of its own below the dotted terms. It is added only once those are known to cancel.
    const u32 count = u32(products.size());
    PointTable dotted;
    Rows rows;
    for (const Product& product : products) {
        for_dotted_terms(arithmetic_, setting_, product, [&](const Point& shift, u64 value) {
            rows.terms.push_back({count + dotted.number(shift), value});
        });
        rows.close();
    }
    LayeredEchelon echelon(arithmetic_, count + dotted.size());
    std::vector<std::vector<Point>> leading(plain_.size());
    std::vector<Generator> found;
    for (u32 row = 0; row < count; ++row) {
        const Product& product = products[row];
        const auto divides = [&](const Point& monomial) { return !sector_of(product.shift - monomial); };
        if (std::any_of(leading[product.equation].begin(), leading[product.equation].end(), divides)) continue;
        if (row % 16 == 0) check_interrupt();
        if (echelon.add(rows.begin(row), rows.end(row), row) != none) continue;
        leading[product.equation].push_back(product.shift);
        if (-product.shift.degree() < degree) continue;
        std::vector<SparseTerm> tagged(rows.begin(row), rows.end(row));
        tagged.insert(tagged.begin(), {row, arithmetic_.one()});
        auto combination = echelon.combination(echelon.add(tagged.data(), tagged.data() + tagged.size(), row));
        std::sort(combination.begin(), combination.end());
        Generator& generator = found.emplace_back();
        for (const auto& [source, weight] : combination)
            generator.syzygy.products.push_back(products[source]), generator.multipliers.push_back(weight);
    }
    std::stable_sort(found.begin(), found.end(), [](const Generator& a, const Generator& b) {
        return a.multipliers.size() < b.multipliers.size();
    });
    return found;
}

// A generator is kept, the shortest first, if it adds something on the maximal cut to the multiples of the others.
void Operators::search(int degree) {
    const u32 width = u32(setting_.equations->size) + 1;
    PointTable shifts;
    std::vector<u32> columns;
    u32 used = 0;
    Rows rows;
    // There an operator is known by its slopes, which are its vector field, unless it holds no derivative.
    const auto add_row = [&](const Operator<u64>& of, const Point& monomial) {
        for (const auto& term : of.terms) {
            if (!setting_.is_on_cut(term.shift)) continue;
            const std::size_t first = std::size_t(shifts.number(monomial + term.shift)) * width;
            if (first == columns.size()) columns.resize(first + width, none);
            const auto add = [&](u32& column, u64 value) {
                rows.terms.push_back({column == none ? column = used++ : column, value});
            };
            for (u32 k = term.first_slope; k < term.end_slope; ++k)
                add(columns[first + 1 + of.slopes[k].first], of.slopes[k].second);
            if (of.slopes.empty()) add(columns[first], term.constant);
        }
        rows.close();
    };
    for (u32 number = u32(plain_.size()); number < size(); ++number)
        for (int extra = 0; syzygy(number).degree() + extra <= degree; ++extra)
            for (const Point& monomial : setting_.monomials(~setting_.sector, extra))
                add_row(operators_[number], monomial);
    const u32 known = rows.size();
    std::vector<Generator> candidates = generators(degree);
    for (const Generator& candidate : candidates) {
        // With two lines in its monomial, a product has nothing on the cut.
        std::vector<u64> multipliers = candidate.multipliers;
        for (std::size_t k = 0; k < multipliers.size(); ++k)
            if (setting_.dots(candidate.syzygy.products[k].shift) < -1) multipliers[k] = 0;
        add_row(sum_of(arithmetic_, setting_, candidate.syzygy.products, multipliers, true), Point{});
    }
    LayeredEchelon echelon(arithmetic_, used);
    for (u32 row = 0; row < rows.size(); ++row) {
        if (row % 16 == 0) check_interrupt();
        if (echelon.add(rows.begin(row), rows.end(row), row) == none || row < known) continue;
        Generator& kept = candidates[row - known];
        operators_.push_back(sum_of(arithmetic_, setting_, kept.syzygy.products, kept.multipliers));
        syzygies_.list.push_back(std::move(kept.syzygy));
    }
}

}  // namespace gfreduce::dotless
