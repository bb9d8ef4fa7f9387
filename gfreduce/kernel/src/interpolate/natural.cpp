#include "interpolate/natural.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

namespace gfreduce {
namespace {

// Some steps of Euclid's algorithm on (a, b). They give a x[0] - b y[0] and b y[1] - a x[1], or the opposites of those
// if their number is odd.
struct Steps {
    u64 x[2] = {1, 0}, y[2] = {0, 1};
    int count = 0;
};

// The steps with quotients below `bound` that two numbers share with their leading words (Lehmer, with Jebelean's
// condition). The words are `whole` if no bits were dropped.
Steps leading_steps(u64 a, u64 b, bool whole, u64 bound) {
    Steps steps;
    for (auto& [x, y, count] = steps; b != 0; ++count) {
        const u64 quotient = a / b, rest = a % b, next = y[0] + quotient * y[1];
        if (quotient == 0 || quotient >= bound || (!whole && (rest < next || b - rest < next + y[1]))) break;
        x[0] = std::exchange(x[1], x[0] + quotient * x[1]), y[0] = std::exchange(y[1], next);
        a = std::exchange(b, rest);
    }
    return steps;
}

}  // namespace

u64 Natural::modulo(u64 divisor) const {
    u64 rest = 0;
    for (std::size_t k = limbs_.size(); k-- > 0;) rest = u64((u128(rest) << 64 | limbs_[k]) % divisor);
    return rest;
}

void Natural::multiply_add(u64 factor, u64 summand) {
    for (u64& limb : limbs_) {
        const u128 wide = u128(limb) * factor + summand;
        limb = u64(wide), summand = u64(wide >> 64);
    }
    if (summand) limbs_.push_back(summand);
}

Natural Natural::operator*(const Natural& other) const {
    Natural product;
    for (std::size_t k = 0; k < limbs_.size(); ++k) product.add_multiple(other, limbs_[k], k);
    return product;
}

void Natural::spend_on_decimal(std::string& text) {
    constexpr std::size_t width = 19;
    constexpr u64 base = 10000000000000000000u;
    char buffer[20];
    const auto digits_of = [&](u64 number) {
        return std::size_t(std::to_chars(buffer, buffer + 20, number).ptr - buffer);
    };
    const std::size_t start = text.size();
    while (limbs_.size() > 1) {
        u64 rest = 0;
        for (std::size_t k = limbs_.size(); k-- > 0;) {
            const u128 wide = u128(rest) << 64 | limbs_[k];
            limbs_[k] = u64(wide / base), rest = u64(wide) - limbs_[k] * base;
        }
        trim();
        const std::size_t length = digits_of(rest);
        text.insert(start, buffer, length).insert(start, width - length, '0');
    }
    text.insert(start, buffer, digits_of(is_zero() ? 0 : limbs_[0]));
    clear();
}

template <class Visit>
Natural Natural::euclid(Natural& modulus, Natural residue, int bits, Visit visit) {
    Natural earlier, denominator(1);
    while (!residue.is_zero() && visit(residue, denominator)) {
        const int lowest = std::max(std::max(modulus.bits(), residue.bits()) - 62, 0);
        if (const auto [x, y, count] = leading_steps(u64(modulus.bits_from(lowest)), u64(residue.bits_from(lowest)),
                                                     lowest == 0, u64(1) << (bits - 1));
            count) {
            const i64 sign = count % 2 ? -1 : 1;
            transform(modulus, residue, {sign * i64(x[0]), -sign * i64(y[0]), -sign * i64(x[1]), sign * i64(y[1])});
            transform(earlier, denominator, {i64(x[0]), i64(y[0]), i64(x[1]), i64(y[1])});
            continue;
        }
        // The quotient comes a word at a time, each never too large.
        const int dropped = std::max(residue.bits() - 63, 0);
        const u64 divisor = u64(residue.bits_from(dropped)) + (dropped > 0);
        while (!(modulus < residue)) {
            const int limbs = std::max(modulus.bits() - residue.bits() - 1, 0) / 64;
            const u64 quotient = u64(std::clamp<u128>(modulus.bits_from(dropped + 64 * limbs) / divisor, 1, ~u64(0)));
            modulus.subtract_multiple(residue, quotient, limbs), earlier.add_multiple(denominator, quotient, limbs);
        }
        std::swap(modulus, residue), std::swap(earlier, denominator);
    }
    return denominator;
}

Natural Natural::denominator_of(Natural residue, Natural modulus, int spare_bits) {
    Natural best;
    int most = spare_bits;
    euclid(modulus, std::move(residue), spare_bits, [&](const Natural& rest, const Natural& denominator) {
        if (const int bits = modulus.bits() - rest.bits(); bits > most) most = bits, best = denominator;
        return modulus.bits() > most;
    });
    return best;
}

std::pair<Natural, Natural> Natural::split_by(Natural other) const {
    Natural common = *this;
    Natural rest = euclid(common, std::move(other), 63, [](auto&, auto&) { return true; });
    return {std::move(common), std::move(rest)};
}

void Natural::transform(Natural& first, Natural& second, const i64 (&matrix)[4]) {
    const std::size_t size = std::max(first.limbs_.size(), second.limbs_.size()) + 1;
    first.limbs_.resize(size), second.limbs_.resize(size);
    __int128 carries[2] = {};
    for (std::size_t k = 0; k < size; ++k, carries[0] >>= 64, carries[1] >>= 64) {
        const __int128 a = first.limbs_[k], b = second.limbs_[k];
        first.limbs_[k] = u64(carries[0] += a * matrix[0] + b * matrix[1]);
        second.limbs_[k] = u64(carries[1] += a * matrix[2] + b * matrix[3]);
    }
    first.trim(), second.trim();
}

bool Natural::operator<(const Natural& other) const {
    if (limbs_.size() != other.limbs_.size()) return limbs_.size() < other.limbs_.size();
    return std::lexicographical_compare(limbs_.rbegin(), limbs_.rend(), other.limbs_.rbegin(), other.limbs_.rend());
}

u128 Natural::bits_from(int lowest) const {
    const auto limb = [&](std::size_t k) {
        return u128(lowest / 64 + k < limbs_.size() ? limbs_[lowest / 64 + k] : 0);
    };
    const int shift = lowest % 64;
    return limb(0) >> shift | (limb(2) << 64 | limb(1)) << (63 - shift) << 1;
}

void Natural::add_multiple(const Natural& other, u64 factor, std::size_t shifted_limbs) {
    limbs_.resize(std::max(limbs_.size(), other.limbs_.size() + shifted_limbs) + 1);
    u128 carry = 0;
    for (std::size_t k = 0; k + shifted_limbs < limbs_.size(); ++k, carry >>= 64) {
        carry += limbs_[k + shifted_limbs] + (k < other.limbs_.size() ? u128(other.limbs_[k]) * factor : 0);
        limbs_[k + shifted_limbs] = u64(carry);
    }
    trim();
}

void Natural::subtract_multiple(const Natural& other, u64 factor, std::size_t shifted_limbs) {
    u128 borrow = 0;
    for (std::size_t k = 0; k + shifted_limbs < limbs_.size(); ++k) {
        if (k < other.limbs_.size()) borrow += u128(other.limbs_[k]) * factor;
        const u64 before = std::exchange(limbs_[k + shifted_limbs], limbs_[k + shifted_limbs] - u64(borrow));
        borrow = (borrow >> 64) + (before < u64(borrow));
    }
    trim();
}

void Natural::trim() {
    while (!limbs_.empty() && limbs_.back() == 0) limbs_.pop_back();
}

}  // namespace gfreduce
