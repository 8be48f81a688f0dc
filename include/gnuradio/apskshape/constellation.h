#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

/*!
 * 16- or 32-APSK with DVB-S2's geometry, in which g label bits are 0 with probability p0.
 * The mean energy is 1 under that distribution. Label position 0 is the most significant bit.
 */
class APSKSHAPE_API constellation
{
public:
    /*!
     * \param gamma   outer radii over the innermost: one for order 16, two for order 32
     * \param labels  for each label, the DVB-S2 label of the point it sends. Empty gives Valenti
     *                and Xiang's labels: DVB-S2's XOR 1100 or 10001.
     */
    constellation(int order, std::vector<double> gamma, int g = 0, double p0 = 0.5,
                  std::vector<int> labels = {});

    int order() const { return static_cast<int>(d_points.size()); }
    int bits_per_symbol() const { return order() == 16 ? 4 : 5; }
    int g() const { return static_cast<int>(d_shaped.size()); }
    double p0() const { return d_p0; }
    const std::vector<double>& gamma() const { return d_gamma; }
    const std::vector<int>& labels() const { return d_labels; }
    const std::vector<int>& shaped_positions() const { return d_shaped; }
    const std::vector<int>& unshaped_positions() const { return d_unshaped; }

    //! Indexed by label.
    const std::vector<symbol>& points() const { return d_points; }
    const std::vector<double>& probabilities() const { return d_probabilities; }

    //! The LLR of a label position before anything is received.
    float prior(int position) const;

    //! One bit a byte, bits_per_symbol() of them for each symbol.
    void map(const uint8_t* bits, size_t count, symbol* out) const;

private:
    std::vector<double> d_gamma;
    double d_p0;
    std::vector<int> d_labels, d_shaped, d_unshaped;
    std::vector<symbol> d_points;
    std::vector<double> d_probabilities;
};

} // namespace gr::apskshape
