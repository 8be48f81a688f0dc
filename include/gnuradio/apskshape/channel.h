#pragma once

#include <gnuradio/apskshape/api.h>
#include <gnuradio/apskshape/impairments.h>
#include <cstdint>
#include <memory>

namespace gr::apskshape::air
{

//! The signal that a channel is given: root-raised-cosine pulses of rms `amplitude`.
struct waveform {
    double sps = 2, rolloff = 0.2, amplitude = 0.25;
};

/*!
 * Two radios and the air between them, for a stream of samples.
 *
 * The output does not depend on how the input is cut into calls. The wanted signal keeps its mean
 * power up to where the noise is added. Any thread may call any method.
 */
class APSKSHAPE_API channel
{
public:
    using sptr = std::shared_ptr<channel>;

    //! An infinite `esn0_db` adds no noise.
    channel(double esn0_db, waveform signal, impairments impairments, uint64_t seed);
    ~channel();

    void set_esn0_db(double esn0_db);

    //! The output that these samples complete. A part that is not finite counts as 0.
    std::vector<symbol> process(const symbol* input, size_t count);
    //! The rest of the output. More input then starts a new stream, with new random numbers.
    std::vector<symbol> finish();

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::apskshape::air
