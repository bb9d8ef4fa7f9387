#include "dotless/syzygies.hpp"

#include "core/threads.hpp"

namespace gfreduce::dotless {
namespace {

// The monomials up to a degree in the denominators at `positions`, as shifts, in an order that products preserve.
std::vector<Point> monomials(const std::vector<int>& positions, int degree) {
    std::vector<std::pair<Point, std::size_t>> found{{Point{}, positions.size()}};
    std::vector<Point> shifts;
    for (std::size_t first = 0; degree-- > 0;) {
        const std::size_t end = found.size();
        for (std::size_t k = 0; k < positions.size(); ++k)
            for (std::size_t at = first; at < end; ++at)
                if (found[at].second <= k || first == 0) {
                    Point shift = found[at].first;
                    --shift[positions[k]];
                    found.emplace_back(shift, k);
                }
        first = end;
    }
    for (const auto& each : found) shifts.push_back(each.first);
    return shifts;
}

std::vector<int> positions_in(u32 bits, int size) {
    std::vector<int> positions;
    for (int i = 0; i < size; ++i)
        if (bits >> i & 1) positions.push_back(i);
    return positions;
}

// Sparse rows over columns that are numbered as they appear.
struct Rows {
    std::vector<SparseTerm> terms;
    std::vector<std::size_t> starts{0};

    void close() { starts.push_back(terms.size()); }
    u32 add_to(SparseEchelon& echelon, u32 row) const {
        return echelon.add(terms.data() + starts[row], terms.data() + starts[row + 1], row);
    }
};

// A product whose dotted terms those before it can cancel leads a syzygy. Its multiples lead multiples of that.
std::vector<Syzygy> generators(Sampled& arithmetic, const Setting& setting, int degree) {
    const int size = setting.seeds->size;
    static const int mode = getenv("MON") ? atoi(getenv("MON")) : 0;
    std::vector<int> positions = positions_in(mode ? ~setting.sector : setting.sector, size);
    for (int i : positions_in(mode ? setting.sector : ~setting.sector, size)) positions.push_back(i);
    std::vector<Product> products;
    PointTable dotted;
    Rows rows;
    for (const Point& monomial : monomials(positions, degree)) {
        if (setting.annihilates(monomial)) continue;
        for (u32 seed = 0; seed < setting.seeds->equations.size(); ++seed) {
            for (const SeedTerm& term : setting.seeds->equations[seed]) {
                if (!setting.adds_dot(monomial + term.shift)) continue;
                u64 value = 0;
                for (const auto& part : term.parts)
                    value = arithmetic.add(value, arithmetic.multiple(part.constant, 1));
                rows.terms.push_back({dotted.number(monomial + term.shift), value});
            }
            rows.close(), products.push_back({monomial, seed});
        }
    }
    // Each product has a column of its own below the dotted terms. It is added only once those are known to cancel.
    const u32 count = u32(products.size());
    for (SparseTerm& term : rows.terms) term.column += count;
    SparseEchelon echelon(arithmetic, count + dotted.size());
    std::vector<std::vector<Point>> leading(setting.seeds->equations.size());
    std::vector<Syzygy> found;
    for (u32 row = 0; row < count; ++row) {
        const auto& [monomial, seed] = products[row];
        const auto divides = [&, &monomial = monomial](const Point& other) { return !sector_of(monomial - other); };
        if (std::any_of(leading[seed].begin(), leading[seed].end(), divides)) continue;
        if (row % 16 == 0) check_interrupt();
        if (rows.add_to(echelon, row) != none) continue;
        leading[seed].push_back(monomial);
        std::vector<SparseTerm> tagged(rows.terms.begin() + rows.starts[row],
                                       rows.terms.begin() + rows.starts[row + 1]);
        tagged.push_back({row, arithmetic.one()});
        std::vector<u32> sources = echelon.sources(echelon.add(tagged.data(), tagged.data() + tagged.size(), row));
        std::sort(sources.begin(), sources.end());
        Syzygy& syzygy = found.emplace_back();
        for (u32 source : sources) syzygy.push_back(products[source]);
    }
    return found;
}

}  // namespace

std::vector<Found> find_syzygies(Sampled& arithmetic, const Setting& setting, int degree) {
    const int size = setting.seeds->size;
    struct Candidate : Found {
        int degree;
        std::size_t length;
    };
    std::vector<Candidate> candidates;
    for (Syzygy& syzygy : generators(arithmetic, setting, degree)) {
        // A multiple of the lines vanishes on the maximal cut, but for the terms that lower a dot.
        const auto on_cut = [&](const Product& product) { return setting.dots(product.shift) >= -1; };
        if (std::none_of(syzygy.begin(), syzygy.end(), on_cut)) continue;
        Candidate candidate{{std::move(syzygy), {}}, 0, 0};
        if (combine(arithmetic, setting, candidate.syzygy, candidate.combined) != Outcome::solved) continue;
        candidate.degree = -candidate.syzygy.back().shift.degree();
        for (const auto& term : candidate.combined.terms) candidate.length += !setting.annihilates(term.shift);
        candidates.push_back(std::move(candidate));
    }
    std::stable_sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
        return std::pair(a.degree, a.length) < std::pair(b.degree, b.length);
    });

    // On the cut, an operator is known by its slopes, which are its vector field, unless it holds no derivative.
    const std::vector<int> numerators = positions_in(~setting.sector, size);
    std::vector<std::pair<u32, Point>> multiples;
    for (int total = 0; total <= degree; ++total)
        for (const bool own : {false, true})
            for (u32 number = 0; number < candidates.size(); ++number)
                if (const int extra = total - candidates[number].degree; own ? extra == 0 : extra > 0)
                    for (const Point& monomial : monomials(numerators, extra))
                        if (monomial.degree() == -extra) multiples.emplace_back(number, monomial);
    PointTable shifts;
    shifts.number(Point{});
    const std::size_t most_shifts = monomials(numerators, degree + 2).size() * (numerators.size() + 1);
    SparseEchelon echelon(arithmetic, u32(most_shifts * 2));
    std::map<std::pair<u32, int>, u32> columns;
    std::vector<char> kept(candidates.size());
    std::vector<SparseTerm> terms;
    for (const auto& [number, monomial] : multiples) {
        const bool own = monomial.degree() == 0;
        if (!own && !kept[number]) continue;
        const auto& all = candidates[number].combined.terms;
        const bool algebraic =
            std::all_of(all.begin(), all.end(), [](const auto& term) { return term.slopes.empty(); });
        terms.clear();
        for (const auto& term : all) {
            if ((sector_of(term.shift) | sector_of(Point{} - term.shift)) & setting.sector) continue;
            const u32 shift = shifts.number(monomial + term.shift);
            const auto add = [&](int position, u64 value) {
                terms.push_back({columns.try_emplace({shift, position}, u32(columns.size())).first->second, value});
            };
            for (const auto& [position, slope] : term.slopes) add(position, slope);
            if (algebraic) add(-1, term.constant);
        }
        if (columns.size() > most_shifts * 2) throw std::logic_error("columns");
        if (echelon.add(terms.data(), terms.data() + terms.size(), 0) != none && own) kept[number] = true;
    }
    std::vector<Found> found;
    for (u32 number = 0; number < candidates.size(); ++number)
        if (kept[number]) found.push_back(std::move(candidates[number]));
    return found;
}

}  // namespace gfreduce::dotless
