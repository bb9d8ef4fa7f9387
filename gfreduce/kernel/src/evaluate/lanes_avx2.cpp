// The AVX2 path. Residues are doubles of either sign, and a fused multiply-add recovers what a product rounds away.
#include <immintrin.h>

#include "evaluate/interpreter.hpp"

namespace gfreduce {
namespace {

// Values stay within about half the prime of zero, and products within the prime, so that a sum of a value and four
// products is an integer below 2^53 and exact.
struct Avx2 {
    using Vector = __m256d;
    using Sum = __m256d;
    static constexpr unsigned width = 4, together = 4, reduced_together = 0;

    explicit Avx2(std::uint64_t p) : prime(_mm256_set1_pd(double(p))), reciprocal(_mm256_set1_pd(1 / double(p))) {}

    Vector load(const std::uint64_t* residues) const {
        const __m256d bits = _mm256_castsi256_pd(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(residues)));
        return finish(_mm256_sub_pd(_mm256_or_pd(bits, two_52()), two_52()));
    }

    void store(Vector value, std::uint64_t* residues) const {
        value = _mm256_add_pd(value, _mm256_and_pd(_mm256_cmp_pd(value, _mm256_setzero_pd(), _CMP_LT_OQ), prime));
        const __m256d bits = _mm256_xor_pd(_mm256_add_pd(value, two_52()), two_52());
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(residues), _mm256_castpd_si256(bits));
    }

    Sum start() const { return _mm256_setzero_pd(); }

    void add(Sum& sum, Vector a, Vector b, std::uint32_t term) const {
        const __m256d high = _mm256_mul_pd(a, b), low = _mm256_fmsub_pd(a, b, high);
        sum = _mm256_add_pd(sum, _mm256_add_pd(finish(high), low));
        if (term % 4 == 3) sum = finish(sum);
    }

    Vector finish(Sum sum) const {
        const __m256d quotient =
            _mm256_round_pd(_mm256_mul_pd(sum, reciprocal), _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
        return _mm256_fnmadd_pd(quotient, prime, sum);
    }

    Vector times(Vector a, Vector b) const {
        Sum sum = start();
        add(sum, a, b, 0);
        return finish(sum);
    }

    static __m256d two_52() { return _mm256_set1_pd(0x1p52); }

    __m256d prime, reciprocal;
};

}  // namespace

void run_avx2(const Block& block, unsigned lanes) { interpret<Avx2>(block, lanes); }

}  // namespace gfreduce
