// Polynomials in one variable at many points: their values, their roots, and transposed Vandermonde systems.
#pragma once

#include <optional>

#include "interpolate/fourier.hpp"

namespace gfreduce {

class Abscissae {
public:
    Abscissae(Fourier& fourier, std::vector<u64> points) : fourier_(fourier), points_(std::move(points)) {}
    // The powers of root(log_order) with these exponents.
    Abscissae(Fourier& fourier, std::vector<u64> exponents, int log_order);

    // By Horner's rule, by transforms over all roots of unity, or down a tree of products, whichever is cheapest.
    std::vector<u64> values(const Univariate& polynomial);

    // The c with sum(c[t] point[t]^j) = sums[j] for all j. A sum to spare checks them. Throws UnluckyPoint.
    // The method is Kaltofen and Lakshman's.
    std::vector<u64> coefficients(const std::vector<u64>& sums);
    // A multiple of the product of all z - point, if the caller has one.
    void set_vanishing(Univariate polynomial) { vanishing_ = std::move(polynomial); }

    // The time that `values` takes, in units of an unreduced product.
    static double cost(std::size_t points, std::size_t coefficients, int log_order);

private:
    std::vector<u64> by_horner(const Univariate& polynomial) const;
    std::vector<u64> by_cosets(const Univariate& polynomial) const;
    std::vector<u64> by_tree(const Univariate& polynomial);
    void build_tree();

    Fourier& fourier_;
    std::vector<u64> points_, exponents_;
    int log_order_ = 64;                         // That is, they are no roots of unity.
    std::vector<std::vector<Univariate>> tree_;  // Each level has the products of pairs of the level before.
    Univariate vanishing_;
    std::vector<u64> reciprocal_slopes_;
};

// The exponents k for which root(log_order)^k is a root of the polynomial.
std::vector<u64> unit_roots(Fourier& fourier, const Univariate& polynomial, int log_order);

// The exponent k with root(log_order)^k = value, if there is one, bit by bit (Pohlig and Hellman).
std::optional<u64> unit_logarithm(const Fourier& fourier, u64 value, int log_order);

}  // namespace gfreduce
