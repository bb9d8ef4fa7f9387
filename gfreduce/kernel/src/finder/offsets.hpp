// The offsets at which seed equations are taken, from the cheapest up.
#pragma once

#include <optional>

#include "core/order.hpp"

namespace gfreduce {

// An offset costs the sum of the prices of its unit steps.
struct Prices {
    struct Direction {
        int up, down;  // A step down may be free, since the lattice ends there.
    };
    std::vector<Direction> directions;
};

// The offsets that cost more than `above` and at most `up_to`, and have no entry below `lowest`'s. They are sorted by
// their price, and then in the sector's order. Nothing if there are more than `most`.
std::optional<std::vector<Point>> priced_offsets(const Prices& prices, const Point& lowest, const Order& order,
                                                 int above, int up_to, std::size_t most);

}  // namespace gfreduce
