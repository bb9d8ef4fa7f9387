#include "interpolate/natural.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

namespace gfreduce {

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

Natural Natural::denominator_of(Natural residue, Natural modulus, int spare_bits) {
    Natural best, earlier, denominator(1);
    for (int most = spare_bits; !residue.is_zero() && modulus.bits() > most;) {
        if (const int bits = modulus.bits() - residue.bits(); bits > most) most = bits, best = denominator;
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
    return best;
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
