// The search for a sector's operators that add no dots, degree by degree, at one random point modulo a prime.
#pragma once

#include "dotless/operator.hpp"

namespace gfreduce::dotless {

// A sector's syzygies, by rising degree. Up to `degree` they generate all that there are on the maximal cut.
struct Syzygies {
    std::vector<Syzygy> list;
    int degree = -1;
};

// The seed equations as they stand, and then the operators of the syzygies, at one point.
class Operators {
public:
    // What is found joins `syzygies`.
    Operators(Sampled& arithmetic, const Setting& setting, Syzygies& syzygies);

    // Makes sure of the operators up to a degree of their multipliers.
    void extend(int degree);

    u32 size() const { return u32(operators_.size()); }
    bool is_plain(u32 number) const { return number < plain_.size(); }
    const Syzygy& syzygy(u32 number) const {
        return is_plain(number) ? plain_[number] : syzygies_.list[number - plain_.size()];
    }
    const Operator<u64>& operator[](u32 number) const { return operators_[number]; }

private:
    struct Generator {
        Syzygy syzygy;
        std::vector<u32> numbers;  // Of its products, among all that the search has.
        std::vector<u64> multipliers;
    };

    std::vector<Generator> generators(int degree);
    void search(int degree);

    Sampled& arithmetic_;
    const Setting& setting_;
    Syzygies& syzygies_;
    std::vector<Syzygy> plain_;
    std::vector<Operator<u64>> operators_;
};

}  // namespace gfreduce::dotless
