#pragma once

#include "frame_queue.h"
#include "frame_worker.h"
#include "framing/deframer.h"

namespace gr::apskshape
{

struct receiver_options {
    double sps = 2, rolloff = 0.2;
    int max_iterations = 100;
    int threads = 1;
    bool live = false; //!< the source cannot wait; see frame_queue
    bool keep_symbols = false;
    //! Where the wanted signal is, in symbol rates from the centre. None takes any.
    std::optional<double> tune = std::nullopt;
    deframer_options deframing = {};
};

//! What one header led to, after the deframer.
struct reception : frame_outcome {
    link_status status = {};
    frame_fate last_word = frame_fate::no_frame;
    std::optional<segment> payload = {};
    std::string warning = {}; //!< for the user, if not empty
};

/*!
 * Samples to bytes, transport packets or PDUs: find a frame, decode it in a worker, deliver in
 * order. What it delivers depends neither on the threads nor on how the input is cut up, unless a
 * live source overloads it.
 *
 * One thread may push and flush while another pulls.
 */
class receiver
{
public:
    using milliseconds = frame_queue::milliseconds;

    receiver(const receiver_options& options, const mode_table::sptr& modes);

    //! Returns how many samples it took: none if frames must be pulled first.
    size_t push(sample_span samples, milliseconds patience = {});
    /*!
     * Hands the workers the frames that the samples so far allow, when the input has paused or
     * ended. Returns false if frames must be pulled first. After the end, a new input may start.
     */
    bool flush(input_state input, milliseconds patience = {});

    //! Whether the samples so far end inside a frame. For the thread that pushes.
    bool is_in_frame() const { return d_finder.is_in_frame(); }

    std::optional<reception> pull(milliseconds patience = {});

    //! Any thread may call it.
    void set_tune(std::optional<double> tune) { d_finder.set_tune(tune); }

    const status_board::sptr& board() const { return d_status; }
    //! The input streams that have been heard. Any thread may ask.
    std::vector<heard_stream> streams();
    frame_queue& queue() { return d_queue; }

private:
    void dispatch(found_frame frame);

    bool d_keep_symbols;
    status_board::sptr d_status = std::make_shared<status_board>();
    frame_finder d_finder;
    state_relay d_states;
    bool d_after_false_alarm = false;
    deframer d_deframer;
    std::deque<frame_worker> d_workers;
    frame_queue d_queue; // last, so that its threads end first
};

} // namespace gr::apskshape
