// Which equations reduce a sector's integrals without adding dots. That is decided in the sector alone, at one random
// point modulo a prime, and for one random combination of the integrals, so that what cancels in it needs no equation.
#pragma once

#include <map>
#include <optional>

#include "dotless/syzygies.hpp"

namespace gfreduce::dotless {

// The operator of a syzygy, by its number, at a seed.
struct Equation {
    Point seed;
    u32 number;
};

// Integrals of the sector, each with its share.
using Request = std::vector<std::pair<Point, u64>>;

// The equations are independent, and give the request in terms of boundary terms and the irreducible integrals.
struct Selection {
    std::vector<Equation> equations;
    std::map<u32, Syzygy> syzygies;  // Of the equations, by their numbers.
};

// Nothing if the batches of equations give out. The syzygies that are found on the way join `syzygies`.
std::optional<Selection> select(Sampled& arithmetic, const Setting& setting, Syzygies& syzygies, const Request& request,
                                const std::vector<Point>& irreducible);

}  // namespace gfreduce::dotless
