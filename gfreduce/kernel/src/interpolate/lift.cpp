#include "interpolate/lift.hpp"

#include <charconv>
#include <climits>

#include "evaluate/sampler.hpp"

namespace gfreduce {
namespace {

// A random residue passes for an integer once in 2^12 times, and for a fraction about once in 2^16. The check modulo a
// fresh prime catches both.
constexpr int integer_spare_bits = 12, fraction_spare_bits = 20;
// Integers that nearly fill the primes are no small fractions either, so a few failures end only the search for a
// scale.
constexpr int most_failures = 6;
// With more primes than this, terms seldom differ much in length, and the first and the last are the ones to try.
constexpr std::size_t few_primes = 2;
constexpr int most_long_failures = 2;

}  // namespace

Moduli::Moduli(const std::vector<u64>& primes) {
    for (u64 prime : primes) {
        if (prime >> 50) throw std::invalid_argument("the primes of a lift must be below 2^50");
        const Field& field = fields.emplace_back(prime);
        std::vector<u64>& row = radices.emplace_back(1, field.one());
        for (std::size_t j = 0; j + 1 < fields.size(); ++j)
            row.push_back(field.mul(row.back(), field.from_residue(primes[j])));
        inverses.push_back(field.inv(row.back()));
        product.multiply_add(prime, 0);
    }
}

Lift::Lift(Image first, std::size_t variables) : variables_(variables), exponents_(std::move(first.exponents)) {
    images_.push_back(std::move(first.residues));
}

bool Lift::covers(const Image& image) const {
    std::size_t found = 0;
    for (std::size_t at = 0; at < exponents_.size() && found < image.exponents.size(); at += variables_)
        if (std::equal(&exponents_[at], &exponents_[at] + variables_, &image.exponents[found])) found += variables_;
    return found == image.exponents.size();
}

void Lift::add(const Image& image) {
    std::vector<u64> residues(terms());
    for (std::size_t term = 0, found = 0; term < terms() && found < image.residues.size(); ++term) {
        const Exponent* mine = &exponents_[term * variables_];
        if (std::equal(mine, mine + variables_, &image.exponents[found * variables_]))
            residues[term] = image.residues[found++];
    }
    images_.push_back(std::move(residues));
}

void Lift::set_scale(Natural scale) {
    scale_ = std::move(scale);
    scale_residues_.clear();
    for (const Field& field : moduli_->fields)
        scale_residues_.push_back(field.from_residue(scale_.modulo(field.prime())));
}

bool Lift::digits_of(std::size_t term, std::vector<u64>& digits) const {
    const Moduli& moduli = *moduli_;
    digits.resize(moduli.fields.size());
    digits[0] = moduli.fields[0].mul(images_[0][term], scale_residues_[0]);
    for (std::size_t k = 1; k < digits.size(); ++k) {
        const Field& field = moduli.fields[k];
        u128 known = 0;
        for (std::size_t j = 0; j < k; ++j) known += u128(digits[j]) * moduli.radices[k][j];
        if (u64(known >> 64) >= field.prime()) known = u128(u64(known >> 64) % field.prime()) << 64 | u64(known);
        const u64 scaled = field.mul(images_[k][term], scale_residues_[k]);
        digits[k] = field.mul(field.sub(scaled, field.reduce(known)), moduli.inverses[k]);
    }
    if (digits.back() <= moduli.fields.back().prime() / 2) return false;
    // The lowest digit of a complement is raised by one without a carry, which does no harm.
    for (std::size_t k = 0; k < digits.size(); ++k) digits[k] = moduli.fields[k].prime() - 1 - digits[k];
    ++digits[0];
    return true;
}

void Lift::assemble(const std::vector<u64>& digits, Natural& magnitude) const {
    magnitude.clear();
    for (std::size_t k = digits.size(); k-- > 0;) magnitude.multiply_add(moduli_->fields[k].prime(), digits[k]);
}

Lift::Fit Lift::fit(std::shared_ptr<const Moduli> moduli, bool suspicious) {
    if (moduli->fields.size() != images_.size()) throw std::invalid_argument("a lift needs one image for each prime");
    moduli_ = std::move(moduli);
    set_scale(Natural(1));
    const u64 last_prime = moduli_->fields.back().prime();
    std::vector<u64> digits;
    // A term that passed for an integer may not do so under a larger scale, so the terms go round until none has
    // changed it.
    const int patience = images_.size() > few_primes ? most_long_failures : most_failures;
    int failures = 0;
    for (std::size_t turn = 0, left = terms(); left > 0 && failures < patience; turn = (turn + 1) % terms()) {
        --left, digits_of(outermost(turn), digits);
        const bool small = digits.back() <= last_prime >> integer_spare_bits;
        if (small && !suspicious) continue;
        Natural magnitude;
        assemble(digits, magnitude);
        const Natural denominator =
            Natural::denominator_of(std::move(magnitude), moduli_->product, fraction_spare_bits);
        failures += denominator.is_zero() && !small;
        if (denominator.bits() > 1) set_scale(scale_ * denominator), left = terms(), failures = 0;
        if (scale_.bits() > 2 * moduli_->product.bits()) return Fit::impossible;
    }
    if (failures == 0) return Fit::comfortable;
    u64 largest = 0;
    for (std::size_t term = 0; term < terms() && largest <= last_prime / 4; ++term)
        digits_of(term, digits), largest = std::max(largest, digits.back());
    if (largest > last_prime / 4) return Fit::impossible;
    return largest <= last_prime >> integer_spare_bits ? Fit::comfortable : Fit::possible;
}

void Lift::cancel() {
    std::vector<u64> digits;
    Natural common = scale_, magnitude;
    for (std::size_t turn = 0; turn < terms() && !common.is_one(); ++turn) {
        digits_of(outermost(turn), digits), assemble(digits, magnitude);
        common = common.split_by(magnitude).first;
    }
    if (!common.is_one()) set_scale(scale_.split_by(common).second);
}

u64 Lift::value(const Field& field, const std::vector<std::vector<u64>>& powers) const {
    std::vector<u64> digits, radices;
    for (const Field& each : moduli_->fields) radices.push_back(field.from_residue(each.prime()));
    u64 sum = 0;
    for (std::size_t term = 0; term < terms(); ++term) {
        const bool negative = digits_of(term, digits);
        u64 value = digits.back();
        for (std::size_t k = digits.size() - 1; k-- > 0;) value = field.add(field.mul(value, radices[k]), digits[k]);
        for (std::size_t i = 0; i < powers.size(); ++i)
            value = field.mul(value, powers[i].at(exponents_[term * variables_ + i]));
        sum = negative ? field.sub(sum, value) : field.add(sum, value);
    }
    return field.from_residue(sum);
}

int Lift::grade_of(std::size_t term, const std::vector<Symbol>& symbols) const {
    int grade = 0;
    for (const Symbol& symbol : symbols)
        if (symbol.variable >= 0) grade += symbol.grade * exponents_[term * variables_ + symbol.variable];
    return grade;
}

int Lift::grade(const std::vector<Symbol>& symbols) const {
    int highest = INT_MIN;
    for (std::size_t term = 0; term < terms(); ++term) highest = std::max(highest, grade_of(term, symbols));
    for (const Symbol& symbol : symbols)
        for (std::size_t term = 0; symbol.variable == Symbol::unit && symbol.grade != 1 && term < terms(); ++term)
            if ((highest - grade_of(term, symbols)) % symbol.grade) throw UnluckyPoint("a numerator has no grade");
    return highest;
}

void Lift::for_terms(const std::vector<Symbol>& symbols,
                     const std::function<void(const std::vector<int>&, bool, Natural&)>& visit) const {
    const int highest = grade(symbols);
    std::vector<u64> digits;
    std::vector<int> powers(symbols.size());
    Natural magnitude;
    for (std::size_t term = terms(); term-- > 0;) {
        for (std::size_t i = 0; i < symbols.size(); ++i) {
            const Symbol& symbol = symbols[i];
            if (symbol.variable >= 0) powers[i] = symbol.stride * exponents_[term * variables_ + symbol.variable];
            if (symbol.variable == Symbol::unit)
                powers[i] = symbol.stride * (highest - grade_of(term, symbols)) / symbol.grade;
        }
        const bool negative = digits_of(term, digits);
        assemble(digits, magnitude);
        visit(powers, negative, magnitude);
    }
}

std::string Lift::text(const std::vector<Symbol>& symbols) const {
    std::string text;
    for_terms(symbols, [&](const std::vector<int>& powers, bool negative, Natural& magnitude) {
        if (negative || !text.empty()) text += negative ? '-' : '+';
        const std::size_t start = text.size();
        if (!magnitude.is_one()) magnitude.spend_on_decimal(text);
        for (std::size_t i = 0; i < symbols.size(); ++i) {
            if (powers[i] == 0) continue;
            if (text.size() > start) text += '*';
            text += symbols[i].name;
            char digits[12] = "^";
            if (powers[i] > 1) text.append(digits, std::to_chars(digits + 1, digits + 12, powers[i]).ptr - digits);
        }
        if (text.size() == start) text += '1';
    });
    return text;
}

}  // namespace gfreduce
