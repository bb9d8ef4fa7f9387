// Interpolation of polynomials in several variables, on just as many points as their degree bounds allow terms.
#pragma once

#include <functional>

#include "interpolate/newton.hpp"
#include "evaluate/sampler.hpp"

namespace gfreduce {

// Bounds on a polynomial's exponents. A fibre is the set of its terms that differ in the first variable only.
// Terms are stored fibre by fibre, in the order of `for_fibres`.
struct Shape {
    std::vector<int> degrees;  // In each variable.
    int rest;                  // In all but the first.
    int total;

    bool operator<(const Shape& other) const {
        return std::tie(degrees, rest, total) < std::tie(other.degrees, other.rest, other.total);
    }

    // The length of the fibre that starts at the given exponents, or zero.
    u32 length(const Point& fibre, int degree) const {
        if (degree > rest || degree > total) return 0;
        for (std::size_t i = 1; i < degrees.size(); ++i)
            if (fibre[i] > degrees[i]) return 0;
        return u32(std::min(degrees[0], total - degree) + 1);
    }

    // Calls visit(exponents, length) in lexicographic order.
    template <class Visit>
    void for_fibres(Visit visit) const {
        Point fibre{};
        for (int degree = 0;;) {
            visit(fibre, u32(std::min(degrees[0], total - degree) + 1));
            std::size_t i = degrees.size() - 1;
            for (; i > 0 && (fibre[i] == degrees[i] || degree == std::min(rest, total)); --i)
                degree -= std::exchange(fibre[i], 0);
            if (i == 0) return;
            ++fibre[i], ++degree;
        }
    }

    std::size_t size() const;
};

// The points start + exponents, for the exponents of all the shapes.
class Grid {
public:
    Grid(std::vector<Shape> shapes, std::vector<u64> start, const Field& field);

    std::size_t points() const { return points_; }

    // The coefficients of a program's outputs, one after the other. The grid's variables are those of the program at
    // `positions`; the others keep their value in `base`. `advance` is told how many points are done.
    std::vector<u64> image(Sampler& sampler, const std::vector<u32>& positions, const std::vector<u64>& base,
                           const std::function<void(std::size_t)>& advance) const;

    // Turns a polynomial's values, stored like its terms, into its coefficients.
    void interpolate(const Shape& shape, u64* values) const;

private:
    struct Fibre {
        Point exponents;
        u32 length;
    };

    std::vector<Shape> shapes_;
    std::vector<u64> start_;
    std::vector<Fibre> fibres_;
    std::vector<Newton> axes_;
    std::size_t points_ = 0;
};

}  // namespace gfreduce
