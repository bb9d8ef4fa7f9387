// Fast products of polynomials modulo a prime p for which a high power of two divides p - 1.
#pragma once

#include "interpolate/residues.hpp"

namespace gfreduce {

// The least k with 2^k >= size.
inline int ceiling_log(u64 size) { return size <= 1 ? 0 : 64 - __builtin_clzll(size - 1); }

// Its tables grow as it is used, so each thread needs its own.
class Fourier : public Residues {
public:
    explicit Fourier(u64 prime);

    // The roots of unity have orders up to 2^depth. Each is the square of the next.
    int depth() const { return depth_; }
    u64 root(int log_order) const;

    // From the coefficients to the values at the powers of root(log), in bit-reversed order, and back. The size is
    // 2^log. The way back expects sums of Montgomery products of such values.
    void forward(Univariate& values, int log);
    void backward(Univariate& values, int log);

    Univariate product(const Univariate& a, const Univariate& b);
    // The coefficients of a b from `first` on, `count` of them.
    Univariate middle_product(const Univariate& a, const Univariate& b, std::size_t first, std::size_t count);

private:
    // A constant with the quotient that lets one multiply by it without reducing (Shoup).
    struct Twiddle {
        u64 value, quotient;
    };
    void grow(int log);

    int depth_;
    u64 deepest_root_;
    std::vector<Twiddle> twiddles_, inverses_;
};

}  // namespace gfreduce
