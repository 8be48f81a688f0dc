// Saleh's travelling-wave tube (IEEE Trans. Commun. 29, 1981), in the usual form that saturates at
// an input of 1: the gain is 2 / (1 + r^2), and the phase (pi / 3) r^2 / (1 + r^2).

#include "angle.h"
#include "families.h"

namespace gr::apskshape::air
{
namespace
{

//! The gain, relative to a small signal's, for the input power r^2.
double compression(double drive) { return 1 / (1 + drive); }

/*!
 * The gain that makes up for the power lost to compression. That loss depends on the constellation,
 * so it is measured over the stream so far. A guess stands in for the first symbols.
 */
class make_up_gain
{
public:
    make_up_gain(double mean_drive, double sps)
    {
        // Shaped and filtered APSK spreads its power about evenly from 0 to twice its mean.
        constexpr int levels = 16, symbols = 500;
        for (int level = 0; level < levels; ++level)
            count(2 * mean_drive * (level + 0.5) / levels, symbols * sps / levels);
        d_most = 100 * mean_drive;
    }

    double after(double drive)
    {
        if (drive < d_most) // or else one wild sample would set the gain for good
            count(drive, 1);
        return std::sqrt(d_in / d_out);
    }

private:
    void count(double drive, double weight)
    {
        d_in += weight * drive;
        d_out += weight * drive * compression(drive) * compression(drive);
    }

    double d_in = 0, d_out = 0, d_most;
};

} // namespace

void add_amplifier(chain& stages, const impairments& wanted, const context& link)
{
    if (!wanted.amplifier_backoff_db)
        return;
    const double mean_drive =
        power_ratio(-within("amplifier_backoff_db", *wanted.amplifier_backoff_db, -20, 60));
    const double drive_per_power = mean_drive / (link.amplitude * link.amplitude);
    make_up_gain level(mean_drive, link.sps);
    append(stages, [=](samples& block) mutable {
        for (symbol& sample : block) {
            const double drive = drive_per_power * std::norm(std::complex<double>(sample));
            sample *= static_cast<float>(compression(drive) * level.after(drive)) *
                      phasor(angle_of_radians(M_PI / 3 * drive * compression(drive)));
        }
    });
}

} // namespace gr::apskshape::air
