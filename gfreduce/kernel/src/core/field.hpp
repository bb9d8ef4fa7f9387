// Arithmetic modulo an odd prime below 2^64.
#pragma once

#include <cstdint>
#include <stdexcept>

namespace gfreduce {

using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;
using u128 = unsigned __int128;

// Elements are kept in Montgomery form, x 2^64. The product of one with a plain residue is a plain residue.
class Field {
public:
    explicit Field(u64 prime) : prime_(prime), inverse_(prime) {
        if (prime < 3 || prime % 2 == 0) throw std::invalid_argument("the modulus must be an odd prime");
        for (int step = 0; step < 5; ++step) inverse_ *= 2 - prime * inverse_;
        one_ = (0 - prime) % prime;
        square_ = u64(u128(one_) * one_ % prime);
    }

    u64 prime() const { return prime_; }
    u64 one() const { return one_; }
    u64 from_residue(u64 residue) const { return mul(residue, square_); }
    u64 from_integer(i64 n) const { return n < 0 ? neg(from_residue(0 - u64(n))) : from_residue(u64(n)); }
    u64 residue(u64 a) const { return reduce(a); }

    u64 sub(u64 a, u64 b) const { return a - b + (prime_ & (0 - u64(a < b))); }
    u64 add(u64 a, u64 b) const { return sub(a, prime_ - b); }
    u64 neg(u64 a) const { return sub(0, a); }
    u64 mul(u64 a, u64 b) const { return reduce(u128(a) * b); }

    // wide / 2^64, for wide below prime 2^64.
    u64 reduce(u128 wide) const { return sub(u64(wide >> 64), u64(u128(u64(wide) * inverse_) * prime_ >> 64)); }

    // The inverse of zero is zero.
    u64 inv(u64 a) const {
        u64 r0 = prime_, r1 = a, t0 = 0, t1 = 1;
        bool negative = true;
        for (; r1 != 0; negative = !negative) {
            const u64 quotient = r0 / r1, r2 = r0 % r1, t2 = t0 + quotient * t1;
            r0 = r1, r1 = r2, t0 = t1, t1 = t2;
        }
        return from_residue(from_residue(negative ? neg(t0) : t0));
    }

private:
    u64 prime_, inverse_, one_, square_;
};

// A bijection that spreads the bits of a word.
inline u64 scrambled(u64 word) {
    word *= 0x9e3779b97f4a7c15;
    word ^= word >> 29;
    word *= 0xd1342543de82ef95;
    return word ^ word >> 32;
}

}  // namespace gfreduce
