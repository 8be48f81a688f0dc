#include "checks.h"
#include "bicm_id_loop.h"
#include "bicm_encoder.h"
#include <gnuradio/apskshape/codec.h>
#include <algorithm>
#include <atomic>
#include <future>
#include <mutex>

namespace gr::apskshape
{

struct codec::state {
    explicit state(const mode::sptr& mode) : mode(mode), encoder(mode) {}

    //! Shares the frames among the threads. `decode` takes a thread's loop and a frame's number.
    template <class Decode>
    void decode_each(size_t frames, frame_report* reports, Decode decode)
    {
        const std::lock_guard lock(decoding);
        std::atomic<size_t> next = 0;
        const auto take_frames = [&](size_t thread) {
            for (size_t frame = next++; frame < frames; frame = next++)
                reports[frame] = decode(*loops[thread], frame);
        };
        std::vector<std::future<void>> helpers;
        for (size_t thread = 1; thread < std::min(frames, loops.size()); ++thread)
            helpers.push_back(std::async(std::launch::async, take_frames, thread));
        take_frames(0);
        for (auto& helper : helpers)
            helper.get();
    }

    apskshape::mode::sptr mode;
    std::mutex encoding, decoding;
    bicm_encoder encoder;
    std::vector<std::unique_ptr<bicm_id_loop>> loops;
};

codec::codec(const mode::sptr& mode, decoder_options options, int threads)
    : d_state(std::make_unique<state>(mode))
{
    for (int thread = 0; thread < checked_threads(threads); ++thread)
        d_state->loops.push_back(bicm_id_loop::make(*mode, options));
}

codec::~codec() = default;

const mode& codec::frame_mode() const { return *d_state->mode; }

void codec::encode(const uint8_t* bits, size_t frames, symbol* out)
{
    const std::lock_guard lock(d_state->encoding);
    const mode& mode = frame_mode();
    for (size_t frame = 0; frame < frames; ++frame)
        d_state->encoder.encode(bits + frame * mode.k(), out + frame * mode.symbols());
}

void codec::decode(const symbol* received, size_t frames, std::optional<float> n0,
                   int max_iterations, uint8_t* bits, frame_report* reports, float* llrs)
{
    checked_n0(n0);
    checked_iterations(max_iterations);
    const mode& mode = frame_mode();
    d_state->decode_each(frames, reports, [&](bicm_id_loop& loop, size_t frame) {
        return loop.decode(received + frame * mode.symbols(), n0, max_iterations,
                           bits + frame * mode.k(), llrs ? llrs + frame * mode.n() : nullptr);
    });
}

void codec::decode_weighted(const symbol* received, const float* weights, size_t frames,
                            int max_iterations, uint8_t* bits, frame_report* reports, float* llrs)
{
    checked_iterations(max_iterations);
    const mode& mode = frame_mode();
    d_state->decode_each(frames, reports, [&](bicm_id_loop& loop, size_t frame) {
        const size_t first = frame * mode.symbols();
        return loop.decode({ received + first, weights + first, mode.points().points().data() },
                           max_iterations, bits + frame * mode.k(),
                           llrs ? llrs + frame * mode.n() : nullptr);
    });
}

} // namespace gr::apskshape
