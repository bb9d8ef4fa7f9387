#include "interpolate/abscissae.hpp"

#include <algorithm>

#include "evaluate/sampler.hpp"

namespace gfreduce {
namespace {

// The costs are in unreduced products, of which a butterfly is worth three.
double horner_cost(std::size_t points, std::size_t coefficients) { return 1.4 * points * (coefficients + 40); }

double coset_cost(std::size_t coefficients, int log_order) {
    return log_order > 40 ? 1e30 : (1.5 * ceiling_log(coefficients) + 8) * double(u64(1) << log_order);
}

double tree_cost(std::size_t points, std::size_t coefficients) {
    const double log = ceiling_log(points);
    return 25 * log * log * double(std::max(points, coefficients)) + 1e5;
}

u64 reversed_bits(u64 number, int bits) {
    u64 reversed = 0;
    for (; bits > 0; --bits, number /= 2) reversed = 2 * reversed + number % 2;
    return reversed;
}

// Calls visit(coset, log, values) for each coset of the 2^log-th roots of unity among the 2^log_order-th that
// `wanted` accepts. Value number reversed_bits(j) is that at the exponent coset + j 2^(log_order - log).
template <class Wanted, class Visit>
void for_cosets(Fourier& fourier, const Univariate& polynomial, int log, int log_order, Wanted wanted, Visit visit) {
    const Field field = fourier;
    const u64 root = field.from_residue(fourier.root(log_order));
    std::vector<u64> steps(polynomial.size(), field.one());
    for (std::size_t k = 1; k < steps.size(); ++k) steps[k] = field.mul(steps[k - 1], root);
    Univariate turned = polynomial, values;
    for (u64 coset = 0; coset < u64(1) << (log_order - log); ++coset) {
        if (wanted(coset)) {
            values.assign(std::size_t(1) << log, 0);
            for (std::size_t k = 0, mask = values.size() - 1; k < turned.size(); ++k)
                values[k & mask] = field.add(values[k & mask], turned[k]);
            fourier.forward(values, log);
            visit(coset, values);
        }
        for (std::size_t k = 0; k < turned.size(); ++k) turned[k] = field.mul(turned[k], steps[k]);
    }
}

// The polynomial whose roots are the squares of the given one's.
Univariate graeffe(Fourier& fourier, const Univariate& polynomial) {
    Univariate parts[2];
    for (std::size_t k = 0; k < polynomial.size(); ++k) parts[k % 2].push_back(polynomial[k]);
    Univariate result = fourier.product(parts[0], parts[0]);
    const Univariate odd = fourier.product(parts[1], parts[1]);
    result.resize(polynomial.size());
    for (std::size_t k = 0; k < odd.size(); ++k) result[k + 1] = fourier.sub(result[k + 1], odd[k]);
    return result;
}

// The first terms of 1 / series, whose constant term is one, by Newton's iteration.
Univariate reciprocal(Fourier& fourier, const Univariate& series, std::size_t count) {
    Univariate result{1};
    for (std::size_t known; (known = result.size()) < count;) {
        const std::size_t more = std::min(known, count - known);
        const Univariate head(series.begin(), series.begin() + std::min(series.size(), known + more));
        for (u64 term : fourier.middle_product(result, fourier.middle_product(result, head, known, more), 0, more))
            result.push_back(fourier.neg(term));
    }
    return result;
}

}  // namespace

Abscissae::Abscissae(Fourier& fourier, std::vector<u64> exponents, int log_order)
    : fourier_(fourier), exponents_(std::move(exponents)), log_order_(log_order) {
    // Each digit of an exponent has a table of powers.
    constexpr int digit_bits = 5;
    points_.assign(exponents_.size(), 1);
    u64 base = fourier.from_residue(fourier.root(log_order)), powers[1 << digit_bits];
    for (int shift = 0; shift < log_order; shift += digit_bits) {
        u64 running = fourier.one();
        for (u64& power : powers) power = running, running = fourier.mul(running, base);
        base = running;
        for (std::size_t k = 0; k < points_.size(); ++k)
            points_[k] = fourier.mul(points_[k], powers[(exponents_[k] >> shift) % (1 << digit_bits)]);
    }
}

double Abscissae::cost(std::size_t points, std::size_t coefficients, int log_order) {
    return std::min(
        {horner_cost(points, coefficients), coset_cost(coefficients, log_order), tree_cost(points, coefficients)});
}

std::vector<u64> Abscissae::values(const Univariate& polynomial) {
    const double least = cost(points_.size(), polynomial.size(), log_order_);
    if (least == horner_cost(points_.size(), polynomial.size())) return by_horner(polynomial);
    return least == coset_cost(polynomial.size(), log_order_) ? by_cosets(polynomial) : by_tree(polynomial);
}

std::vector<u64> Abscissae::by_horner(const Univariate& polynomial) const {
    constexpr std::size_t block = 16, together = 2;
    const Field field = fourier_;
    Univariate padded = polynomial;
    padded.resize((padded.size() + block - 1) / block * block);
    std::vector<u64> values(points_.size() + together);
    for (std::size_t first = 0; first < points_.size(); first += together) {
        u64 powers[together][block + 1], running[together] = {};
        for (std::size_t lane = 0; lane < together; ++lane) {
            u64* row = powers[lane];
            row[0] = field.one(), row[1] = field.from_residue(points_[std::min(first + lane, points_.size() - 1)]);
            for (std::size_t k = 2; k <= block; ++k) row[k] = field.mul(row[k / 2], row[k - k / 2]);
        }
        for (const u64* terms = padded.data() + padded.size(); terms != padded.data();) {
            terms -= block;
            for (std::size_t lane = 0; lane < together; ++lane) {
                u128 sum = 0;
                for (std::size_t k = 0; k < block; ++k) sum += u128(terms[k]) * powers[lane][k];
                running[lane] = field.reduce(sum + u128(running[lane]) * powers[lane][block]);
            }
        }
        std::copy_n(running, together, &values[first]);
    }
    values.resize(points_.size());
    return values;
}

std::vector<u64> Abscissae::by_cosets(const Univariate& polynomial) const {
    const int log = std::min(ceiling_log(polynomial.size()), log_order_), spare = log_order_ - log;
    std::vector<std::vector<u32>> members(std::size_t(1) << spare);
    for (u32 k = 0; k < exponents_.size(); ++k) members[exponents_[k] % members.size()].push_back(k);
    std::vector<u64> values(points_.size());
    const auto wanted = [&](u64 coset) { return !members[coset].empty(); };
    for_cosets(fourier_, polynomial, log, log_order_, wanted, [&](u64 coset, const Univariate& all) {
        for (u32 k : members[coset]) values[k] = all[reversed_bits(exponents_[k] >> spare, log)];
    });
    return values;
}

void Abscissae::build_tree() {
    if (!tree_.empty()) return;
    tree_.emplace_back();
    for (u64 point : points_) tree_[0].push_back({fourier_.neg(point), 1});
    if (points_.empty()) tree_[0].push_back({1});
    while (tree_.back().size() > 1) {
        const std::vector<Univariate>& below = tree_.back();
        std::vector<Univariate> level;
        for (std::size_t k = 0; k < below.size(); k += 2)
            level.push_back(k + 1 < below.size() ? fourier_.product(below[k], below[k + 1]) : below[k]);
        tree_.push_back(std::move(level));
    }
}

// Each node holds the first terms in 1/z of polynomial / its product, the highest power of z last (Bernstein's scaled
// remainder tree).
std::vector<u64> Abscissae::by_tree(const Univariate& polynomial) {
    build_tree();
    const std::size_t count = points_.size(), size = std::max(polynomial.size(), count);
    Univariate inverse = reciprocal(fourier_, {tree_.back()[0].rbegin(), tree_.back()[0].rend()}, size);
    std::reverse(inverse.begin(), inverse.end());
    std::vector<Univariate> fractions{fourier_.middle_product(polynomial, inverse, size - 1, count)};
    for (std::size_t level = tree_.size() - 1; level-- > 0;) {
        const std::vector<Univariate>& nodes = tree_[level];
        std::vector<Univariate> below(nodes.size());
        for (std::size_t k = 0; k < nodes.size(); ++k)
            below[k] = (k ^ 1) < nodes.size() ? fourier_.middle_product(fractions[k / 2], nodes[k ^ 1],
                                                                        nodes[k ^ 1].size() - 1, nodes[k].size() - 1)
                                              : fractions[k / 2];
        fractions = std::move(below);
    }
    std::vector<u64> values;
    for (const Univariate& fraction : fractions) values.push_back(fraction[0]);
    return values;
}

// The sum of sums[j] / z^(j+1) is that of c[t] / (z - point[t]), so the c are its residues.
std::vector<u64> Abscissae::coefficients(const std::vector<u64>& sums) {
    const std::size_t count = points_.size();
    if (sums.size() <= count) throw std::invalid_argument("too few sums");
    if (vanishing_.empty()) build_tree(), vanishing_ = tree_.back()[0];
    if (fourier_.dot(vanishing_.data(), sums.data(), count + 1) != 0)
        throw UnluckyPoint("the probes do not fit the terms");
    if (reciprocal_slopes_.empty()) {
        Univariate derivative(count);
        for (std::size_t k = 0; k < count; ++k) derivative[k] = fourier_.times(vanishing_[k + 1], k + 1);
        std::vector<u64> slopes = values(derivative);
        if (std::count(slopes.begin(), slopes.end(), 0)) throw UnluckyPoint("two terms have the same ratio");
        for (u64& slope : slopes) slope = fourier_.from_residue(slope);
        invert_all(fourier_, reciprocal_slopes_ = std::move(slopes));
    }
    std::vector<u64> found =
        values(fourier_.middle_product(vanishing_, {sums.rend() - count, sums.rend()}, count, count));
    for (std::size_t k = 0; k < count; ++k) found[k] = fourier_.mul(found[k], reciprocal_slopes_[k]);
    return found;
}

// Graeffe's steps square the roots until their group is small enough to search. On the way back each root has two
// square roots to try (Grenet, van der Hoeven and Lecerf).
std::vector<u64> unit_roots(Fourier& fourier, const Univariate& polynomial, int log_order) {
    const std::size_t size = polynomial.size();
    std::vector<Univariate> squared{polynomial};
    for (; log_order > 0 && coset_cost(size, log_order - 1) > Abscissae::cost(2 * size, size, 64); --log_order)
        squared.push_back(graeffe(fourier, squared.back()));
    std::vector<u64> roots;
    const int log = std::min(ceiling_log(size), log_order);
    const auto all = [](u64) { return true; };
    for_cosets(fourier, squared.back(), log, log_order, all, [&](u64 coset, const Univariate& values) {
        for (std::size_t k = 0; k < values.size(); ++k)
            if (values[k] == 0) roots.push_back(coset + (reversed_bits(k, log) << (log_order - log)));
    });
    for (squared.pop_back(); !squared.empty(); squared.pop_back(), ++log_order) {
        std::vector<u64> candidates = roots;
        for (u64 root : roots) candidates.push_back(root + (u64(1) << log_order));
        const std::vector<u64> values = Abscissae(fourier, candidates, log_order + 1).values(squared.back());
        roots.clear();
        for (std::size_t k = 0; k < values.size(); ++k)
            if (values[k] == 0) roots.push_back(candidates[k]);
    }
    return roots;
}

std::optional<u64> unit_logarithm(const Fourier& fourier, u64 value, int log_order) {
    u64 exponent = 0, step = fourier.inverse(fourier.root(log_order));
    for (int bit = 0; bit < log_order; ++bit, step = fourier.times(step, step))
        if (fourier.power(value, u64(1) << (log_order - 1 - bit)) != 1)
            exponent |= u64(1) << bit, value = fourier.times(value, step);
    return value == 1 ? std::optional(exponent) : std::nullopt;
}

}  // namespace gfreduce
