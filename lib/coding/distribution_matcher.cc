#include "bits.h"
#include "require.h"
#include <gnuradio/apskshape/distribution_matcher.h>
#include <gnuradio/apskshape/ldpc_code.h>
#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace gr::apskshape
{
namespace
{

//! A table has 2^15 slots, and at most 2^8 tuples. Its rounding then loses under 0.001 bit a step.
constexpr int slot_bits = 15, most_tuple_bits = 8;
constexpr uint32_t slots = 1 << slot_bits;
//! It lists the tuple of only one slot in this many, so that it stays in the first cache.
constexpr uint32_t listed_every = 4;
//! The coder sees this many bits of the data at a time.
constexpr int window_bits = 31;

std::vector<uint64_t> tuple_weights(const std::vector<int>& row, int tuple_symbols)
{
    const auto total = static_cast<uint64_t>(std::accumulate(row.begin(), row.end(), 0));
    std::vector<uint64_t> weights = { uint64_t{ 1 } << 40 };
    for (int i = 0; i < tuple_symbols; ++i) {
        std::vector<uint64_t> longer;
        for (const uint64_t start : weights)
            for (const int weight : row)
                longer.push_back(start * static_cast<uint64_t>(weight) / total);
        weights = std::move(longer);
    }
    return weights;
}

void check_weights(const std::vector<int>& row, size_t amplitudes)
{
    require(row.size() == amplitudes, "the matcher has a row of ", row.size(),
            " weights; its positions need ", amplitudes);
    const auto [least, most] = std::minmax_element(row.begin(), row.end());
    require(*least >= 0 && *most > 0 && *most <= distribution_matcher::max_weight,
            "the matcher's weights run from ", *least, " to ", *most, "; use 0 to ",
            distribution_matcher::max_weight, ", and not all 0");
}

} // namespace

distribution_matcher::table::table(const std::vector<uint64_t>& weights)
{
    const uint64_t total = std::accumulate(weights.begin(), weights.end(), uint64_t{ 0 });
    uint64_t sum = 0, start = 0;
    for (const uint64_t weight : weights) {
        sum += weight;
        const uint64_t end = sum * slots / total;
        tuple_at.resize((end + listed_every - 1) / listed_every, intervals.size());
        const auto size = static_cast<uint16_t>(end - start);
        // One that is never drawn may still come to be dematched.
        interval part = { static_cast<uint16_t>(start), size, std::max<uint16_t>(size, 1), 0 };
        for (; part.scaled <= slots / 2; ++part.shift)
            part.scaled *= 2;
        intervals.push_back(part);
        start = end;
    }
}

//! What both directions keep: the width of the interval that holds the data, and the schedule.
class distribution_matcher::coder
{
public:
    explicit coder(const distribution_matcher& matcher)
        : d_tables(matcher.d_tables.data()), d_steps(static_cast<int64_t>(matcher.steps())),
          d_goal(matcher.d_bits + matcher.d_spare_bits), d_tuple_bits(matcher.tuple_bits()),
          d_least(matcher.d_bits - d_tuple_bits * (d_steps - 1))
    {
    }

    /*!
     * Calls `step` with each step's number and table. The table seldom changes, so a loop for each
     * stretch lets the CPU start on a step before the last one has shown which it takes.
     */
    template <class Step>
    void run(Step step)
    {
        for (size_t next = 0; next < static_cast<size_t>(d_steps);) {
            const size_t chosen = choice();
            const interval* const intervals = d_tables[chosen].intervals.data();
            const uint8_t* const tuple_at = d_tables[chosen].tuple_at.data();
            do {
                step(next++, intervals, tuple_at);
            } while (next < static_cast<size_t>(d_steps) && choice() == chosen);
        }
    }

    //! The width of a slot.
    uint32_t unit() const { return (d_range + slots - 1) >> slot_bits; }
    //! How many bits of the data lie before the window.
    size_t taken() const { return static_cast<size_t>(d_taken); }
    uint32_t range() const { return d_range; }

    //! Narrows the interval to this part. Returns by how many bits the window moves on.
    int narrow(interval part)
    {
        const uint32_t range = unit() * part.scaled;
        const int is_short = range <= uint32_t{ 1 } << (window_bits - 1) ? 1 : 0;
        const int shift = part.shift + is_short;
        d_range = range << is_short;
        d_taken += shift;
        d_due += d_goal;
        d_least += d_tuple_bits;
        return shift;
    }

private:
    size_t choice() const { return d_taken < d_least ? 2 : d_taken * d_steps < d_due ? 1 : 0; }

    const table* d_tables;
    int64_t d_steps, d_goal, d_tuple_bits;
    //! With fewer bits taken, only uniform steps are sure to take the rest.
    int64_t d_least;
    int64_t d_taken = 0, d_due = 0;
    uint32_t d_range = uint32_t{ 1 } << window_bits;
};

distribution_matcher::distribution_matcher(int symbols, int bits, std::vector<int> positions,
                                           weight_rows weights, int spare_bits)
    : d_symbols(symbols), d_bits(bits), d_spare_bits(spare_bits), d_positions(std::move(positions)),
      d_weights(std::move(weights))
{
    const auto g = static_cast<int>(d_positions.size());
    require(g > 0 && d_positions.front() >= 0 && d_positions.back() < most_tuple_bits &&
                std::adjacent_find(d_positions.begin(), d_positions.end(), std::greater_equal()) ==
                    d_positions.end(),
            "the matcher's positions must rise within 0 to 7; give at least one");
    require(symbols >= 1 && symbols <= ldpc_code::max_length / g, "the matcher has ", symbols,
            " symbols; use 1 to ", ldpc_code::max_length / g);
    require(bits >= 1 && bits <= symbols * g, "the matcher takes ", bits, " bits; ", symbols,
            " amplitudes of ", g, " bits hold 1 to ", symbols * g);
    require(spare_bits >= 0 && spare_bits <= 10000, "the matcher has ", spare_bits,
            " spare bits; use 0 to 10000");
    for (d_tuple_symbols = most_tuple_bits / g; symbols % d_tuple_symbols != 0;)
        --d_tuple_symbols;
    for (size_t row = 0; row < d_weights.size(); ++row) {
        check_weights(d_weights[row], size_t{ 1 } << g);
        d_tables[row] = table(tuple_weights(d_weights[row], d_tuple_symbols));
    }
    d_tables.back() = table(std::vector<uint64_t>(size_t{ 1 } << tuple_bits(), 1));
    find_probabilities();
}

// Each table is used for the share of the steps that keeps the schedule.
void distribution_matcher::find_probabilities()
{
    std::array<double, 2> entropies{};
    for (size_t row = 0; row < entropies.size(); ++row)
        for (const interval part : d_tables[row].intervals)
            entropies[row] += part.size * std::log2(slots / std::max(1.0, 1.0 * part.size)) / slots;
    const auto count = static_cast<double>(steps());
    require(entropies[0] <= entropies[1] + 1e-3 && d_bits <= entropies[1] * count + 0.5,
            "the matcher's rows of weights carry ", std::floor(entropies[0] * count), " and ",
            std::floor(entropies[1] * count), " bits; the second must carry no less than the first",
            ", nor than the matcher's ", d_bits);
    const double share = std::clamp(((d_bits + d_spare_bits) / count - entropies[0]) /
                                        std::max(entropies[1] - entropies[0], 1e-9),
                                    0.0, 1.0);
    d_probabilities.resize(d_weights[0].size());
    for (size_t tuple = 0; tuple < d_tables[0].intervals.size(); ++tuple) {
        const double size = (1 - share) * d_tables[0].intervals[tuple].size +
                            share * d_tables[1].intervals[tuple].size;
        for (size_t i = 0; i < static_cast<size_t>(d_tuple_symbols); ++i)
            d_probabilities[(tuple >> i * d_positions.size()) % d_probabilities.size()] +=
                size / slots / d_tuple_symbols;
    }
}

std::vector<double> distribution_matcher::label_probabilities(int bits_per_symbol) const
{
    const int others = bits_per_symbol - static_cast<int>(d_positions.size());
    require(d_positions.back() < bits_per_symbol && bits_per_symbol <= most_tuple_bits,
            "the matcher has position ", d_positions.back(), ", but a label has ", bits_per_symbol,
            " bits; give it positions that the constellation has");
    // A uniform step can send an amplitude that has no slot in the other tables.
    constexpr double least = 1e-9;
    std::vector<double> labels(size_t{ 1 } << bits_per_symbol);
    for (size_t label = 0; label < labels.size(); ++label) {
        size_t amplitude = 0;
        for (const int position : d_positions)
            amplitude = amplitude << 1 | (label >> (bits_per_symbol - 1 - position) & 1);
        labels[label] = std::max(least, std::ldexp(d_probabilities[amplitude], -others));
    }
    return labels;
}

void distribution_matcher::match(const uint8_t* bits, uint8_t* amplitudes) const
{
    const size_t count = steps(), bytes = (static_cast<size_t>(d_bits) + 7) / 8;
    // Zeros follow the data, for as far as the steps could read.
    std::vector<uint8_t> whitened(8 * bytes), data(2 * count + bytes + 16), tuples(count);
    whiten(bits, 0, d_bits, whitened.data());
    pack_bits(whitened.data(), bytes, data.data());
    const auto word_at = [start = data.data()](size_t bit) {
        return big_endian_at(start + bit / 8) << bit % 8 >> 32;
    };

    coder state(*this);
    auto offset = static_cast<uint32_t>(word_at(0) >> (32 - window_bits)); // within the interval
    state.run([&, out = tuples.data()](size_t i, const interval* parts, const uint8_t* tuple_at) {
        const uint64_t following = word_at(state.taken() + window_bits);
        const uint32_t unit = state.unit();
        const uint32_t slot = offset / unit;
        size_t drawn = tuple_at[slot / listed_every];
        while (slot >= uint32_t{ parts[drawn].start } + parts[drawn].size)
            ++drawn;
        const uint64_t rest = offset - unit * parts[drawn].start;
        offset =
            static_cast<uint32_t>((rest << 32 | following) << state.narrow(parts[drawn]) >> 32);
        out[i] = static_cast<uint8_t>(drawn);
    });

    const auto g = static_cast<int>(d_positions.size());
    const auto mask = static_cast<uint8_t>((1 << g) - 1);
    for (int shift = tuple_bits() - g; shift >= 0; shift -= g)
        amplitudes = std::transform(tuples.begin(), tuples.end(), amplitudes, [=](uint8_t tuple) {
            return static_cast<uint8_t>(tuple >> shift) & mask;
        });
}

void distribution_matcher::dematch(const uint8_t* amplitudes, uint8_t* bits) const
{
    const size_t count = steps(), bytes = (static_cast<size_t>(d_bits) + 7) / 8;
    const auto g = static_cast<int>(d_positions.size());
    const auto mask = static_cast<uint8_t>((1 << g) - 1);
    std::vector<uint8_t> tuples(count);
    for (int i = 0; i < d_tuple_symbols; ++i, amplitudes += count)
        std::transform(tuples.begin(), tuples.end(), amplitudes, tuples.begin(),
                       [=](uint8_t start, uint8_t next) { return start << g | (next & mask); });

    // The interval's lower end, in 32-bit digits whose carries wait.
    std::vector<uint64_t> digits(count / 2 + bytes / 4 + 4);
    const auto add = [start = digits.data()](uint64_t window, size_t taken) {
        const uint64_t aligned = window << (64 - window_bits - taken % 32);
        start[taken / 32] += aligned >> 32;
        start[taken / 32 + 1] += aligned & UINT32_MAX;
    };
    coder state(*this);
    state.run(
        [&, in = tuples.data()](size_t i, const interval* parts, const uint8_t* /*tuple_at*/) {
            const interval part = parts[in[i]];
            add(uint64_t{ state.unit() } * (part.start % slots), state.taken());
            state.narrow(part);
        });
    // The interval is no wider than the data's last bit, so its top starts with the data.
    add(state.range() - 1, state.taken());
    for (size_t i = digits.size() - 1; i > 0; --i)
        digits[i - 1] += digits[i] >> 32;

    std::vector<uint8_t> data(bytes), whitened(8 * bytes);
    for (size_t i = 0; i < bytes; ++i)
        data[i] = static_cast<uint8_t>(digits[i / 4] >> (24 - i % 4 * 8));
    unpack_bits(data.data(), bytes, whitened.data());
    whiten(whitened.data(), 0, d_bits, bits);
}

} // namespace gr::apskshape
