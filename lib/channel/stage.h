#pragma once

#include <gnuradio/apskshape/channel.h>
#include <cmath>

namespace gr::apskshape::air
{

using samples = std::vector<symbol>;

//! One step of a channel. What it gives for a sample must not depend on where the blocks are cut.
class stage
{
public:
    virtual ~stage() = default;
    //! Replaces the block with the output that it completes, which may be longer or shorter.
    virtual void process(samples& block) = 0;
    //! As `process` for the stream's last block, with all that the stage still holds.
    virtual void finish(samples& block) { process(block); }
};

using chain = std::vector<std::unique_ptr<stage>>;

//! Appends a stage that holds no samples back: `change` alters each block in place.
template <class Change>
void append(chain& stages, Change change)
{
    struct in_place final : stage {
        explicit in_place(Change change) : change(std::move(change)) {}
        void process(samples& block) override { change(block); }
        Change change;
    };
    stages.push_back(std::make_unique<in_place>(std::move(change)));
}

//! What the stages of one stream share. It outlives them.
struct context : waveform {
    uint64_t seed = 0, stream = 0;
    //! Of each sample, relative to the wanted signal's. It may change between blocks.
    double noise_power = 0;
};

inline double amplitude_ratio(double db) { return std::pow(10, db / 20); }
inline double power_ratio(double db) { return std::pow(10, db / 10); }

//! Returns `value`, or refuses it by `name`.
double within(const char* name, double value, double low, double high);
//! A level in dB, relative to the wanted signal.
inline double checked_level(const char* name, double db) { return within(name, db, -200, 100); }
//! A time between events, in samples.
inline double period_samples(const char* name, double symbols, const waveform& signal)
{
    return within(name, symbols, 2, 1e15) * signal.sps;
}
//! Refuses a list that is longer than any real channel needs.
void check_count(const char* name, size_t count);
//! A frequency in cycles a sample. All within `margin` symbol rates of it must be in the band.
double cycles_per_sample(const char* name, double symbol_rates, const waveform& signal,
                         double margin = 0);

} // namespace gr::apskshape::air
