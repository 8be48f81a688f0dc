#pragma once

#include "general_decoder.h"
#include "layered_decoder.h"

namespace gr::apskshape
{

//! Calls `use` with the fastest LDPC decoder that suits the code and the options.
template <class Use>
auto with_decoder(const ldpc_code& code, const decoder_options& options, Use use)
{
    if (options.schedule == schedule::layered && !options.exact && layered_decoder::supports(code))
        return use(layered_decoder(code, options.shortcuts));
    return use(general_decoder(code, options.schedule));
}

} // namespace gr::apskshape
