#pragma once

#include <gnuradio/apskshape/impairments.h>

namespace gr::apskshape::air
{

/*!
 * Turns white noise of variance 1 into a phase, in radians, with a mask's spectrum.
 *
 * A mask spans many decades, for which an FIR filter would need millions of taps. This is a cascade
 * of shelves instead: each takes the spectrum down by what the mask falls in a third of a decade.
 */
class mask_filter
{
public:
    mask_filter(const phase_noise_mask& mask, double sps);

    double next(double white);

private:
    //! A second-order Butterworth shelf with gain 1 at DC. Frequencies are tan(pi f / sample rate).
    class shelf
    {
    public:
        shelf(double centre, double gain_db);
        double gain_db(double frequency) const;
        double next(double input);

    private:
        double d_pole, d_pole_over_zero, d_feedback;
        double d_band = 0, d_low = 0; // the integrators
    };

    void design(const std::vector<double>& knots, const std::vector<double>& levels_db);
    double level_db(double frequency) const;

    double d_gain = 0;
    std::vector<shelf> d_shelves;
};

} // namespace gr::apskshape::air
