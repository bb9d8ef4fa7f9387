#include "interpolate/recurrence.hpp"

#include <algorithm>

namespace gfreduce {
namespace {

constexpr std::size_t most_single_steps = 24;

Univariate sum(const Field& field, Univariate a, const Univariate& b) {
    a.resize(std::max(a.size(), b.size()));
    for (std::size_t k = 0; k < b.size(); ++k) a[k] = field.add(a[k], b[k]);
    return a;
}

Univariate applied(Fourier& fourier, const Univariate (&row)[2], const Univariate& first, const Univariate& second) {
    Univariate result = sum(fourier, fourier.product(row[0], first), fourier.product(row[1], second));
    trim(result);
    return result;
}

}  // namespace

void Recurrence::extend(Fourier& fourier, const std::vector<u64>& terms) {
    if (terms.empty()) return;
    sequence_.insert(sequence_.end(), terms.begin(), terms.end());
    const auto errors = [&](const Univariate& polynomial) {
        const std::size_t unread = done_ - std::min(done_, polynomial.size());
        return fourier.middle_product(polynomial, {sequence_.begin() + unread, sequence_.end()}, done_ - unread,
                                      terms.size());
    };
    Univariate previous_errors = errors(previous_);
    previous_errors[0] = previous_error_;
    const Steps all = steps(fourier, errors(current_), std::move(previous_errors));
    Univariate current = applied(fourier, all.entries[0], current_, previous_);
    previous_ = applied(fourier, all.entries[1], current_, previous_);
    current_ = std::move(current);
}

Univariate Recurrence::characteristic() const {
    Univariate polynomial = current_;
    polynomial.resize(order_ + 1);
    std::reverse(polynomial.begin(), polynomial.end());
    return polynomial;
}

Recurrence::Steps Recurrence::steps(Fourier& fourier, Univariate current_errors, Univariate previous_errors) {
    const std::size_t count = current_errors.size(), half = count / 2;
    if (count <= most_single_steps) return single_steps(fourier, std::move(current_errors), std::move(previous_errors));
    const Steps early = steps(fourier, {current_errors.begin(), current_errors.begin() + half},
                              {previous_errors.begin(), previous_errors.begin() + half});
    const auto errors = [&](const Univariate(&row)[2]) {
        return sum(fourier, fourier.middle_product(row[0], current_errors, half, count - half),
                   fourier.middle_product(row[1], previous_errors, half, count - half));
    };
    const Steps late = steps(fourier, errors(early.entries[0]), errors(early.entries[1]));
    Steps both;
    for (int row : {0, 1})
        for (int column : {0, 1})
            both.entries[row][column] =
                applied(fourier, late.entries[row], early.entries[0][column], early.entries[1][column]);
    return both;
}

// The current polynomial is scaled in place of dividing by an error.
Recurrence::Steps Recurrence::single_steps(const Field& field, Univariate current_errors, Univariate previous_errors) {
    Steps result{{{{1}, {0}}, {{0}, {1}}}};
    for (std::size_t step = 0; step < current_errors.size(); ++step, ++done_) {
        const u64 error = current_errors[step], minus_error = field.neg(error), scale = previous_errors[step];
        const bool longer = error != 0 && 2 * order_ <= done_;
        const auto advance = [&](Univariate& current, Univariate& previous, std::size_t first) {
            for (std::size_t k = current.size(); k-- > first;) {
                const u64 old = current[k];
                if (error) current[k] = field.reduce(u128(old) * scale + u128(previous[k]) * minus_error);
                if (k + 1 < current.size()) previous[k + 1] = longer ? old : previous[k];
            }
            previous[first] = 0;
        };
        for (int column : {0, 1}) {
            result.entries[0][column].push_back(0), result.entries[1][column].push_back(0);
            advance(result.entries[0][column], result.entries[1][column], 0);
        }
        advance(current_errors, previous_errors, step);
        previous_error_ = longer ? error : scale;
        if (longer) order_ = done_ + 1 - order_;
    }
    for (auto& row : result.entries) trim(row[0]), trim(row[1]);
    return result;
}

}  // namespace gfreduce
