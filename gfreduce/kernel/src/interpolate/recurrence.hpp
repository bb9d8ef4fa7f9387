// The shortest linear recurrence of a sequence that arrives in pieces, by Berlekamp and Massey's algorithm.
#pragma once

#include "interpolate/fourier.hpp"

namespace gfreduce {

class Recurrence {
public:
    // Takes time nearly linear in the length of the sequence, by halving the new terms recursively.
    void extend(Fourier& fourier, const std::vector<u64>& terms);

    const std::vector<u64>& sequence() const { return sequence_; }
    std::size_t order() const { return order_; }
    // Whether it has predicted two terms, which chance would not do.
    bool settled() const { return sequence_.size() >= 2 * order_ + 2; }
    // Its roots are the ratios of the geometric sequences that add up to the sequence. It is not monic.
    Univariate characteristic() const;

private:
    // Takes the pair (current, previous) to what it is some steps later.
    struct Steps {
        Univariate entries[2][2];
    };
    // Both take the errors that the pair makes in predicting the next terms.
    Steps steps(Fourier& fourier, Univariate current_errors, Univariate previous_errors);
    Steps single_steps(const Field& field, Univariate current_errors, Univariate previous_errors);

    std::vector<u64> sequence_;
    Univariate current_{1}, previous_{0, 1};
    u64 previous_error_ = 1;
    std::size_t order_ = 0, done_ = 0;
};

}  // namespace gfreduce
