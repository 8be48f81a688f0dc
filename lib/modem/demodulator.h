#pragma once

#include "equaliser/band_edges.h"
#include "frame_estimate.h"
#include "mode_cache.h"

namespace gr::apskshape
{

/*!
 * The stages between one frame's samples and its data symbols. No call depends on an earlier one.
 *
 * A plain channel needs a matched filter and the carrier's stages. Any other is searched for IQ
 * imbalance, tones and echoes too.
 */
class demodulator
{
    struct tables {
        tables(const air_mode& mode, pilot_layout pilots) : model(mode, pilots) {}

        frame_model model;
        harmonics_cache harmonics;
    };

public:
    //! The filters, tables and scratch memory that a thread keeps from frame to frame.
    struct tools {
        tools(double sps, double rolloff) : usual_rolloff(rolloff), input(sps, rolloff) {}

        double usual_rolloff; //!< it stands until the signal shows another
        front_end input;
        mode_cache<tables> modes;
        corrected_frame corrected;
        soft_symbols soft;
    };

    demodulator(const frame_job& job, tools& kept);

    //! Before any decoding.
    frame_estimate first_estimate();

    /*!
     * From soft symbols.
     * \param priors  La(z) as bicm_id_loop gives it
     * \param search  look at the path too, even if it was taken to be plain
     */
    frame_estimate refine(frame_estimate estimate, const float* priors, bool search);

    std::vector<carrier_estimate> other_carriers(const frame_estimate& estimate)
    {
        return other_candidates(estimate.signal, d_prior, estimate.carrier, d_tables.harmonics);
    }

    //! The symbols, with a weight for each. They last until the next call of any stage.
    const corrected_frame& correct(frame_estimate& estimate);

private:
    std::optional<symbol_clock> spacing_near(double period) const;
    symbol_clock clock_from(const band_edges& edges) const;
    void tune(const sample_buffer& samples, double rolloff);
    frame_estimate read_plainly(symbol_clock clock);
    frame_estimate read_fully();
    void acquire(frame_estimate& estimate, double n0);
    std::optional<extrinsic_symbols> follow(frame_estimate& estimate, const float* priors);

    const frame_job& d_job;
    const frame_header& d_header;
    tools& d_kept;
    tables& d_tables;
    const size_t d_length;
    const double d_rolloff; //!< until the frame shows another
    carrier_prior d_prior;
};

} // namespace gr::apskshape
