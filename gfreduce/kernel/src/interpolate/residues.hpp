// Arithmetic on plain residues modulo a prime below 2^50, whose products can be added up unreduced.
#pragma once

#include <utility>
#include <vector>

#include "core/field.hpp"

namespace gfreduce {

// Plain residues, from the constant term up.
using Univariate = std::vector<u64>;

inline void trim(Univariate& polynomial) {
    while (!polynomial.empty() && polynomial.back() == 0) polynomial.pop_back();
}

// `base` and the result are in Montgomery form. This holds for any prime.
inline u64 raised(const Field& field, u64 base, u64 exponent) {
    u64 result = field.one();
    for (; exponent; exponent /= 2, base = field.mul(base, base))
        if (exponent % 2) result = field.mul(result, base);
    return result;
}

// Inverts each element, with one division for all. They are in Montgomery form, and none is zero.
inline void invert_all(const Field& field, std::vector<u64>& elements) {
    std::vector<u64> before(elements.size());
    u64 running = field.one();
    for (std::size_t k = 0; k < elements.size(); ++k) before[k] = running, running = field.mul(running, elements[k]);
    running = field.inv(running);
    for (std::size_t k = elements.size(); k-- > 0;)
        running = field.mul(running, std::exchange(elements[k], field.mul(running, before[k])));
}

class Residues : public Field {
public:
    explicit Residues(u64 prime) : Field(prime) {
        if (prime >> 50) throw std::invalid_argument("the primes of interpolation must be below 2^50");
    }

    u64 times(u64 a, u64 b) const { return from_residue(mul(a, b)); }
    u64 power(u64 base, u64 exponent) const { return residue(raised(*this, from_residue(base), exponent)); }
    u64 inverse(u64 a) const { return residue(inv(from_residue(a))); }

    u64 of_wide(u128 wide) const {
        if (u64(wide >> 64) >= prime()) wide = u128(u64(wide >> 64) % prime()) << 64 | u64(wide);
        return from_residue(reduce(wide));
    }

    // The sum of a[k] b[k step], for fewer than 2^28 terms.
    template <int step = 1>
    u64 dot(const u64* a, const u64* b, std::ptrdiff_t count) const {
        u128 even = 0, odd = 0;
        std::ptrdiff_t k = 0;
        for (; k + 1 < count; k += 2) even += u128(a[k]) * b[k * step], odd += u128(a[k + 1]) * b[(k + 1) * step];
        if (k < count) even += u128(a[k]) * b[k * step];
        return of_wide(even + odd);
    }
};

}  // namespace gfreduce
