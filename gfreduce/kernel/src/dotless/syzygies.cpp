#include "dotless/syzygies.hpp"

#include <optional>

#include "core/layered_echelon.hpp"
#include "core/threads.hpp"

namespace gfreduce::dotless {
namespace {

// Operators on the maximal cut, as rows. There an operator is known by its slopes, which are its vector field, unless
// it holds no derivative.
class CutRows {
public:
    CutRows(Sampled& arithmetic, const Setting& setting)
        : arithmetic_(arithmetic), setting_(setting), sum_(arithmetic.field()) {}

    void add_multiple(const Operator<u64>& of, const Point& monomial) { append(of, monomial, rows.terms), close(); }

    // `numbers` tell the products apart, so that each is put on the cut once.
    void add_sum(const std::vector<Product>& products, const std::vector<u32>& numbers,
                 const std::vector<u64>& multipliers) {
        for (std::size_t k = 0; k < products.size(); ++k) {
            // With two lines in its monomial, a product has nothing on the cut.
            if (setting_.dots(products[k].shift()) < -1) continue;
            if (numbers[k] >= of_product_.size()) of_product_.resize(numbers[k] + 1);
            std::optional<std::vector<SparseTerm>>& known = of_product_[numbers[k]];
            if (!known) {
                append(sum_of(arithmetic_, setting_, {products[k]}, {arithmetic_.one()}), Point{}, known.emplace());
                sum_.resize(columns());
            }
            sum_.add(known->data(), known->data() + known->size(), multipliers[k]);
        }
        sum_.resize(columns());
        u32 top = columns();
        for (SparseTerm term; (term = sum_.take_highest(top, 0)).column != none;) rows.terms.push_back(term);
        close();
    }

    u32 columns() const { return u32(is_slope_.size()); }

    SparseRows rows;

private:
    void append(const Operator<u64>& of, const Point& monomial, std::vector<SparseTerm>& terms) {
        const std::size_t width = setting_.equations->size + 1;
        for (const auto& term : of.terms) {
            if (!setting_.is_on_cut(term.shift)) continue;
            const std::size_t first = shifts_.number(monomial + term.shift) * width;
            if (first == places_.size()) places_.resize(first + width, none);
            const auto add = [&](int part, u64 value) {
                u32& column = places_[first + part];
                if (column == none) column = columns(), is_slope_.push_back(part > 0);
                terms.push_back({column, value});
            };
            for (u32 k = term.first_slope; k < term.end_slope; ++k) add(1 + of.slopes[k].first, of.slopes[k].second);
            if (term.constant) add(0, term.constant);
        }
    }

    void close() {
        const auto first = rows.terms.begin() + rows.starts.back(), last = rows.terms.end();
        const auto is_constant = [&](const SparseTerm& term) { return !is_slope_[term.column]; };
        if (!std::all_of(first, last, is_constant)) rows.terms.erase(std::remove_if(first, last, is_constant), last);
        rows.close();
    }

    Sampled& arithmetic_;
    const Setting& setting_;
    PointTable shifts_;
    std::vector<u32> places_;  // The column of each shift's constant and slopes.
    std::vector<char> is_slope_;
    std::vector<std::optional<std::vector<SparseTerm>>> of_product_;
    Accumulator sum_;
};

}  // namespace

Operators::Operators(Sampled& arithmetic, const Setting& setting, Syzygies& syzygies)
    : arithmetic_(arithmetic), setting_(setting), syzygies_(syzygies) {
    for (u32 equation = 0; equation < setting.equations->list.size(); ++equation) {
        plain_.push_back({{Product(Point{}, equation)}});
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
    SparseRows rows;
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
        const Point shift = product.shift();
        const auto divides = [&](const Point& monomial) { return !sector_of(shift - monomial); };
        if (std::any_of(leading[product.equation].begin(), leading[product.equation].end(), divides)) continue;
        if (row % 16 == 0) check_interrupt();
        if (echelon.add_if_new(rows.begin(row), rows.end(row), row) != none) continue;
        leading[product.equation].push_back(shift);
        if (-shift.degree() < degree) continue;
        std::vector<SparseTerm> tagged(rows.begin(row), rows.end(row));
        tagged.push_back({row, arithmetic_.one()});
        sort_by_column(tagged.data(), tagged.data() + tagged.size());
        auto combination = echelon.combination(echelon.add(tagged.data(), tagged.data() + tagged.size(), row));
        std::sort(combination.begin(), combination.end());
        Generator& generator = found.emplace_back();
        for (const auto& [source, multiplier] : combination) {
            generator.syzygy.products.push_back(products[source]);
            generator.numbers.push_back(source), generator.multipliers.push_back(multiplier);
        }
    }
    std::stable_sort(found.begin(), found.end(), [](const Generator& a, const Generator& b) {
        return a.multipliers.size() < b.multipliers.size();
    });
    return found;
}

// A generator is kept, the shortest first, if it adds something on the maximal cut to the multiples of the others.
void Operators::search(int degree) {
    CutRows cut(arithmetic_, setting_);
    SparseRows& rows = cut.rows;
    for (u32 number = u32(plain_.size()); number < size(); ++number)
        for (int extra = 0; syzygy(number).degree() + extra <= degree; ++extra)
            for (const Point& monomial : setting_.monomials(~setting_.sector, extra))
                cut.add_multiple(operators_[number], monomial);
    const u32 known = rows.size();
    std::vector<Generator> candidates = generators(degree);
    for (const Generator& each : candidates) cut.add_sum(each.syzygy.products, each.numbers, each.multipliers);
    LayeredEchelon echelon(arithmetic_, cut.columns());
    for (u32 row = 0; row < rows.size(); ++row) {
        if (row % 16 == 0) check_interrupt();
        if (echelon.add_if_new(rows.begin(row), rows.end(row), row) == none || row < known) continue;
        Generator& kept = candidates[row - known];
        operators_.push_back(sum_of(arithmetic_, setting_, kept.syzygy.products, kept.multipliers));
        syzygies_.list.push_back(std::move(kept.syzygy));
    }
}

}  // namespace gfreduce::dotless
