#pragma once

#include "coding/bicm_encoder.h"
#include "framing/outer_code.h"
#include "framing/physical_layer.h"
#include "mode_cache.h"

namespace gr::apskshape
{

//! Baseband frames to the symbols of physical-layer frames.
class frame_builder
{
public:
    /*!
     * \param lead_in  dummy frames before the first frame, while a radio settles
     * \param pilots   none leaves it to each mode
     */
    explicit frame_builder(int lead_in, std::optional<pilot_layout> pilots = std::nullopt);

    //! Appends a frame's symbols. A frame with no data becomes a dummy frame, and needs no mode.
    void build(const mode_table::entry& mode, const std::vector<uint8_t>& frame,
               std::vector<symbol>& out);

    static bool is_empty(const std::vector<uint8_t>& frame);

    //! The next frame starts a new transmission.
    void restart() { d_started = false; }

private:
    struct encoders {
        encoders(const air_mode& mode, pilot_layout pilots);

        outer_code outer;
        bicm_encoder inner;
        physical::frame_format format;
    };

    int d_lead_in;
    std::optional<pilot_layout> d_pilots;
    bool d_started = false;
    int d_gold = 0; //!< of the latest mode, which dummy frames follow
    std::vector<symbol> d_dummy = physical::dummy_frame();
    mode_cache<encoders> d_encoders;
    std::vector<uint8_t> d_bits;
    std::vector<symbol> d_data;
};

} // namespace gr::apskshape
