// The AVX-512 IFMA paths. Values are in Montgomery form with R = 2^104, and a sum is reduced once, at its end.
#include <immintrin.h>

#include "evaluate/interpreter.hpp"

namespace gfreduce {
namespace {

using Vector = __m512i;

Vector low(Vector sum, Vector a, Vector b) { return _mm512_madd52lo_epu64(sum, a, b); }
Vector high(Vector sum, Vector a, Vector b) { return _mm512_madd52hi_epu64(sum, a, b); }
Vector plus(Vector a, Vector b) { return _mm512_add_epi64(a, b); }
Vector upper(Vector a) { return _mm512_maskz_srli_epi64(0xff, a, 52); }
Vector zero() { return _mm512_setzero_si512(); }

// A wide value has a second limb above its low 52 bits. Values may pass the prime, by less than 2^33.
template <bool wide>
struct Ifma {
    using Vector = __m512i;
    struct Sum {
        Vector limbs[3];
    };
    static constexpr unsigned width = 8, together = 4, reduced_together = 0, most_terms = 0;

    explicit Ifma(std::uint64_t p) : prime(_mm512_set1_epi64(p)), prime_top(upper(prime)) {
        minus_inverse = _mm512_set1_epi64(0 - inverse_modulo_word(p));
        const unsigned __int128 r = (static_cast<unsigned __int128>(1) << 104) % p;
        r_squared = _mm512_set1_epi64(std::uint64_t(r * r % p));
    }

    Vector load(const std::uint64_t* residues) const { return times(_mm512_loadu_si512(residues), r_squared); }

    void store(Vector value, std::uint64_t* residues) const {
        value = times(value, _mm512_set1_epi64(1));
        _mm512_storeu_si512(residues,
                            _mm512_mask_sub_epi64(value, _mm512_cmpge_epu64_mask(value, prime), value, prime));
    }

    Sum start() const { return {{zero(), zero(), zero()}}; }

    void add(Sum& sum, Vector a, Vector b) const {
        sum.limbs[0] = low(sum.limbs[0], a, b);
        if constexpr (wide) {
            const Vector a_top = upper(a), b_top = upper(b);
            sum.limbs[1] = plus(sum.limbs[1], low(low(high(zero(), a, b), a, b_top), a_top, b));
            sum.limbs[2] = plus(sum.limbs[2], low(high(high(zero(), a, b_top), a_top, b), a_top, b_top));
        } else {
            sum.limbs[1] = high(sum.limbs[1], a, b);
        }
    }

    // Twice, a multiple of the prime clears the lowest limb.
    Vector finish(Sum sum) const {
        auto [first, second, third] = sum.limbs;
        Vector multiple = low(zero(), first, minus_inverse);
        second = plus(high(second, multiple, prime), upper(low(first, multiple, prime)));
        if constexpr (wide) second = low(second, multiple, prime_top), third = high(third, multiple, prime_top);
        multiple = low(zero(), second, minus_inverse);
        const Vector carry = upper(low(second, multiple, prime));
        if constexpr (!wide) return high(carry, multiple, prime);
        third = plus(low(high(third, multiple, prime), multiple, prime_top), carry);
        return plus(third, _mm512_maskz_slli_epi64(0xff, high(zero(), multiple, prime_top), 52));
    }

    Vector times(Vector a, Vector b) const {
        Sum sum = start();
        add(sum, a, b);
        return finish(sum);
    }

    Vector prime, prime_top, minus_inverse, r_squared;
};

}  // namespace

void run_ifma(const Block& block, unsigned lanes) { interpret<Ifma<false>>(block, lanes); }
void run_wide_ifma(const Block& block, unsigned lanes) { interpret<Ifma<true>>(block, lanes); }

}  // namespace gfreduce
