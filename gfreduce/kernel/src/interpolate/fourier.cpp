#include "interpolate/fourier.hpp"

#include <algorithm>

namespace gfreduce {
namespace {

// A butterfly takes as long as three unreduced products, and a product needs three transforms.
constexpr std::size_t products_per_butterfly = 5;

}  // namespace

Fourier::Fourier(u64 prime) : Residues(prime), depth_(__builtin_ctzll(prime - 1)) {
    u64 nonsquare = 2;
    while (power(nonsquare, (prime - 1) / 2) == 1) ++nonsquare;
    deepest_root_ = power(nonsquare, (prime - 1) >> depth_);
}

u64 Fourier::root(int log_order) const {
    if (log_order > depth_) throw std::invalid_argument("the prime has no root of unity of that order");
    return power(deepest_root_, u64(1) << (depth_ - log_order));
}

// Twiddle k is a root of unity to the power of k's bits in reverse, so one table serves every size.
void Fourier::grow(int log) {
    const auto twiddle = [&](u64 value) { return Twiddle{value, u64((u128(value) << 64) / prime())}; };
    if (twiddles_.empty()) twiddles_ = inverses_ = {twiddle(1)};
    for (std::size_t size; 2 * (size = twiddles_.size()) < std::size_t(1) << log;) {
        const u64 step = root(ceiling_log(size) + 2), back = inverse(step);
        for (std::size_t k = 0; k < size; ++k) {
            twiddles_.push_back(twiddle(times(twiddles_[k].value, step)));
            inverses_.push_back(twiddle(times(inverses_[k].value, back)));
        }
    }
}

// Values grow by twice the prime in each pass, which a word has room for (Harvey, arXiv:1205.2926).
void Fourier::forward(Univariate& values, int log) {
    grow(log);
    const std::size_t size = std::size_t(1) << log;
    values.resize(size);
    const u64 p = prime();
    const auto times = [p](u64 x, Twiddle w) { return x * w.value - u64(u128(x) * w.quotient >> 64) * p; };
    for (std::size_t half = size / 2; half > 0; half /= 2) {
        const Twiddle* twiddle = twiddles_.data();
        for (u64 *x = values.data(), *end = x + size; x != end; x += half) {
            const Twiddle w = *twiddle++;
            for (const u64* middle = x + half; x != middle; ++x) {
                const u64 a = x[0], b = times(x[half], w);
                x[0] = a + b, x[half] = a - b + 2 * p;
            }
        }
    }
    const Twiddle one = twiddles_[0];
    for (u64& value : values) value = times(value, one), value = std::min(value, value - p);
}

void Fourier::backward(Univariate& values, int log) {
    grow(log);
    const std::size_t size = std::size_t(1) << log;
    const u64 p = prime();
    for (std::size_t half = 1; half < size; half *= 2) {
        const Twiddle* twiddle = inverses_.data();
        for (u64 *x = values.data(), *end = x + size; x != end; x += half) {
            const Twiddle w = *twiddle++;
            for (const u64* middle = x + half; x != middle; ++x) {
                const u64 sum = x[0] + x[half], difference = x[0] - x[half] + 2 * p;
                x[0] = std::min(sum, sum - 2 * p);
                x[half] = difference * w.value - u64(u128(difference) * w.quotient >> 64) * p;
            }
        }
    }
    const Field field = *this;
    const u64 scale = from_residue(from_residue(p - ((p - 1) >> log)));
    for (u64& value : values) value = field.mul(value, scale);
}

Univariate Fourier::product(const Univariate& a, const Univariate& b) {
    return a.empty() || b.empty() ? Univariate() : middle_product(a, b, 0, a.size() + b.size() - 1);
}

Univariate Fourier::middle_product(const Univariate& a, const Univariate& b, std::size_t first, std::size_t count) {
    Univariate result(count);
    const std::size_t size = a.size() + b.size() - 1;
    if (a.empty() || b.empty() || first >= size) return result;
    // A cyclic product may wrap round onto the coefficients below `first`.
    const int log = ceiling_log(std::max({size - first, first + count, a.size(), b.size()}));
    const std::size_t direct = std::min(count * std::min(a.size(), b.size()), a.size() * b.size());
    if (direct <= products_per_butterfly * (log + 2) << log) {
        for (std::size_t k = first; k < std::min(first + count, size); ++k) {
            const std::size_t low = k < b.size() ? 0 : k + 1 - b.size(), high = std::min(k + 1, a.size());
            result[k - first] = dot<-1>(&a[low], &b[k - low], high - low);
        }
        return result;
    }
    Univariate left = a, right = b;
    forward(left, log), forward(right, log);
    for (std::size_t k = 0; k < left.size(); ++k) left[k] = mul(left[k], right[k]);
    backward(left, log);
    std::copy_n(left.begin() + first, count, result.begin());
    return result;
}

}  // namespace gfreduce
