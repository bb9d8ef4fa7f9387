// The points of sparse interpolation. On a geometric progression each term of a polynomial is a geometric sequence.
//
// Polynomials are dense in the dimension, and the same monomials in the other variables go with each of its powers.
// So if the first variable is `sliced`, it stays out of the progression and is interpolated by Newton's method. A
// support then lists fibres, with zero for the first exponent.
#pragma once

#include "interpolate/abscissae.hpp"
#include "interpolate/method.hpp"

namespace gfreduce {

// The monomials of a polynomial, or its fibres, with their coefficients at the first point of each if those are known.
using Support = Image;

// The points base ratio^j. The ratios are powers of one root of unity that number the monomials within some degrees
// (Kronecker's substitution). If the prime has too few roots of unity for that, the powers are random.
class Progression {
public:
    Progression(const Chart& chart, bool sliced, const std::vector<Reading>& readings);

    const Chart& chart() const { return chart_; }
    bool sliced() const { return sliced_; }
    int log_order() const { return log_order_; }

    // The points with numbers from `first` on. With a `block`, those that tell the exponents of its variables.
    std::vector<std::vector<u64>> points(std::size_t first, std::size_t count, std::size_t block = none) const;
    // The monomials' ratios.
    Abscissae abscissae(Fourier& fourier, const std::vector<Exponent>& monomials) const;
    // The reciprocals of the monomials at the first point, in Montgomery form.
    std::vector<u64> reciprocals(const std::vector<Exponent>& monomials) const;

    // The variables fall into blocks whose monomials the roots of unity can number. With one, the ratios do.
    std::size_t blocks() const { return blocks_; }
    // Writes the exponents of a block's variables, and returns whether the number is that of a monomial.
    bool decode(u64 number, std::size_t block, Exponent* monomial) const;

private:
    struct Variable {
        u32 number;  // In the chart.
        std::size_t block;
        u64 radix, place, step;  // `step` is the logarithm of its ratio.
        std::vector<u64> reciprocal_powers;
    };

    Chart chart_;
    bool sliced_;
    Fourier fourier_;
    int log_order_ = 0;
    std::size_t blocks_ = 1;
    std::vector<Variable> variables_;
};

}  // namespace gfreduce
