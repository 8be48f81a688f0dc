#pragma once

#include <gnuradio/apskshape/api.h>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::apskshape
{

//! Points whose label is a ring's number and then a phase's: radii[ring] * directions[phase].
struct ring_split {
    std::vector<double> radii;
    std::vector<std::complex<double>> directions;
};

//! Square QAM whose I and Q are independent. The label's bits are I's and Q's in turn.
struct axis_split {
    //! By the label of one axis. The levels are real.
    std::vector<symbol> levels;
    std::vector<float> log_priors;
};

/*!
 * 4 to 256 labelled points, in which g label bits are 0 with probability p0, or else each point has
 * a probability of its own.
 * The mean energy is 1 under that distribution. Label position 0 is the most significant bit.
 * A half turn leaves the set of points unchanged, which the synchroniser relies on.
 */
class APSKSHAPE_API constellation
{
public:
    static constexpr int max_order = 256;

    //! \param points  indexed by label, at any scale
    explicit constellation(const std::vector<std::complex<double>>& points,
                           std::vector<int> shaped_positions = {}, double p0 = 0.5);

    /*!
     * 16- or 32-APSK with DVB-S2's geometry and Valenti and Xiang's shaped positions.
     *
     * \param gamma   outer radii over the innermost: one for order 16, two for order 32
     * \param labels  for each label, the DVB-S2 label of the point it sends. Empty gives Valenti
     *                and Xiang's labels: DVB-S2's XOR 1100 or 10001.
     */
    constellation(int order, std::vector<double> gamma, int g = 0, double p0 = 0.5,
                  std::vector<int> labels = {});

    //! For demapping alone: 4 to 256 finite points, which need be neither symmetric nor distinct.
    static constellation unchecked(const std::vector<std::complex<double>>& points);
    //! These points with a probability for each label, as a distribution matcher sends them.
    constellation weighted(std::vector<double> probabilities) const;

    int order() const { return static_cast<int>(d_points.size()); }
    int bits_per_symbol() const { return static_cast<int>(d_shaped.size() + d_unshaped.size()); }
    int g() const { return static_cast<int>(d_shaped.size()); }
    double p0() const { return d_p0; }
    const std::vector<int>& shaped_positions() const { return d_shaped; }
    const std::vector<int>& unshaped_positions() const { return d_unshaped; }

    //! Whether it was built from DVB-S2's geometry. If not, gamma() and labels() are empty.
    bool is_dvbs2() const { return !d_gamma.empty(); }
    const std::vector<double>& gamma() const { return d_gamma; }
    const std::vector<int>& labels() const { return d_labels; }

    /*!
     * 4 if a quarter turn leaves the set of points unchanged, or else 2. DVB-S2X's 8APSK has 2, and
     * so have two of its kinds of 256APSK.
     */
    int symmetry() const { return d_symmetry; }

    //! Set if the label splits into ring bits and phase bits, which makes likelihoods cheaper.
    const std::optional<ring_split>& split() const { return d_split; }

    //! Set if it is weighted, and I and Q can be demapped apart.
    const std::optional<axis_split>& axes() const { return d_axes; }

    //! Indexed by label.
    const std::vector<symbol>& points() const { return d_points; }
    const std::vector<double>& probabilities() const { return d_probabilities; }

    //! If it is weighted, the logs of those. The demapper counts them as part of the likelihoods.
    const std::vector<float>& log_priors() const { return d_log_priors; }

    //! What a shaping code tells of a label position before anything is received, as an LLR.
    float prior(int position) const;

    //! One bit a byte, bits_per_symbol() of them for each symbol.
    void map(const uint8_t* bits, size_t count, symbol* out) const;

private:
    constellation() = default;
    void place(const std::vector<std::complex<double>>& points, double p0);
    void scale(const std::vector<std::complex<double>>& points);

    std::vector<double> d_gamma;
    double d_p0 = 0.5;
    int d_symmetry = 4;
    std::vector<int> d_labels, d_shaped, d_unshaped;
    std::vector<symbol> d_points;
    std::vector<double> d_probabilities;
    std::vector<float> d_log_priors;
    std::optional<ring_split> d_split;
    std::optional<axis_split> d_axes;
};

//! `constellation::map` for any points whose number is a power of two.
APSKSHAPE_API void map_labels(const std::vector<symbol>& points, const uint8_t* bits, size_t count,
                              symbol* out);

} // namespace gr::apskshape
