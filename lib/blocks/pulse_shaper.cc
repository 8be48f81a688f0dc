#include "coding/require.h"
#include "queue_block.h"
#include "sync/pulse_filter.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

constexpr size_t most_samples_a_call = 1 << 15;

class pulse_shaper_impl final : public pulse_shaper, public queue_block<symbol, symbol>
{
public:
    pulse_shaper_impl(double sps, double rolloff, double amplitude, int64_t padding)
        : gr::block("pulse_shaper", one(sizeof(symbol)), one(sizeof(symbol))),
          d_sps(checked_sps(sps)), d_amplitude(static_cast<float>(amplitude)), d_padding(padding),
          d_filter(rolloff, 1), d_symbols(2 * d_filter.reach())
    {
        require(amplitude > 0 && amplitude <= 1, "amplitude is ", amplitude,
                "; use above 0, up to 1");
        require(padding >= 0, "padding is ", padding, "; use 0 or more samples");
    }

private:
    size_t feed(const symbol* symbols, size_t count) override
    {
        count = std::min(count, static_cast<size_t>(most_samples_a_call / d_sps));
        d_padding_left.reset();
        d_symbols.insert(d_symbols.end(), symbols, symbols + count);
        shape();
        return count;
    }

    bool finish() override
    {
        if (!d_padding_left) {
            d_symbols.resize(d_symbols.size() + 2 * d_filter.reach()); // the last pulses' tails
            shape();
        }
        const int64_t left = d_padding_left.value_or(d_padding);
        const int64_t count = std::min<int64_t>(left, most_samples_a_call);
        emit(count);
        d_padding_left = left - count;
        return left == count;
    }

    // Sample i lies i / sps symbols after the filter's first output. Working that out afresh, not
    // adding up steps, keeps the clock exact however the input is cut up.
    void shape()
    {
        const auto fresh = static_cast<int64_t>(d_symbols.size()) - 2 * d_filter.reach();
        const auto end =
            static_cast<int64_t>(std::ceil(static_cast<double>(d_symbols_done + fresh) * d_sps));
        const size_t count = end - d_samples_done;
        const double start =
            static_cast<double>(d_samples_done) / d_sps - static_cast<double>(d_symbols_done);
        symbol* const out = emit(count);
        d_filter.run(d_symbols.data(),
                     std::max(start, 0.0) + static_cast<double>(d_filter.reach() - 1), 1 / d_sps,
                     count, out);

        auto* const parts = reinterpret_cast<float*>(out);
        const float amplitude = d_amplitude;
        for (size_t i = 0; i < 2 * count; ++i)
            parts[i] =
                std::isnan(parts[i]) ? 0 : std::min(1.0F, std::max(-1.0F, amplitude * parts[i]));

        d_symbols.erase(d_symbols.begin(), d_symbols.begin() + fresh);
        d_symbols_done += fresh;
        d_samples_done = end;
    }

    double d_sps;
    float d_amplitude;
    int64_t d_padding;
    pulse_filter d_filter;
    //! The filter's memory, then the symbols not yet shaped.
    std::vector<symbol> d_symbols;
    int64_t d_symbols_done = 0, d_samples_done = 0;
    std::optional<int64_t> d_padding_left;
};

} // namespace

pulse_shaper::sptr pulse_shaper::make(double sps, double rolloff, double amplitude, int64_t padding)
{
    return gnuradio::make_block_sptr<pulse_shaper_impl>(sps, rolloff, amplitude, padding);
}

double pulse_shaper::peak_gain(double rolloff) { return pulse_filter(rolloff, 1).peak_gain(); }

} // namespace gr::apskshape
