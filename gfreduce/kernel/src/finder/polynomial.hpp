// python-flint's integer polynomials, used from C++, and arithmetic on them within a budget. Both need the GIL.
#pragma once

#include <nanobind/nanobind.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "core/field.hpp"

namespace gfreduce {

// It knows its number of terms, which is asked for more often than anything else. The default one is zero.
class Polynomial {
public:
    Polynomial() = default;
    explicit Polynomial(nanobind::object value) : value_(std::move(value)), terms_(i64(nanobind::len(value_))) {}

    const nanobind::object& object() const { return value_; }
    i64 terms() const { return terms_; }
    explicit operator bool() const { return terms_ != 0; }

    bool is_one() const {
        static const nanobind::handle name = PyUnicode_InternFromString("is_one");
        if (terms_ == 1 && !is_one_) is_one_ = value_.attr(name)().is(Py_True);
        return is_one_.value_or(false);
    }
    Polynomial gcd(const Polynomial& other) const {
        static const nanobind::handle name = PyUnicode_InternFromString("gcd");
        return is_one() ? *this : other.is_one() ? other : Polynomial(value_.attr(name)(other.value_));
    }

    Polynomial operator-() const { return Polynomial(-value_); }
    Polynomial operator+(const Polynomial& other) const {
        return !*this ? other : !other ? *this : Polynomial(value_ + other.value_);
    }
    // For factors that are not zero.
    Polynomial operator*(const Polynomial& other) const {
        return is_one() ? other : other.is_one() ? *this : Polynomial(value_ * other.value_);
    }
    // The division must be exact.
    Polynomial operator/(const Polynomial& other) const {
        return other.is_one() ? *this : Polynomial(value_ / other.value_);
    }

private:
    nanobind::object value_;
    i64 terms_ = 0;
    mutable std::optional<bool> is_one_;
};

struct OverBudget {};

// Counts terms rather than seconds, so that the same rules are expanded on every machine.
class Budget {
public:
    explicit Budget(i64 terms) : left_(terms) {}

    void spend(i64 terms) {
        if ((left_ -= terms) < 0) throw OverBudget();
    }
    Polynomial product(const Polynomial& a, const Polynomial& b) {
        spend(a.terms() * b.terms());
        return a * b;
    }
    Polynomial gcd(const Polynomial& a, const Polynomial& b) {
        if (a.terms() > 1 && b.terms() > 1) spend(gcd_terms * (a.terms() + b.terms()));
        return a.gcd(b);
    }
    Polynomial content(std::vector<Polynomial> polynomials) {
        std::stable_sort(polynomials.begin(), polynomials.end(),
                         [](const Polynomial& a, const Polynomial& b) { return a.terms() < b.terms(); });
        Polynomial common = polynomials.front();
        for (auto each = polynomials.begin() + 1; each != polynomials.end() && !common.is_one(); ++each)
            common = gcd(common, *each);
        return common;
    }

private:
    // A greatest common divisor takes as long as computing this many terms for each of its arguments' terms.
    static constexpr i64 gcd_terms = 20;

    i64 left_;
};

}  // namespace gfreduce
