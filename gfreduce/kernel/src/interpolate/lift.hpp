// From a polynomial's images modulo several primes to its integer coefficients and its text.
#pragma once

#include <optional>
#include <string>

#include "interpolate/grid.hpp"

namespace gfreduce {

// The primes of a lift, with the constants of Garner's algorithm.
struct Moduli {
    explicit Moduli(const std::vector<u64>& primes);

    std::vector<Field> fields;
    std::vector<std::vector<u64>> radices;  // radices[k][j] is the product of the first j primes, modulo prime k.
    std::vector<u64> inverses;              // Of radices[k][k].
};

// How exponents become text. The variable that was set to one gets the power that makes all terms weigh the same.
struct Spelling {
    struct Symbol {
        std::string name;
        int variable;  // Its place in the shape, or -1 for the one that was set to one.
        int stride;    // The power of the symbol that the variable stands for.
        int weight;
    };
    std::vector<Symbol> symbols;
};

class Lift {
public:
    explicit Lift(Shape shape) : shape_(std::move(shape)), size_(shape_.size()) {}

    std::size_t size() const { return size_; }
    void add_image(const char* bytes) { std::memcpy(images_.emplace_back(size_).data(), bytes, size_ * sizeof(u64)); }

    // The residues of a coefficient which, times `scale`, is not an integer well below the product of the primes.
    std::optional<std::vector<u64>> misfit(const Moduli& moduli, const std::vector<u64>& scale) const;

    // The polynomial times `scale`, once nothing misfits.
    struct Result {
        std::string text;
        std::size_t terms = 0;
        int weight = 0;
        u64 value = 0;  // At the point of the check.
    };
    Result result(const Moduli& moduli, const std::vector<u64>& scale, const Spelling& spelling, u64 check_prime,
                  const std::vector<u64>& check_point) const;

private:
    // The digits of a scaled coefficient's magnitude in the mixed radix of the primes. Returns whether it is negative.
    bool digits_of(std::size_t term, const Moduli& moduli, const std::vector<u64>& scale,
                   std::vector<u64>& digits) const;
    std::vector<u64> prepared(const Moduli& moduli, std::vector<u64> scale) const;
    bool is_zero(std::size_t term) const;

    Shape shape_;
    std::size_t size_;
    std::vector<std::vector<u64>> images_;
};

}  // namespace gfreduce
