// Monomials with four bits for each exponent. The highest of the four stays clear, so that no sum or difference
// carries.
#pragma once

#include "core/field.hpp"

namespace gfreduce::critical {

constexpr int max_degree = 7;

struct Monomial {
    u128 exponents = 0;  // The last variable has the highest bits.
    int degree = 0;

    static Monomial variable(int number) { return {u128(1) << 4 * number, 1}; }

    bool operator==(const Monomial& other) const { return exponents == other.exponents; }
    // The graded reverse lexicographic order.
    bool operator<(const Monomial& other) const {
        return degree != other.degree ? degree < other.degree : exponents > other.exponents;
    }
    Monomial operator*(const Monomial& other) const { return {exponents + other.exponents, degree + other.degree}; }
    Monomial operator/(const Monomial& other) const { return {exponents - other.exponents, degree - other.degree}; }

    bool divides(const Monomial& other) const { return at_most(other) == spare_bits; }
    bool is_power_of(int number) const { return exponents == u128(degree) << 4 * number; }

    Monomial lcm(const Monomial& other) const {
        const u128 theirs = (at_most(other) >> 3) * 7, larger = (other.exponents & theirs) | (exponents & ~theirs);
        const u64 low_halves = 0x0f0f0f0f0f0f0f0f, both = u64(larger) + u64(larger >> 64);
        return {larger, int(((both & low_halves) + (both >> 4 & low_halves)) * 0x0101010101010101 >> 56)};
    }

    struct Hash {
        std::size_t operator()(const Monomial& m) const {
            return scrambled(u64(m.exponents) + scrambled(u64(m.exponents >> 64)));
        }
    };

private:
    static constexpr u128 spare_bits = u128(0x8888888888888888) << 64 | 0x8888888888888888;

    // The spare bit of each exponent that is at most the other's.
    u128 at_most(const Monomial& other) const { return ((other.exponents | spare_bits) - exponents) & spare_bits; }
};

}  // namespace gfreduce::critical
