#pragma once

#include "carrier_search.h"
#include "search/carrier_hints.h"
#include "phase_evidence.h"
#include "phase_tracker.h"
#include "soft_symbols.h"

namespace gr::apskshape
{

/*!
 * Follows one mode's frames in gain, phase and noise, and hands the demapper their data symbols at
 * unit gain, each with its own N0.
 */
class frame_tracker
{
public:
    frame_tracker(const air_mode& mode, pilot_layout pilots);
    frame_tracker(const frame_tracker&) = delete;
    frame_tracker& operator=(const frame_tracker&) = delete;

    const physical::frame_format& format() const { return d_format; }
    bool has_pilots() const { return d_format.known().size() > 1; }
    size_t data_symbols() const { return d_data.size(); }

    //! Fill this, and then `acquire` or `retrack`.
    frame_signal signal;
    //! For each interval, how much an equaliser has raised the noise; or empty.
    std::vector<double> noise_shape;
    //! Whether to look for the transmitter's IQ imbalance.
    bool removes_image = false;
    //! The variance for each symbol by which the phase is known to walk at least.
    double least_walk = 0;

    //! Estimates from the known symbols alone. `n0` is a first guess.
    void acquire(double n0, const carrier_hints& hints);
    //! The same after a small change to the signal, which keeps the phase.
    void retrack();

    //! Whether the pilots are too far off a smooth course to trust it between them.
    bool is_erratic() const;
    //! Lets the data lead the phase between blocks of pilots, if it walks far or jumps there.
    void trace_if_needed();
    //! Other courses of the phase that the pilots and the data leave plausible.
    std::vector<carrier_course> other_courses();
    carrier_course course() const;
    void take_course(carrier_course course);

    /*!
     * Estimates the phase and the compression again, from soft symbols.
     * \param priors  La(z) as bicm_id_loop gives it, or null before decoding
     */
    void follow(const float* priors);
    //! After `follow`: estimates of the symbols with their gain, whose errors are not the noise's.
    const std::vector<symbol>& sent();
    //! After `sent`: the variance of their errors at unit gain, in each block of `frame_spectra`.
    const std::vector<double>& sent_variances() const { return d_sent_variances; }
    //! How exact they are, from 0 to 1.
    double sureness() const { return d_sureness; }

    observation observed() const
    {
        return { d_data.data(), d_modest_weights.data(), d_moved.data() };
    }
    void set_compression(symbol k);

    //! Whether the pilots are there. A frame that should have none does not have them.
    bool is_confirmed() const { return d_confirmed; }
    const levels& level() const { return d_level; }
    const phase_track& phase() const { return d_phase; }
    symbol compression() const { return d_compression; }
    symbol image() const { return d_image; }
    //! The mean squared error at the demapper: on the data once that is nearly decoded.
    double error() const;

private:
    phase_evidence evidence(double least_n0);
    void acquire_blindly(const pilot_sum& header, const carrier_hints& hints);
    std::vector<carrier_course> trace(double least_n0);
    std::vector<carrier_course> bridge();
    void confirm(const std::vector<pilot_sum>& groups);
    void correct();

    constellation d_points;
    physical::frame_format d_format;
    double d_highest_n0; //!< at which any code of this rate could work
    double d_kurtosis = 0;
    std::vector<uint32_t> d_positions; //!< of the data symbols in the frame
    std::vector<float> d_own_priors;
    std::vector<float> d_energies; //!< expected of the data symbols, in the frame's order
    std::map<std::array<long, 3>, phase_harmonics> d_harmonics;

    std::vector<pilot_sum> d_pilots;
    levels d_level;
    phase_track d_phase;
    std::vector<double> d_pilot_variances; //!< of the phase, from the pilots alone
    std::vector<double> d_trend;           //!< as in carrier_course
    std::vector<carrier_course> d_courses; //!< that were plausible
    carrier_hints d_hints;
    bool d_traced = false;
    noise_share d_blind_noise;
    double d_misfit = 0, d_sureness = 0;
    bool d_confirmed = false;
    symbol d_compression, d_image;
    std::optional<double> d_data_error;

    // In the frame's order: the inverse of the gain, and the symbols and 1/N0 after it.
    std::vector<symbol> d_inverse, d_corrected, d_sent;
    std::vector<float> d_frame_weights;
    // The data alone, descrambled.
    std::vector<symbol> d_data, d_moved;
    std::vector<float> d_weights, d_modest_weights;
    soft_symbols d_soft;
    //! What `follow` keeps for `sent`: the corrected symbols, and each one's doubt.
    std::vector<symbol> d_followed;
    std::vector<float> d_doubts;
    std::vector<double> d_sent_variances;
};

} // namespace gr::apskshape
