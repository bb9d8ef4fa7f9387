#include "finder/offsets.hpp"

namespace gfreduce {

std::optional<std::vector<Point>> priced_offsets(const Prices& prices, const Point& lowest, const Order& order,
                                                 int above, int up_to, std::size_t most) {
    struct Priced {
        int price;
        u64 rank;
        u32 number;
    };
    std::vector<Priced> found;
    std::vector<Point> offsets;
    Point offset{};
    // Each offset is reached once, from the one that lacks its last entry.
    const auto visit = [&](const auto& self, std::size_t first, int price) -> void {
        if (price > above) {
            found.push_back({price, order.rank_of(offset), u32(offsets.size())});
            offsets.push_back(offset);
        }
        for (std::size_t i = first; i < prices.directions.size() && found.size() <= most; ++i) {
            const auto [up, down] = prices.directions[i];
            for (int k = 1; price + k * up <= up_to; ++k)
                offset[i] = std::int16_t(k), self(self, i + 1, price + k * up);
            for (int k = 1; price + k * down <= up_to && -k >= lowest[i]; ++k)
                offset[i] = std::int16_t(-k), self(self, i + 1, price + k * down);
            offset[i] = 0;
        }
    };
    visit(visit, 0, 0);
    if (found.size() > most) return std::nullopt;
    std::sort(found.begin(), found.end(), [&](const Priced& a, const Priced& b) {
        if (a.price != b.price) return a.price < b.price;
        return a.rank != b.rank ? a.rank < b.rank : order.precedes(offsets[a.number], offsets[b.number]);
    });
    std::vector<Point> sorted;
    sorted.reserve(found.size());
    for (const Priced& each : found) sorted.push_back(offsets[each.number]);
    return sorted;
}

}  // namespace gfreduce
