"""The coded link's hierarchical blocks, and the LDPC decoder block."""

from gnuradio import gr

from ..coding.codec import checked_iterations, decoder_options
from ..coding.mode import Mode, checked_mode
from ..support.arrays import whole
from . import _blocks


def one_stream(item_size: int) -> gr.io_signature:
    return gr.io_signature(1, 1, item_size)


def expose_output(parent: gr.hier_block2, port: str, child: gr.basic_block) -> None:
    """Makes the child's message port the parent's own."""
    parent.message_port_register_hier_out(port)
    _blocks.expose_port(parent.to_basic_block(), child, port, True)


def expose_input(parent: gr.hier_block2, port: str, child: gr.basic_block) -> None:
    parent.message_port_register_hier_in(port)
    _blocks.expose_port(parent.to_basic_block(), child.to_basic_block(), port, False)


class bicm_encoder(gr.hier_block2):
    """One bit per byte in, symbols out, in whole frames. Shaping needs unbiased bits."""

    def __init__(self, mode: Mode) -> None:
        super().__init__("bicm_encoder", one_stream(1), one_stream(gr.sizeof_gr_complex))
        self._encoder = _blocks.frame_encoder(checked_mode(mode))
        self.connect(self, self._encoder, self)


class bicm_id_decoder(gr.hier_block2):
    """Frame-aligned symbols at unit gain in, one bit per byte out. The arguments are `Codec`'s.

    Each frame's first bit is tagged frame, converged, iterations and snr_db. The message port
    "report" sends the same as a dictionary.
    """

    def __init__(
        self,
        mode: Mode,
        n0: float | None = None,
        max_iterations: int = 100,
        feedback: bool = True,
        threads: int = 1,
        *,
        schedule: str = "layered",
        exact: bool = False,
        demap_interval: int = 0,
    ) -> None:
        super().__init__("bicm_id_decoder", one_stream(gr.sizeof_gr_complex), one_stream(1))
        self._decoder = _blocks.iterative_decoder(
            checked_mode(mode),
            n0,
            checked_iterations(max_iterations),
            decoder_options(schedule, exact, feedback, demap_interval),
            whole(threads, "threads"),
        )
        self.connect(self, self._decoder, self)
        expose_output(self, "report", self._decoder)

    def set_n0(self, n0: float | None) -> None:
        self._decoder.set_n0(n0)

    def set_max_iterations(self, max_iterations: int) -> None:
        self._decoder.set_max_iterations(checked_iterations(max_iterations))


class ldpc_decoder(_blocks.ldpc_decoder):
    """La(u) and optional priors of the information bits, to those bits and an optional Le(u)."""

    def __init__(
        self,
        mode: Mode,
        max_iterations: int = 100,
        *,
        schedule: str = "layered",
        exact: bool = False,
    ) -> None:
        options = decoder_options(schedule, exact)
        super().__init__(checked_mode(mode), checked_iterations(max_iterations), options)
