#pragma once

#include "coding/checks.h"
#include "coding/noise_estimator.h"
#include "frame_block.h"
#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

namespace gr::apskshape
{

//! What a block knows of the noise on the symbols that it is about to demap.
struct noise_levels {
    //! 1/N0 for each symbol. If it is empty, they all have `n0`.
    std::vector<float> weights;
    //! None leaves it to an estimate.
    std::optional<float> n0;
    //! Where each label's point arrives.
    std::vector<symbol> points;
    //! A tag "weights" held no vector of floats, and was ignored.
    bool had_bad_tag = false;
};

/*!
 * Finds each symbol's noise in the first of these that has it: the input of N0, a tag "weights"
 * whose vector reaches the symbol, the N0 that was set, or an estimate.
 */
class symbol_noise
{
public:
    static constexpr const char* bad_tag_warning =
        "ignored a tag weights that is no vector of floats; give 1/N0 for each symbol";

    symbol_noise(const constellation& points, std::optional<float> n0, unit_kind unit)
        : d_points(points.points()), d_estimator(points), d_unit(unit)
    {
        set_n0(n0);
    }

    //! Any thread may call it.
    void set_n0(std::optional<float> n0) { d_n0 = checked_n0(n0).value_or(0); }

    const noise_estimator& estimator() const { return d_estimator; }

    //! \param energy  of the stream, to which its N0 refers; `received` has been scaled to 1
    noise_levels of(const frame& work, const symbol* received, size_t count,
                    const pmt::pmt_t& length_key, float energy = 1)
    {
        noise_levels levels = { {}, std::nullopt, d_points };
        if (const float n0 = d_n0; n0 > 0)
            levels.n0 = n0 / energy;
        read_tags(work.inputs[0].tags, count, length_key, levels);
        const size_t erased = d_unit == unit_kind::frame ? work.inputs[0].erased : 0;
        if (levels.weights.empty() && !work.n0 && erased == 0 && d_unit == unit_kind::frame)
            return levels;

        levels.weights.resize(count, unknown);
        for (size_t i = 0; work.n0 && i < count; ++i)
            levels.weights[i] = work.n0[i] >= 0 ? 1 / std::abs(work.n0[i]) : 0;
        std::optional<float> common = levels.n0;
        if (!common && d_unit == unit_kind::frame)
            common = d_estimator.estimate(received, count - erased).value_or(INFINITY);
        for (size_t i = 0; i < count; ++i) {
            float& weight = levels.weights[i];
            weight =
                weight == unknown ? 1 / (common ? *common : follow(received[i])) : weight * energy;
        }
        return levels;
    }

private:
    static constexpr float unknown = -1;

    void read_tags(std::vector<gr::tag_t> tags, size_t count, const pmt::pmt_t& length_key,
                   noise_levels& levels)
    {
        // A packet's start ends the last packet's weights, but not those on the same symbol.
        const auto order = [&](const gr::tag_t& tag) {
            return std::pair(tag.offset, !pmt::eq(tag.key, length_key));
        };
        std::stable_sort(tags.begin(), tags.end(),
                         [&](const auto& a, const auto& b) { return order(a) < order(b); });
        size_t done = 0;
        const auto spend_until = [&](size_t end) {
            for (; done < end && d_spent < d_tagged.size(); ++done) {
                levels.weights.resize(count, unknown);
                const float weight = d_tagged[d_spent++];
                levels.weights[done] = weight > 0 ? weight : 0;
            }
            done = end;
        };
        for (const gr::tag_t& tag : tags) {
            spend_until(tag.offset);
            if (pmt::eq(tag.key, length_key))
                d_spent = d_tagged.size();
            else if (pmt::eq(tag.key, d_weights_key))
                levels.had_bad_tag |= !keep_weights(tag.value);
            else if (pmt::eq(tag.key, d_points_key) && d_unit == unit_kind::frame)
                take_points(tag.value, levels.points);
        }
        spend_until(count);
    }

    bool keep_weights(const pmt::pmt_t& value)
    {
        d_tagged.clear();
        d_spent = 0;
        if (pmt::is_f32vector(value))
            d_tagged = pmt::f32vector_elements(value);
        else if (pmt::is_f64vector(value))
            for (const double weight : pmt::f64vector_elements(value))
                d_tagged.push_back(static_cast<float>(weight));
        return pmt::is_f32vector(value) || pmt::is_f64vector(value);
    }

    static void take_points(const pmt::pmt_t& value, std::vector<symbol>& points)
    {
        if (!pmt::is_c32vector(value) || pmt::length(value) != points.size())
            return;
        const std::vector<symbol> moved = pmt::c32vector_elements(value);
        if (std::all_of(moved.begin(), moved.end(), [](symbol x) { return std::norm(x) < 100; }))
            points = moved;
    }

    /*!
     * The N0 of the latest symbols, up to this one. It is renewed after fixed numbers of them, so
     * it does not depend on how the scheduler cuts the stream.
     */
    float follow(symbol y)
    {
        constexpr size_t window = 4096, interval = 1024;
        if (!std::isnormal(std::norm(y)))
            return d_followed;
        if (d_recent.size() < window)
            d_recent.push_back(y);
        d_recent[d_seen++ % window] = y;
        if (d_seen % interval == 0 || (d_seen & (d_seen - 1)) == 0)
            d_followed = d_estimator.estimate(d_recent.data(), d_recent.size()).value_or(1);
        return d_followed;
    }

    const pmt::pmt_t d_weights_key = pmt::mp("weights"), d_points_key = pmt::mp("points");
    std::vector<symbol> d_points;
    noise_estimator d_estimator;
    unit_kind d_unit;
    std::atomic<float> d_n0 = 0;
    std::vector<float> d_tagged;
    size_t d_spent = 0;
    std::vector<symbol> d_recent;
    size_t d_seen = 0;
    float d_followed = 1;
};

//! Symbols, and then their N0 if it has an input.
inline std::vector<port> symbol_ports(size_t symbols, bool n0_input)
{
    std::vector<port> ports = { port_of(item_kind::symbol, symbols) };
    if (n0_input)
        ports.push_back(port_of(item_kind::n0, symbols));
    return ports;
}

} // namespace gr::apskshape
