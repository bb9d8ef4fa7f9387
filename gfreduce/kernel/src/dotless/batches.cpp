#include "dotless/batches.hpp"

#include <map>

namespace gfreduce::dotless {
namespace {

// The costs only rank the batches. They were tuned on plans of the families in `families/`, from two loops to five.
namespace cost {

// By the degree of the multipliers. Operators of degree 0 are shorter than the equations that they combine; each
// further degree takes several times as long to find, and its multipliers are computed anew at every point.
constexpr int of_degree[] = {-1, 2, 3, 9};
// In a large family those of degree 3 take a second to find, and one more rank mostly does as well.
constexpr int cubic_if_large = 12;
// For each unit by which the rank passes what the request suggests. Every subsector inherits it.
constexpr int rising_rank = 7;
// For a dot on a line that has none in the integral that the seed is meant for.
constexpr int other_dot = 1;
// Mostly the operators serve to tie the lowest integrals to the irreducible ones, so high seeds can wait.
constexpr int high_operator = 2;
// The equations as they stand at a high rank, where operators would do without dots, even if these raise it. Some
// sectors need a far higher rank to remove a dot again.
constexpr int high_plain = 30;
// The equations as they stand at seeds with as many dots as the request, which adds one. With a massless line, each
// new dot calls for another in the subsectors, so a small family leaves it to the last. In a large one a second rise of
// the rank is dearer still. If all lines have masses a dot seldom spreads, and a higher rank seldom helps.
constexpr int new_dot = 30, new_dot_if_large = 13, new_dot_if_massive = 6;
// The same at the seeds of integrals that have dots, but fewer than others of the request. Those mostly have the
// higher rank, and the subsectors would get that together with the most dots.
constexpr int further_dot = 8;
constexpr int most = 44;

}  // namespace cost

// Irreducible integrals seldom have a higher rank, nor do those that operators leave in their place.
constexpr int low_rank = 2;

// From here on a request is mostly met by operators. Below it the plain equations, which give an integral a dot, are
// cheaper: they are short, and need no multipliers. The operators of large families are long and raise the rank.
constexpr int high_rank = 3, high_rank_if_large = 4;

Point lines_of(Point indices) {
    for (auto& index : indices) index = std::max<std::int16_t>(index, 0);
    return indices;
}

class Costs {
public:
    Costs(const Setting& setting, const std::vector<Point>& integrals) : corner_(setting.corner()) {
        for (const Point& indices : integrals) {
            int& rank = ranks_[lines_of(indices)];
            rank = std::max(rank, setting.rank(indices));
            most_dots = std::max(most_dots, setting.dots(indices - corner_)), most_rank = std::max(most_rank, rank);
        }
        is_large_ = setting.is_large(), is_high_ = most_rank >= (is_large_ ? high_rank_if_large : high_rank);
        new_dot_ = !is_large_ ? cost::new_dot : setting.is_massive ? cost::new_dot_if_massive : cost::new_dot_if_large;
    }

    // `rank` includes the degree.
    int of(const Point& lines, int rank, int degree) const {
        const bool plain = degree == Batch::plain;
        const int dots = (lines - corner_).degree();
        const bool may_add_dot = plain && dots > 0 && dots < most_dots;
        int least = cost::most + 1;
        for (const auto& [wanted, highest] : ranks_) {
            const int spare_dots = (wanted - lines).degree();
            // A plain equation turns a numerator of its seed into a dot and a numerator.
            const int suggested =
                spare_dots < 0 && is_high_ ? std::min(highest, low_rank) : highest - (plain && spare_dots > 0);
            const int other_dots = (sector_of(lines - wanted) != 0) + (spare_dots < 0);
            const bool spreads_dots = plain && is_high_ && rank > 1 && spare_dots <= 0 && dots == 0;
            least = std::min(least, cost::rising_rank * std::max(0, rank - suggested) + cost::other_dot * other_dots +
                                        cost::high_plain * spreads_dots +
                                        cost::further_dot * (may_add_dot && spare_dots <= 0));
        }
        if (plain) return least + (dots > 0 && dots == most_dots) * new_dot_;
        const int of_degree = is_large_ && degree == 3 ? cost::cubic_if_large : cost::of_degree[degree];
        return least + of_degree + (!is_high_ && degree > 0 && rank > low_rank) * cost::high_operator;
    }

    int most_dots = 0, most_rank = 0;

private:
    Point corner_;
    std::map<Point, int> ranks_;  // For each choice of the lines' powers, the highest rank.
    bool is_large_, is_high_;
    int new_dot_;
};

}  // namespace

std::vector<Batch> batches(const Setting& setting, const std::vector<Point>& integrals) {
    const Costs costs(setting, integrals);
    std::map<std::tuple<int, int, int, int>, std::vector<Point>> found;
    for (int dots = 0; dots <= costs.most_dots; ++dots)
        for (const Point& monomial : setting.monomials(setting.sector, dots))
            for (int rank = 0; rank <= costs.most_rank + cost::most / cost::rising_rank; ++rank) {
                const Point lines = setting.corner() - monomial;
                const int plain = costs.of(lines, rank, Batch::plain);
                if (plain <= cost::most) found[{plain, dots, rank, Batch::plain}].push_back(lines);
                // Within the sector, the operators follow from the plain equations.
                for (int degree = 0; degree <= rank && degree < int(std::size(cost::of_degree)); ++degree)
                    if (const int own = costs.of(lines, rank, degree); own < plain && own <= cost::most)
                        found[{own, dots, rank, degree}].push_back(lines);
            }
    std::vector<Batch> sorted;
    for (auto& [key, lines] : found)
        sorted.push_back({std::get<1>(key), std::get<2>(key), std::get<3>(key), std::move(lines)});
    return sorted;
}

}  // namespace gfreduce::dotless
