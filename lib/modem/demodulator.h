#pragma once

#include "frame_estimate.h"
#include "mode_cache.h"

namespace gr::apskshape
{

/*!
 * The stages between a frame's samples and its data symbols. It holds only filters, tables and
 * scratch memory, so no call depends on an earlier one. One thread at a time may use it.
 *
 * A plain channel needs a matched filter and the carrier's stages. Any other is searched for IQ
 * imbalance, tones and echoes too.
 */
class demodulator
{
public:
    //! \param rolloff  stands until the signal shows another
    demodulator(double sps, double rolloff) : d_usual_rolloff(rolloff), d_input(sps, rolloff) {}

    //! Before any decoding.
    frame_estimate first_estimate(const frame_job& job);

    /*!
     * From soft symbols.
     * \param priors  La(z) as bicm_id_loop gives it
     * \param search  look at the path too, even if it was taken to be plain
     */
    frame_estimate refine(const frame_job& job, frame_estimate estimate, const float* priors,
                          bool search);

    std::vector<carrier_estimate> other_carriers(const frame_job& job,
                                                 const frame_estimate& estimate);

    //! The symbols, with a weight for each. They last until the next call of any stage.
    const corrected_frame& correct(frame_estimate& estimate);

private:
    struct tables {
        tables(const air_mode& mode, pilot_layout pilots) : model(mode, pilots) {}

        frame_model model;
        harmonics_cache harmonics;
    };

    tables& tables_of(const found_frame& frame);
    void tune(const frame_job& job, const sample_buffer& samples, double rolloff);
    frame_estimate read_plainly(const frame_job& job, symbol_clock clock);
    frame_estimate read_fully(const frame_job& job);
    frame_estimate acquire(const frame_job& job, frame_estimate estimate, double n0);
    std::optional<extrinsic_symbols> follow(const frame_job& job, frame_estimate& estimate,
                                            const float* priors);

    double d_usual_rolloff;
    front_end d_input;
    mode_cache<tables> d_tables;
    corrected_frame d_corrected;
    soft_symbols d_soft;
};

} // namespace gr::apskshape
