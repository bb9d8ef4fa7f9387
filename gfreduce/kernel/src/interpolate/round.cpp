#include "interpolate/round.hpp"

#include <cstring>
#include <numeric>

namespace gfreduce {
namespace {

class Writer {
public:
    template <class Plain>
    void operator()(const Plain& value) {
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    }
    template <class Plain>
    void operator()(const std::vector<Plain>& values) {
        range(values, 0, values.size());
    }
    template <class Plain>
    void range(const std::vector<Plain>& values, std::size_t first, std::size_t last) {
        (*this)(u64(last - first));
        bytes.append(reinterpret_cast<const char*>(values.data() + first), (last - first) * sizeof(Plain));
    }

    std::string bytes;
};

struct Reader {
    template <class Plain>
    void operator()(Plain& value) {
        take(&value, sizeof value);
    }
    template <class Plain>
    void operator()(std::vector<Plain>& values) {
        values.resize(count());
        take(values.data(), values.size() * sizeof(Plain));
    }
    std::size_t count() {
        u64 size;
        (*this)(size);
        return std::min<u64>(size, bytes.size());
    }
    void take(void* data, std::size_t size) {
        if (size > bytes.size()) throw std::invalid_argument("the bytes are cut short");
        bytes.remove_prefix(bytes.copy(static_cast<char*>(data), size));
    }

    std::string_view bytes;
};

template <class Archive, class AnyReading>
void transfer(Archive& archive, AnyReading& reading) {
    archive(reading.outputs), archive(reading.powers);
    archive(reading.shape.degrees), archive(reading.shape.rest), archive(reading.shape.total);
}

}  // namespace

void Round::add_fibre(const std::vector<u64>& start, u32 length, int degree, const int* its_exponents) {
    if (start.size() != variables) throw std::invalid_argument("a point has other variables than the round");
    starts.insert(starts.end(), start.begin(), start.end());
    exponents.insert(exponents.end(), its_exponents, its_exponents + axes);
    lengths.push_back(length), degrees.push_back(degree);
}

std::size_t Round::points(std::size_t first, std::size_t last) const {
    return std::accumulate(lengths.begin() + first, lengths.begin() + last, std::size_t(0));
}

std::size_t Round::end_of(std::size_t first, std::size_t points) const {
    for (std::size_t count = 0; first < fibres() && count < points;) count += lengths[first++];
    return first;
}

std::string Round::to_bytes(std::size_t first, std::size_t last) const {
    Writer write;
    write(prime), write(variables), write(position), write(axes);
    const std::string code = factors ? factors->to_bytes() : "";
    write(std::vector<char>(code.begin(), code.end()));
    write(u64(readings.size()));
    for (const Reading& reading : readings) transfer(write, reading);
    write.range(lengths, first, last), write.range(degrees, first, last);
    write.range(exponents, first * axes, last * axes), write.range(starts, first * variables, last * variables);
    return std::move(write.bytes);
}

Round::Round(std::string_view bytes) {
    Reader read{bytes};
    std::vector<char> code;
    read(prime), read(variables), read(position), read(axes), read(code);
    if (!code.empty()) factors = std::make_shared<Program>(std::string_view(code.data(), code.size()));
    readings.resize(read.count());
    for (Reading& reading : readings) transfer(read, reading);
    read(lengths), read(degrees), read(exponents), read(starts);
}

Values::Values(const Round& round) : rows(round.readings.size()) {
    const std::size_t points = round.points(0, round.fibres());
    for (std::size_t k = 0; k < rows.size(); ++k) {
        const Shape& shape = round.readings[k].shape;
        rows[k].reserve(round.axes || shape.total ? shape.size() : points);
    }
}

void Values::append(std::string_view piece) {
    Reader read{piece};
    std::vector<u64> counts(rows.size());
    read.take(counts.data(), counts.size() * sizeof(u64));
    for (std::size_t k = 0; k < rows.size(); ++k) {
        const std::size_t before = rows[k].size(), count = std::min<u64>(counts[k], read.bytes.size());
        rows[k].reserve(before + count), rows[k].resize(before + count);
        read.take(rows[k].data() + before, count * sizeof(u64));
    }
}

}  // namespace gfreduce
