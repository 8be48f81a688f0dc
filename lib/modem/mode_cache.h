#pragma once

#include <gnuradio/apskshape/air_mode.h>
#include <algorithm>
#include <list>

namespace gr::apskshape
{

/*!
 * What a thread has built for the modes that it met last. A link that adapts may pass through all
 * of a ladder's rungs, and each takes up to 50 bytes a code bit.
 */
template <class Tools>
class mode_cache
{
public:
    //! It makes them if need be. They last until another mode is asked for.
    Tools& of(const mode_table::entry& mode, pilot_layout pilots = {})
    {
        const auto found = std::find_if(d_kept.begin(), d_kept.end(), [&](const kept& each) {
            return each.mode == mode && each.pilots == pilots;
        });
        if (found != d_kept.end()) {
            d_kept.splice(d_kept.begin(), d_kept, found);
        } else {
            d_kept.push_front({ mode, pilots, Tools(*mode, pilots) });
            for (d_bits += mode->coding()->n(); d_bits > most_bits; d_kept.pop_back())
                d_bits -= d_kept.back().mode->coding()->n();
        }
        return d_kept.front().tools;
    }

private:
    //! Six long modes, or 24 of DVB-S2's length.
    static constexpr int most_bits = 6 * ldpc_code::max_length;

    struct kept {
        mode_table::entry mode;
        pilot_layout pilots;
        Tools tools;
    };

    std::list<kept> d_kept; //!< the latest first
    int d_bits = 0;
};

} // namespace gr::apskshape
