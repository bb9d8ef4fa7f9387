#include "finder/columns.hpp"

namespace gfreduce {

namespace {

// Reverse lexicographic in the lines, and then the numerators as the order has them. That fills in a quarter less.
Order sparse_order(const Order& order, int size) {
    std::vector<int> positions, numerators;
    for (int i = size; i-- > 0;) (has_line(order.sector(), i) ? positions : numerators).push_back(i);
    std::sort(numerators.begin(), numerators.end(), [&](int i, int j) {
        Point a{}, b{};
        a[i] = b[j] = 1;
        return order.precedes(a, b);
    });
    positions.insert(positions.end(), numerators.begin(), numerators.end());
    return Order(order.sector(), positions);
}

}  // namespace

Columns::Columns(const Order& order, int size, u32 free)
    : order_(order),
      sparse_order_(sparse_order(order, size)),
      free_lines_(free & order.sector()),
      free_numerators_(free & ~order.sector() & ((u64(1) << size) - 1)),
      slots_(1024, {0, none}) {}

// A layer without a point of the face has to cancel as a whole, so its columns may come in any order.
const Order& Columns::order_at(const Point& offset) const {
    const int numerators = numerator_degree(offset, order_.sector()), dots = offset.degree() - numerators;
    return (free_lines_ || !dots) && (free_numerators_ || !numerators) ? order_ : sparse_order_;
}

u64 Columns::key_of(const Point& offset) {
    u64 key = 0;
    for (int i = 0; i < max_indices; ++i)
        if (offset[i]) key += u64(i64(offset[i])) * scrambled(i + 1);
    return key;
}

u32 Columns::insert(const Point& offset, u64 key) {
    slots_[slot_of(key)] = {key, size()};
    offsets_.push_back(offset);
    ranks_.push_back(order_at(offset).rank_of(offset));
    if (2 * offsets_.size() > slots_.size())
        for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(4 * slots_.size(), {0, none})))
            if (slot.column != none) slots_[slot_of(slot.key)] = slot;
    return size() - 1;
}

std::vector<u32> Columns::place_all() {
    using Ranked = std::pair<u64, u32>;
    const auto lower = [&](const Ranked& a, const Ranked& b) {
        return a.first != b.first ? a.first < b.first
                                  : order_at(offsets_[a.second]).precedes(offsets_[a.second], offsets_[b.second]);
    };
    const std::size_t placed = at_place_.size();
    std::vector<Ranked> ranked;
    ranked.reserve(size());
    for (u32 column : at_place_) ranked.emplace_back(ranks_[column], column);
    for (u32 column = u32(placed); column < size(); ++column) ranked.emplace_back(ranks_[column], column);
    std::sort(ranked.begin() + placed, ranked.end(), lower);
    std::inplace_merge(ranked.begin(), ranked.begin() + placed, ranked.end(), lower);
    std::vector<u32> moved;
    place_.resize(size()), at_place_.resize(size());
    for (u32 place = 0; place < size(); ++place) {
        const u32 column = at_place_[place] = ranked[place].second;
        place_[column] = place;
        if (column < placed) moved.push_back(place);
    }
    return moved;
}

std::vector<u32> Columns::layer_starts() const {
    std::vector<u32> starts(size());
    const auto layer = [&](u32 place) { return ranks_[at_place_[place]] >> Order::tie_bits; };
    for (u32 place = 1; place < size(); ++place)
        starts[place] = layer(place) == layer(place - 1) ? starts[place - 1] : place;
    return starts;
}

}  // namespace gfreduce
