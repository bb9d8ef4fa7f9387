// A map between sectors as a chain of substitutions, each of one numerator.
//
// Multiplied out at once, a map of rank r has as many terms as there are monomials of degree r. A link of the chain
// expands the power of just one variable, which is mostly 0 or 1, and integrals share the links that follow.
#pragma once

#include "plan/arithmetic.hpp"

namespace gfreduce {

template <class Arithmetic>
class Substitutions {
public:
    using Value = typename Arithmetic::Value;
    // Pairs of a position and its coefficient. The position of the constant term is the number of indices.
    using Form = std::vector<std::pair<int, Value>>;

    // Denominator i becomes the sum over j of images[i][j] D_j, plus the last entry. Nothing if that divides by
    // something that is no pivot. The links are found from the last to the first, by exchanging one variable at a time.
    static std::optional<Substitutions> of(Arithmetic& arithmetic, std::vector<std::vector<Value>> images,
                                           Sector sector) {
        Substitutions chain;
        const int size = int(images.size()), constant = chain.constant_ = int(images.at(0).size()) - 1;
        chain.positions_.assign(size, -1), chain.scales_.assign(size, arithmetic.one());
        std::vector<char> taken(max_indices);
        const auto form_of = [&](int i) {
            Form form;
            for (int j = 0; j <= constant; ++j)
                if (!arithmetic.is_zero(images[i].at(j))) form.emplace_back(j, images[i][j]);
            return form;
        };
        // Of dependent denominators, a numerator may have the same image as a line, which has the first claim.
        for (const bool lines : {true, false})
            for (int i = 0; i < size; ++i) {
                if (has_line(sector, i) != lines) continue;
                if (const Form form = form_of(i);
                    form.size() == 1 && form[0].first < constant && !taken[form[0].first]) {
                    if (!arithmetic.is_pivot(form[0].second)) return std::nullopt;
                    taken[form[0].first] = true, chain.positions_[i] = form[0].first, chain.scales_[i] = form[0].second;
                } else if (lines) {
                    throw std::invalid_argument("a map does not take the lines to distinct lines");
                }
            }
        const auto is_new = [&](int i) {
            for (int j = 0; j < constant; ++j)
                if (!taken[j] && !arithmetic.is_zero(images[i][j])) return true;
            return false;
        };
        while (true) {
            int next = -1, position = -1;
            for (int i = 0; i < size; ++i)
                if (chain.positions_[i] < 0 && is_new(i) && (next < 0 || form_of(i).size() < form_of(next).size()))
                    next = i;
            if (next < 0) break;
            int fewest = size + 1;
            for (int j = 0; j < constant; ++j) {
                int uses = 0;
                for (int i = 0; i < size; ++i) uses += chain.positions_[i] < 0 && !arithmetic.is_zero(images[i][j]);
                if (!taken[j] && arithmetic.is_pivot(images[next][j]) && uses < fewest) fewest = uses, position = j;
            }
            if (position < 0) return std::nullopt;
            taken[position] = true, chain.positions_[next] = position;
            chain.links_.insert(chain.links_.begin(), {position, form_of(next)});
            const Value minus_inverse = arithmetic.minus_inverse(images[next][position]);
            for (int i = 0; i < size; ++i) {
                if (chain.positions_[i] >= 0) continue;
                const Value factor = product(arithmetic, images[i][position], minus_inverse);
                for (int j = 0; j <= constant; ++j)
                    images[i][j] =
                        arithmetic.commit(j == position ? product(arithmetic, factor, arithmetic.integer(-1))
                                                        : arithmetic.mul_add(images[i][j], factor, images[next][j]));
            }
        }
        // What is left depends on the others. It waits in a spare position, and is multiplied out first.
        for (int i = 0; i < size; ++i)
            if (chain.positions_[i] < 0) {
                const int spare = chain.positions_[i] =
                    int(std::find(taken.begin(), taken.end(), false) - taken.begin());
                taken[spare] = true, chain.links_.insert(chain.links_.begin(), {spare, form_of(i)});
            }
        return chain;
    }

    u32 links() const { return u32(links_.size()); }

    // The integral as the first link takes it, and the factor from the denominators that are only rescaled.
    std::pair<Point, Value> relabelled(Arithmetic& arithmetic, const Point& indices) const {
        Point image{};
        Value factor = arithmetic.one();
        for (std::size_t i = 0; i < positions_.size(); ++i) {
            image[positions_[i]] = indices[i];
            if (indices[i] == 0 || scales_[i] == arithmetic.one()) continue;
            const Value base = indices[i] < 0
                                   ? scales_[i]
                                   : product(arithmetic, arithmetic.minus_inverse(scales_[i]), arithmetic.integer(-1));
            for (int k = std::abs(indices[i]); k > 0; --k)
                factor = arithmetic.commit(product(arithmetic, factor, base));
        }
        return {image, factor};
    }

    // The first link from `link` on that changes the integral, or `links()`.
    u32 next_link(const Point& indices, u32 link) const {
        while (link < links() && indices[links_[link].position] == 0) ++link;
        return link;
    }

    // Calls visit(indices, coefficient) for each term that a link makes of an integral, by the multinomial theorem.
    template <class Visit>
    void expand(Arithmetic& arithmetic, u32 link, Point indices, Visit visit) const {
        const int power = -std::exchange(indices[links_[link].position], 0);
        distribute(arithmetic, links_[link].form, 0, power, indices, arithmetic.one(), visit);
    }

private:
    struct Link {
        int position;
        Form form;
    };

    template <class Visit>
    void distribute(Arithmetic& arithmetic, const Form& form, std::size_t term, int power, Point indices, Value factor,
                    Visit& visit) const {
        if (power == 0) return visit(indices, factor);
        const auto [position, coefficient] = form[term];
        const bool last = term + 1 == form.size();
        // Pascal's triangle needs no division, so it serves modulo a small prime too.
        std::vector<Value> binomials(last ? 0 : power + 1, arithmetic.one());
        for (int n = 2; n < int(binomials.size()); ++n)
            for (int k = n - 1; k > 0; --k)
                binomials[k] = arithmetic.commit(arithmetic.add(binomials[k], binomials[k - 1]));
        for (int k = 0; k < power; ++k) {
            if (!last)
                distribute(arithmetic, form, term + 1, power - k, indices, product(arithmetic, factor, binomials[k]),
                           visit);
            factor = arithmetic.commit(product(arithmetic, factor, coefficient));
            if (position < constant_) --indices[position];
        }
        visit(indices, factor);
    }

    int constant_ = 0;
    std::vector<int> positions_;
    std::vector<Value> scales_;
    std::vector<Link> links_;
};

}  // namespace gfreduce
