// From a polynomial's images modulo several primes to its integer coefficients.
#pragma once

#include <functional>
#include <memory>

#include "interpolate/natural.hpp"
#include "interpolate/shape.hpp"

namespace gfreduce {

// The primes of a lift, with the constants of Garner's algorithm.
struct Moduli {
    explicit Moduli(const std::vector<u64>& primes);

    std::vector<Field> fields;
    std::vector<std::vector<u64>> radices;  // radices[k][j] is the product of the first j primes, modulo prime k.
    std::vector<u64> inverses;              // Of radices[k][k].
    Natural product{1};
};

// The symbols of a result. The one that was set to one gets the power that gives all terms the same grade.
struct Symbol {
    std::string name;
    int variable;  // Its place among the exponents, `unit` or `absent`.
    int stride;    // The power of the symbol that the variable stands for.
    int grade;

    static constexpr int unit = -1, absent = -2;
};

// A polynomial with rational coefficients, as one with integer coefficients over the least `scale`.
class Lift {
public:
    Lift(Image first, std::size_t variables);

    // Whether the first image had every term that this one has.
    bool covers(const Image& image) const;
    void add(const Image& image);

    std::size_t terms() const { return images_[0].size(); }
    const std::vector<Exponent>& exponents() const { return exponents_; }

    // Finds the scale, and says whether the primes may be enough, or are so with bits to spare.
    enum class Fit { impossible, possible, comfortable };
    // The primes are one modulo a high power of two, so a small fraction with such a denominator can pass for an
    // integer. A `suspicious` fit is slower, and is not deceived.
    Fit fit(std::shared_ptr<const Moduli> moduli, bool suspicious);

    // The rest is for after a fit.
    // Cancels what the scale and all terms share. A residue that passed for a fraction by chance leaves such a factor.
    void cancel();
    const Natural& scale() const { return scale_; }
    // The integer polynomial at a point, in Montgomery form, given the powers of each variable there.
    u64 value(const Field& field, const std::vector<std::vector<u64>>& powers) const;
    // The highest grade of a term. Throws UnluckyPoint unless powers of the unit can make up for the lower ones.
    int grade(const std::vector<Symbol>& symbols) const;
    // Calls visit(power of each symbol, negative, magnitude) for each term, from the last to the first.
    void for_terms(const std::vector<Symbol>& symbols,
                   const std::function<void(const std::vector<int>&, bool, Natural&)>& visit) const;
    std::string text(const std::vector<Symbol>& symbols) const;

private:
    // The terms from both ends in turn.
    std::size_t outermost(std::size_t turn) const { return turn % 2 ? terms() - 1 - turn / 2 : turn / 2; }
    // The digits of a scaled coefficient's magnitude in the mixed radix of the primes. Returns whether it is negative.
    bool digits_of(std::size_t term, std::vector<u64>& digits) const;
    void assemble(const std::vector<u64>& digits, Natural& magnitude) const;
    void set_scale(Natural scale);
    int grade_of(std::size_t term, const std::vector<Symbol>& symbols) const;

    std::size_t variables_;
    std::vector<Exponent> exponents_;
    std::vector<std::vector<u64>> images_;
    std::shared_ptr<const Moduli> moduli_;
    Natural scale_;
    std::vector<u64> scale_residues_;
};

}  // namespace gfreduce
