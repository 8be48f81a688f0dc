#include "coding/checks.h"
#include <gnuradio/apskshape/fec_definitions.h>
#include <gnuradio/apskshape/soft_stages.h>
#include <algorithm>
#include <functional>
#include <mutex>
#include <utility>

namespace gr::apskshape
{
namespace
{

//! It is a pointer to const in later releases of GNU Radio 3.10.
template <class Input>
Input input_of(void (fec::generic_encoder::*work)(Input, void*));
using work_input = decltype(input_of(&fec::generic_encoder::generic_work));

class encoder_definition final : public fec::generic_encoder
{
public:
    explicit encoder_definition(ldpc_code code)
        : generic_encoder("apskshape_ldpc_encoder"), d_code(std::move(code))
    {
    }

    double rate() override { return static_cast<double>(d_code.n()) / d_code.k(); }
    int get_input_size() override { return d_code.k(); }
    int get_output_size() override { return d_code.n(); }
    // False tells gr-fec that the size is fixed, so it cuts a longer PDU into codewords.
    bool set_frame_size(unsigned /*bits*/) override { return false; }

    void generic_work(work_input in, void* out) override
    {
        d_code.encode(static_cast<const uint8_t*>(in), static_cast<uint8_t*>(out));
    }

private:
    ldpc_code d_code;
};

class decoder_definition final : public fec::generic_decoder
{
public:
    decoder_definition(const ldpc_code& code, int max_iterations, decoder_options options)
        : generic_decoder("apskshape_ldpc_decoder"), d_n(code.n()), d_k(code.k()),
          d_max_iterations(checked_iterations(max_iterations)),
          d_decoder(ldpc_decoder_core::make(code, options)), d_llrs(d_n)
    {
    }

    double rate() override { return static_cast<double>(d_k) / d_n; }
    int get_input_size() override { return d_n; }
    int get_output_size() override { return d_k; }
    bool set_frame_size(unsigned /*bits*/) override { return false; }

    void generic_work(work_input in, void* out) override
    {
        const std::lock_guard lock(d_mutex); // one definition may be given to several blocks
        const auto* const llrs = static_cast<const float*>(in);
        std::transform(llrs, llrs + d_n, d_llrs.begin(), std::negate<>());
        d_decoder->decode(d_llrs.data(), d_max_iterations, static_cast<uint8_t*>(out), nullptr);
    }

private:
    int d_n, d_k, d_max_iterations;
    std::mutex d_mutex;
    std::unique_ptr<ldpc_decoder_core> d_decoder;
    std::vector<float> d_llrs;
};

} // namespace

fec::generic_encoder::sptr make_ldpc_encoder_definition(const ldpc_code& code)
{
    return std::make_shared<encoder_definition>(code);
}

fec::generic_decoder::sptr make_ldpc_decoder_definition(const ldpc_code& code, int max_iterations,
                                                        decoder_options options)
{
    return std::make_shared<decoder_definition>(code, max_iterations, options);
}

} // namespace gr::apskshape
