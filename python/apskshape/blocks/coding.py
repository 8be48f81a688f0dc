"""The coded link as two blocks, and its error counter.

With a `length_tag`, a block of the coded link starts a frame at each tag with that key, skips what
lies between, erases what a frame lacks, and writes its output's own length in the tag.

Here and in the other modules, a block's docstring is on its constructor. GRC would add one on the
class to the block's own help.
"""

from gnuradio import gr

from ..coding.codec import checked_iterations, decoder_options
from ..coding.ldpc import LdpcCode
from ..coding.mode import Mode, checked_mode
from ..support.arrays import whole
from ..support.records import flag, real_or_none
from . import _blocks
from .arguments import data_format, frame_bits, streams
from .coding_stages import ldpc_decoder as ldpc_decoder  # released under this path
from .ports import expose_output, one_stream


class bicm_encoder(gr.hier_block2):
    def __init__(
        self,
        mode: Mode,
        *,
        length_tag: str | None = None,
        packed: bool = False,
        scramble: bool = False,
    ) -> None:
        """Whole frames of bits to symbols. Bits are one per byte, or eight with `packed`.

        Shaping needs unbiased bits, which `scramble` makes of any data.
        """
        super().__init__("bicm_encoder", one_stream(1), one_stream(gr.sizeof_gr_complex))
        self._encoder = _blocks.frame_encoder(
            checked_mode(mode), streams(length_tag), data_format(packed, scramble)
        )
        self.connect(self, self._encoder, self)


class bicm_id_decoder(gr.hier_block2):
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
        length_tag: str | None = None,
        packed: bool = False,
        scramble: bool = False,
        n0_input: bool = False,
    ) -> None:
        """Frames of symbols at unit gain to bits. The arguments are `Codec`'s and the encoder's.

        With `n0_input`, a second input has each symbol's N0. Without it, a tag "weights" may hold
        1/N0 for the symbols from its own on. Either goes before `n0`.

        Each frame's first bit is tagged frame, converged, iterations and snr_db. The message port
        "report" sends the same as a dictionary.
        """
        sizes = [gr.sizeof_gr_complex] + [gr.sizeof_float] * flag(n0_input, "n0_input")
        inputs = gr.io_signaturev(len(sizes), len(sizes), sizes)
        super().__init__("bicm_id_decoder", inputs, one_stream(1))
        self._decoder = _blocks.iterative_decoder(
            checked_mode(mode),
            real_or_none(n0, "n0"),
            checked_iterations(max_iterations),
            decoder_options(schedule, exact, feedback, demap_interval),
            whole(threads, "threads"),
            streams(length_tag),
            data_format(packed, scramble),
            bool(n0_input),
        )
        for port in range(len(sizes)):
            self.connect((self, port), (self._decoder, port))
        self.connect(self._decoder, self)
        expose_output(self, "report", self._decoder)

    def set_n0(self, n0: float | None) -> None:
        self._decoder.set_n0(real_or_none(n0, "n0"))

    def set_max_iterations(self, max_iterations: int) -> None:
        self._decoder.set_max_iterations(checked_iterations(max_iterations))


class error_counter(_blocks.error_counter):
    def __init__(
        self, mode: Mode | LdpcCode | int, *, length_tag: str | None = None, packed: bool = False
    ) -> None:
        """Sent and decoded bits to running counts of bit errors, frame errors and frames.

        For a code of your own, give the number of bits in a frame as `mode`.
        """
        super().__init__(frame_bits(mode), streams(length_tag), flag(packed, "packed"))
