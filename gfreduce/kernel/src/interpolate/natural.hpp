// Natural numbers of any size, with just what lifting needs.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/field.hpp"

namespace gfreduce {

class Natural {
public:
    explicit Natural(u64 value = 0) : limbs_(value != 0, value) {}

    bool is_zero() const { return limbs_.empty(); }
    bool is_one() const { return limbs_.size() == 1 && limbs_[0] == 1; }
    int bits() const { return is_zero() ? 0 : 64 * int(limbs_.size()) - __builtin_clzll(limbs_.back()); }
    const std::vector<u64>& limbs() const { return limbs_; }
    u64 modulo(u64 divisor) const;

    void clear() { limbs_.clear(); }
    void multiply_add(u64 factor, u64 summand);
    Natural operator*(const Natural& other) const;

    // Appends the digits, and leaves zero behind.
    void spend_on_decimal(std::string& text);

    // The denominator of the fraction that is `residue` modulo `modulus` and whose numerator times denominator is
    // least, if that is `spare_bits` below the modulus, and otherwise zero. This is Monagan's maximal quotient method.
    static Natural denominator_of(Natural residue, Natural modulus, int spare_bits);
    // Its greatest common divisor with another, and what is left of it.
    std::pair<Natural, Natural> split_by(Natural other) const;

private:
    // Euclid's algorithm, which leaves the last divisor in `modulus` and returns the last cofactor of `residue`. Before
    // each quotient of `bits` or more it calls visit(remainder, cofactor), which says whether to go on.
    template <class Visit>
    static Natural euclid(Natural& modulus, Natural residue, int bits, Visit visit);
    // Multiplies the pair by a matrix, given by rows, with entries below 2^62. Neither result may be negative.
    static void transform(Natural& first, Natural& second, const i64 (&matrix)[4]);
    bool operator<(const Natural& other) const;
    u128 bits_from(int lowest) const;
    void add_multiple(const Natural& other, u64 factor, std::size_t shifted_limbs);
    void subtract_multiple(const Natural& other, u64 factor, std::size_t shifted_limbs);
    void trim();

    std::vector<u64> limbs_;  // From the lowest up, without leading zeros.
};

}  // namespace gfreduce
