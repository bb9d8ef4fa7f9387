// Bounds on the exponents of a polynomial, and its terms modulo a prime.
#pragma once

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "core/field.hpp"

namespace gfreduce {

using Exponent = std::uint16_t;

// A fibre is the set of terms that differ in the first variable only. Its degree is that in the other variables.
struct Shape {
    std::vector<int> degrees{0};  // In each variable.
    int rest = 0;                 // In all but the first.
    int total = 0;

    bool operator<(const Shape& other) const {
        return std::tie(total, rest, degrees) < std::tie(other.total, other.rest, other.degrees);
    }

    bool contains(const Shape& other) const {
        return rest >= other.rest && total >= other.total &&
               std::equal(degrees.begin(), degrees.end(), other.degrees.begin(), std::greater_equal<>());
    }

    // The highest degree of a fibre.
    int reach() const { return std::min(rest, total); }

    // The number of terms in the fibre with this degree and these exponents of the second and later variables.
    u32 length(int degree, const int* exponents) const {
        if (degree > reach()) return 0;
        for (std::size_t i = 1; i < degrees.size(); ++i)
            if (exponents[i - 1] > degrees[i]) return 0;
        return u32(std::min(degrees[0], total - degree) + 1);
    }

    // Calls visit(degree, exponents, length) for each fibre, in lexicographic order.
    template <class Visit>
    void for_fibres(Visit visit) const {
        std::vector<int> exponents(degrees.size() - 1);
        for (int degree = 0;;) {
            visit(degree, exponents, u32(std::min(degrees[0], total - degree) + 1));
            std::size_t i = exponents.size();
            for (; i > 0 && (exponents[i - 1] == degrees[i] || degree == reach()); --i)
                degree -= std::exchange(exponents[i - 1], 0);
            if (i == 0) return;
            ++exponents[i - 1], ++degree;
        }
    }

    // The number of terms, or 10^18 if there are more.
    std::size_t size() const {
        if (reach() < 0) return 0;
        // counts[k] is the number of fibres of degree k in the variables so far.
        std::vector<double> counts(reach() + 1);
        counts[0] = 1;
        for (std::size_t i = 1; i < degrees.size(); ++i) {
            for (std::size_t k = 1; k < counts.size(); ++k) counts[k] += counts[k - 1];
            for (std::size_t k = counts.size(); k-- > std::size_t(degrees[i]) + 1;)
                counts[k] -= counts[k - degrees[i] - 1];
        }
        double terms = 0;
        for (int k = 0; k <= reach(); ++k) terms += counts[k] * (std::min(degrees[0], total - k) + 1);
        return std::size_t(std::min(terms, 1e18));
    }
};

// A polynomial's terms that are not zero modulo a prime: fibre by fibre in lexicographic order, and in each by the
// first exponent.
struct Image {
    std::vector<Exponent> exponents;  // Those of one term stand together.
    std::vector<u64> residues;
};

// The order of an image's terms.
inline bool precedes(const Exponent* a, const Exponent* b, std::size_t variables) {
    const auto [mine, theirs] = std::mismatch(a + 1, a + variables, b + 1);
    return mine == a + variables ? a[0] < b[0] : *mine < *theirs;
}

// The variables of a program that are interpolated in, modulo one prime.
struct Chart {
    u64 prime;
    std::vector<u64> base;       // A value for each variable of the program, random for those at `positions`.
    std::vector<u32> positions;  // There are none if the outputs are numbers.
};

}  // namespace gfreduce
