// The AVX2 path for primes below 2^63. A product is four of 32 bits, and a sum is reduced once, at its end. Values are
// in Montgomery form with R = 2^96.
#include <immintrin.h>

// GCC would otherwise move each step of a reduction next to its use, and so undo their interleaving.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-ter", "no-tree-reassoc")
#endif

#include "evaluate/interpreter.hpp"

namespace gfreduce {
namespace {

using Vector = __m256i;

Vector times_low(Vector a, Vector b) { return _mm256_mul_epu32(a, b); }
Vector plus(Vector a, Vector b) { return _mm256_add_epi64(a, b); }
Vector upper(Vector a) { return _mm256_srli_epi64(a, 32); }

// A sum of words that may overflow. The sum of their upper halves tells that of the lower.
struct LongSum {
    void add(Vector word) { wrapped = plus(wrapped, word), uppers = plus(uppers, upper(word)); }
    Vector lowers() const { return _mm256_sub_epi64(wrapped, _mm256_slli_epi64(uppers, 32)); }

    Vector wrapped, uppers;
};

struct WideAvx2 {
    using Vector = __m256i;
    struct Sum {
        LongSum low, middle, high;
    };
    struct Digits {
        Vector digits[4];  // In base 2^32, with room for carries.
    };
    static constexpr unsigned width = 4, together = 2, reduced_together = 4, most_terms = 0;

    explicit WideAvx2(std::uint64_t p) : prime(_mm256_set1_epi64x(p)), prime_top(upper(prime)) {
        minus_inverse = _mm256_set1_epi64x(0 - inverse_modulo_word(p));
        const unsigned __int128 r = (static_cast<unsigned __int128>(1) << 96) % p;
        r_squared = _mm256_set1_epi64x(std::uint64_t(r * r % p));
    }

    Vector load(const std::uint64_t* residues) const {
        return times(_mm256_loadu_si256(reinterpret_cast<const Vector*>(residues)), r_squared);
    }

    void store(Vector value, std::uint64_t* residues) const {
        const Vector zero = _mm256_setzero_si256();
        Digits digits[] = {{{value, zero, zero, zero}}};
        reduce(digits, &value);
        _mm256_storeu_si256(reinterpret_cast<Vector*>(residues), value);
    }

    Sum start() const {
        const LongSum empty{_mm256_setzero_si256(), _mm256_setzero_si256()};
        return {empty, empty, empty};
    }

    void add(Sum& sum, Vector a, Vector b) const {
        const Vector a_top = upper(a), b_top = upper(b);
        sum.low.add(times_low(a, b));
        sum.middle.add(plus(times_low(a, b_top), times_low(a_top, b)));
        sum.high.add(times_low(a_top, b_top));
    }

    Digits finish(const Sum& sum) const {
        return {{sum.low.lowers(), plus(sum.low.uppers, sum.middle.lowers()),
                 plus(sum.middle.uppers, sum.high.lowers()), sum.high.uppers}};
    }

    // Three times, a multiple of the prime clears the lowest digit. Each step waits long for the one before, so all
    // sums take it together.
    template <unsigned count>
    [[gnu::always_inline]] void reduce(const Digits (&sums)[count], Vector* results) const {
        Vector lowest[count];
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) lowest[k] = sums[k].digits[0];
#pragma GCC unroll 3
        for (unsigned step = 1; step <= 3; ++step) {
            Vector multiples[count];
#pragma GCC unroll 8
            for (unsigned k = 0; k < count; ++k) {
                multiples[k] = times_low(lowest[k], minus_inverse);
                lowest[k] = plus(upper(plus(lowest[k], _mm256_set1_epi64x(0xffffffff))), sums[k].digits[step]);
            }
#pragma GCC unroll 8
            for (unsigned k = 0; k < count; ++k)
                lowest[k] =
                    plus(plus(lowest[k], times_low(multiples[k], prime_top)), upper(times_low(multiples[k], prime)));
        }
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) {
            const __m256d less = _mm256_castsi256_pd(_mm256_sub_epi64(lowest[k], prime));
            results[k] = _mm256_castpd_si256(_mm256_blendv_pd(less, _mm256_castsi256_pd(lowest[k]), less));
        }
    }

    Vector times(Vector a, Vector b) const {
        Sum sum = start();
        add(sum, a, b);
        const Digits digits[] = {finish(sum)};
        reduce(digits, &a);
        return a;
    }

    Vector prime, prime_top, minus_inverse, r_squared;
};

}  // namespace

void run_wide_avx2(const Block& block, unsigned lanes) { interpret<WideAvx2>(block, lanes); }

}  // namespace gfreduce
