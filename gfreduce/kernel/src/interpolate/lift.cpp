#include "interpolate/lift.hpp"

#include <charconv>
#include <climits>

namespace gfreduce {
namespace {

// A random residue passes for an integer once in 2^spare_bits; the check modulo a fresh prime catches that.
constexpr int spare_bits = 12;
constexpr u64 decimal_base = 1000000000000000000;

void append_number(std::string& text, u64 number, std::size_t width = 0) {
    char buffer[20];
    const std::size_t length = std::to_chars(buffer, buffer + sizeof buffer, number).ptr - buffer;
    if (length < width) text.append(width - length, '0');
    text.append(buffer, length);
}

void to_decimal(const Moduli& moduli, const std::vector<u64>& digits, std::vector<u64>& limbs) {
    limbs.clear();
    for (std::size_t k = digits.size(); k-- > 0;) {
        u64 carry = digits[k];
        for (u64& limb : limbs) {
            const u128 wide = u128(limb) * moduli.fields[k].prime() + carry;
            carry = u64(wide / decimal_base);
            limb = u64(wide) - carry * decimal_base;
        }
        if (carry) limbs.push_back(carry);
    }
}

}  // namespace

Moduli::Moduli(const std::vector<u64>& primes) {
    for (u64 prime : primes) {
        if (prime >> 50) throw std::invalid_argument("the primes of a lift must be below 2^50");
        const Field& field = fields.emplace_back(prime);
        std::vector<u64>& row = radices.emplace_back(1, field.one());
        for (std::size_t j = 0; j + 1 < fields.size(); ++j)
            row.push_back(field.mul(row.back(), field.from_residue(primes[j])));
        inverses.push_back(field.inv(row.back()));
    }
}

std::vector<u64> Lift::prepared(const Moduli& moduli, std::vector<u64> scale) const {
    if (images_.empty() || moduli.fields.size() != images_.size() || scale.size() != images_.size())
        throw std::invalid_argument("a lift needs one image for each prime");
    for (std::size_t k = 0; k < scale.size(); ++k) scale[k] = moduli.fields[k].from_residue(scale[k]);
    return scale;
}

bool Lift::is_zero(std::size_t term) const {
    return std::all_of(images_.begin(), images_.end(), [&](const std::vector<u64>& image) { return image[term] == 0; });
}

bool Lift::digits_of(std::size_t term, const Moduli& moduli, const std::vector<u64>& scale,
                     std::vector<u64>& digits) const {
    digits.resize(images_.size());
    for (std::size_t k = 0; k < digits.size(); ++k) {
        const Field& field = moduli.fields[k];
        u128 known = 0;
        for (std::size_t j = 0; j < k; ++j) known += u128(digits[j]) * moduli.radices[k][j];
        digits[k] =
            field.mul(field.sub(field.mul(images_[k][term], scale[k]), field.reduce(known)), moduli.inverses[k]);
    }
    if (digits.back() <= moduli.fields.back().prime() / 2) return false;
    // The lowest digit of a complement is raised by one without a carry, which does no harm.
    for (std::size_t k = 0; k < digits.size(); ++k) digits[k] = moduli.fields[k].prime() - 1 - digits[k];
    ++digits[0];
    return true;
}

std::optional<std::vector<u64>> Lift::misfit(const Moduli& moduli, const std::vector<u64>& plain_scale) const {
    const std::vector<u64> scale = prepared(moduli, plain_scale);
    std::vector<u64> digits;
    for (std::size_t term = size_; term-- > 0;) {
        if (is_zero(term)) continue;
        digits_of(term, moduli, scale, digits);
        if (digits.back() <= moduli.fields.back().prime() >> spare_bits) continue;
        for (std::size_t k = 0; k < digits.size(); ++k) digits[k] = moduli.fields[k].mul(images_[k][term], scale[k]);
        return digits;
    }
    return std::nullopt;
}

Lift::Result Lift::result(const Moduli& moduli, const std::vector<u64>& plain_scale, const Spelling& spelling,
                          u64 check_prime, const std::vector<u64>& check_point) const {
    const std::vector<u64> scale = prepared(moduli, plain_scale);
    const Field check(check_prime);
    const u64 check_base = check.from_residue(decimal_base);
    std::vector<std::vector<u64>> powers;
    for (std::size_t i = 0; i < shape_.degrees.size(); ++i) {
        std::vector<u64>& row = powers.emplace_back(1, check.one());
        for (int k = 0; k < shape_.degrees[i]; ++k)
            row.push_back(check.mul(row.back(), check.from_residue(check_point.at(i))));
    }
    std::vector<std::pair<Point, u32>> fibres;
    shape_.for_fibres([&](const Point& exponents, u32 length) { fibres.emplace_back(exponents, length); });
    const auto for_terms = [&](auto visit) {
        std::size_t term = size_;
        for (auto fibre = fibres.rbegin(); fibre != fibres.rend(); ++fibre)
            for (u32 k = fibre->second; k-- > 0;) {
                if (is_zero(--term)) continue;
                fibre->first[0] = std::int16_t(k);
                int weight = 0;
                for (const auto& symbol : spelling.symbols)
                    weight += symbol.variable < 0 ? 0 : symbol.weight * fibre->first[symbol.variable];
                visit(term, fibre->first, weight);
            }
    };

    Result result{"", 0, INT_MIN, 0};
    for_terms([&](std::size_t, const Point&, int weight) {
        result.weight = std::max(result.weight, weight), ++result.terms;
    });
    std::string& text = result.text;
    std::vector<u64> digits, limbs;
    for_terms([&](std::size_t term, const Point& exponents, int weight) {
        const bool negative = digits_of(term, moduli, scale, digits);
        to_decimal(moduli, digits, limbs);
        if (negative || !text.empty()) text += negative ? '-' : '+';
        const std::size_t start = text.size();
        u64 value = 0;
        for (auto limb = limbs.rbegin(); limb != limbs.rend(); ++limb) {
            value = check.add(check.mul(value, check_base), *limb % check_prime);
            if (limbs.size() > 1 || *limb != 1) append_number(text, *limb, limb == limbs.rbegin() ? 0 : 18);
        }
        for (std::size_t i = 0; i < powers.size(); ++i) value = check.mul(value, powers[i][exponents[i]]);
        result.value = negative ? check.sub(result.value, value) : check.add(result.value, value);
        for (const auto& symbol : spelling.symbols) {
            const int power = symbol.stride * (symbol.variable < 0 ? (result.weight - weight) / symbol.weight
                                                                   : exponents[symbol.variable]);
            if (power == 0) continue;
            if (text.size() > start) text += '*';
            text += symbol.name;
            if (power > 1) text += '^', append_number(text, power);
        }
        if (text.size() == start) text += '1';
    });
    return result;
}

}  // namespace gfreduce
