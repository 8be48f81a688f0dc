// Runs the threaded decoder blocks and the whole receiver while another thread changes their
// settings. It is meant for ThreadSanitizer, and also shows the C++ interface in use.

#include "blocks/link_blocks.h"
#include <gnuradio/apskshape/coding_blocks.h>
#include <gnuradio/apskshape/modem_blocks.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>
#include <cstdio>
#include <future>
#include <numeric>

using namespace gr::apskshape;

namespace
{

mode::sptr small_mode()
{
    const ldpc_code code(1440, { { 0, 77, 411 }, { 5, 300, 602 } });
    std::vector<uint32_t> outer(code.n());
    std::iota(outer.begin(), outer.end(), 0);
    return std::make_shared<mode>(constellation(16, { 2.57 }), std::nullopt, code, outer,
                                  std::vector<uint32_t>());
}

bool loops_back(std::vector<gr::basic_block_sptr> chain, const std::function<void()>& meddle)
{
    std::vector<uint8_t> sent(720 * 100);
    for (size_t i = 0; i < sent.size(); ++i)
        sent[i] = i * i / 7 % 2;
    const auto sink = gr::blocks::vector_sink_b::make();
    chain.insert(chain.begin(), gr::blocks::vector_source_b::make(sent));
    chain.push_back(sink);
    const auto graph = gr::make_top_block("check");
    for (size_t i = 1; i < chain.size(); ++i)
        graph->connect(chain[i - 1], 0, chain[i], 0);
    auto running = std::async(std::launch::async, [&] { graph->run(); });
    while (running.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready)
        meddle();
    return sink->data() == sent;
}

} // namespace

int main()
try {
    const auto coding = small_mode();
    const auto decoder = iterative_decoder::make(coding, 0.01F, 20, {}, 3);
    const bool coded = loops_back({ frame_encoder::make(coding), decoder }, [&] {
        decoder->set_n0(0.02F);
        decoder->set_max_iterations(30);
    });

    const auto framed = std::make_shared<air_mode>(coding, "small", 224, 12);
    const auto modes = std::make_shared<mode_table>();
    const auto board = std::make_shared<status_board>();
    modes->add(framed);
    const auto framer = baseband_framer::make({ framed }, payload::bytes, 0.2, false);
    const auto frames = physical_decoder::make(modes, 20, 3, false, board);
    const bool modem =
        loops_back({ framer, physical_framer::make(modes, 0), pulse_shaper::make(2, 0.2, 0.25, 0),
                     synchroniser::make(2, 0.2, modes, board), frames,
                     baseband_deframer::make(board, nullptr) },
                   [&] {
                       framer->set_modes({ framed });
                       frames->set_max_iterations(30);
                       board->read();
                   });

    transmitter_options sending;
    sending.pilots = pilot_layout::spread;
    bool whole = true;
    for (const bool live : { false, true }) {
        const auto sender = std::make_shared<transmitter>(std::vector{ framed }, sending);
        // A live receiver holds 32 frames a thread, so with this many it drops none of these.
        const auto core =
            std::make_shared<receiver>(receiver_options{ 2, 0.2, 20, live ? 64 : 3, live }, modes);
        const auto [input, output] = make_receiver_blocks(core, nullptr, 2, 0);
        whole &= loops_back({ make_transmitter_block(sender, nullptr), input, output }, [&] {
            sender->input().set_modes({ framed });
            core->queue().set_max_iterations(30);
            core->board()->read();
        });
    }
    const auto verdict = [](bool good) { return good ? "good" : "BAD"; };
    std::printf("coded link: %s, stages: %s, modem: %s\n", verdict(coded), verdict(modem),
                verdict(whole));
    return coded && modem && whole ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
