// The AVX2 path. Residues are doubles of either sign, and a fused multiply-add recovers what a product rounds away.
#include <immintrin.h>

// GCC would otherwise move each step of a reduction next to its use, and so undo their interleaving.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-ter", "no-tree-reassoc")
#endif

#include "evaluate/interpreter.hpp"

namespace gfreduce {
namespace {

// Values stay within about half the prime of zero, so a product is at most about 2^98. The high part of a sum starts at
// 1.5 2^102. Seven products leave its exponent alone, so each is rounded to a multiple of 2^50, and what the rounding
// drops is exact and goes to the low part. That stays below 2^53.
struct Avx2 {
    using Vector = __m256d;
    struct Sum {
        Vector high, low;
    };
    using Digits = Sum;
    static constexpr unsigned width = 4, together = 4, reduced_together = 4, most_terms = 7;

    explicit Avx2(std::uint64_t p) : prime(_mm256_set1_pd(double(p))), reciprocal(_mm256_set1_pd(1 / double(p))) {}

    Vector load(const std::uint64_t* residues) const {
        const __m256d bits = _mm256_castsi256_pd(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(residues)));
        const Vector value = _mm256_sub_pd(_mm256_or_pd(bits, two_52()), two_52());
        return _mm256_sub_pd(value,
                             _mm256_and_pd(_mm256_cmp_pd(_mm256_add_pd(value, value), prime, _CMP_GT_OQ), prime));
    }

    void store(Vector value, std::uint64_t* residues) const {
        value = _mm256_add_pd(value, _mm256_and_pd(_mm256_cmp_pd(value, _mm256_setzero_pd(), _CMP_LT_OQ), prime));
        const __m256d bits = _mm256_xor_pd(_mm256_add_pd(value, two_52()), two_52());
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(residues), _mm256_castpd_si256(bits));
    }

    Sum start() const { return {offset(), _mm256_setzero_pd()}; }

    void add(Sum& sum, Vector a, Vector b) const {
        asm("" : "+x"(a), "+x"(b));  // Or each is loaded twice.
        const Vector high = _mm256_fmadd_pd(a, b, sum.high);
        sum.low = _mm256_add_pd(sum.low, _mm256_fmadd_pd(a, b, _mm256_sub_pd(sum.high, high)));
        sum.high = high;
    }

    template <unsigned count>
    [[gnu::always_inline]] void resume(Sum (&sums)[count]) const {
        Vector values[count];
        reduce(sums, values);
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) sums[k] = {offset(), values[k]};
    }

    Digits finish(Sum sum) const { return sum; }

    // Each step waits long for the one before, so all sums take it together.
    template <unsigned count>
    [[gnu::always_inline]] void reduce(const Digits (&sums)[count], Vector* results) const {
        Vector values[count];
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) values[k] = _mm256_sub_pd(sums[k].high, offset());
        centre(values);
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) values[k] = _mm256_add_pd(values[k], sums[k].low);
        centre(values);
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) results[k] = values[k];
    }

    // For integers below 2^51 times the prime. Adding 1.5 2^52 rounds a quotient.
    template <unsigned count>
    [[gnu::always_inline]] void centre(Vector (&values)[count]) const {
        const Vector rounder = _mm256_set1_pd(0x1.8p52);
        Vector quotients[count];
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) quotients[k] = _mm256_fmadd_pd(values[k], reciprocal, rounder);
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) quotients[k] = _mm256_sub_pd(quotients[k], rounder);
#pragma GCC unroll 8
        for (unsigned k = 0; k < count; ++k) values[k] = _mm256_fnmadd_pd(quotients[k], prime, values[k]);
    }

    Vector times(Vector a, Vector b) const {
        Sum sums[] = {start()};
        add(sums[0], a, b);
        reduce(sums, &a);
        return a;
    }

    static __m256d two_52() { return _mm256_set1_pd(0x1p52); }
    static __m256d offset() { return _mm256_set1_pd(0x1.8p102); }

    __m256d prime, reciprocal;
};

}  // namespace

void run_avx2(const Block& block, unsigned lanes) { interpret<Avx2>(block, lanes); }

}  // namespace gfreduce
