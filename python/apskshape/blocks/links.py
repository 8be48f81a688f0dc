"""The hierarchical transmitters and receivers."""

from collections.abc import Callable
from typing import Any

from gnuradio import blocks, gr

from .. import _native
from ..modem.air import AMPLITUDE, ROLLOFF, Modes, largest_amplitude, mode_list
from ..support.errors import InputError
from . import _blocks, stages
from .coding import expose_output, one_stream

_SAMPLE = gr.sizeof_gr_complex


class _transmitter(gr.hier_block2):
    def _build(
        self,
        mode: Modes,
        payload: str,
        sps: float,
        rolloff: float,
        amplitude: float | None,
        fill: bool,
        lead_in: int,
        padding: int,
    ) -> None:
        modes = mode_list(mode)
        self._rolloff = rolloff
        if amplitude is None:
            amplitude = min(AMPLITUDE, largest_amplitude(modes, rolloff))
        self.amplitude = amplitude
        self._check_headroom(modes)
        self._baseband = stages.baseband_framer(modes, payload, rolloff, fill)
        self._physical = stages.physical_framer(modes, lead_in)
        self._pulses = stages.pulse_shaper(sps, rolloff, amplitude, padding)
        self.connect(self._baseband, self._physical, self._pulses, self)

    def _check_headroom(self, modes: Modes) -> None:
        if self.amplitude > (limit := largest_amplitude(modes, self._rolloff)):
            raise InputError(
                f"at amplitude {self.amplitude:g} this mode's peaks could clip; use at most "
                f"{limit - 5e-4:.3f}, and raise the radio's gain instead"
            )

    def set_mode(self, mode: Modes) -> None:
        """Takes effect from the next frame."""
        modes = mode_list(mode)
        self._check_headroom(modes)
        self._physical.add_modes(modes)
        self._baseband.set_mode(modes)

    def frames(self) -> int:
        """How many frames of data have been made."""
        return self._baseband.frames()


class transmitter(_transmitter):
    """Bytes, or a transport stream with `payload="ts"`, to samples.

    `amplitude` is the rms: by default 0.25, or less if the mode's peaks need it. For a radio,
    `fill` sends dummy frames while the input pauses, `lead_in` sends that many first, and
    `padding` adds that many samples of silence at the end.
    """

    def __init__(
        self,
        mode: Modes,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        amplitude: float | None = None,
        *,
        payload: str = "bytes",
        fill: bool = False,
        lead_in: int = 0,
        padding: int = 0,
    ) -> None:
        super().__init__("apsk_transmitter", one_stream(1), one_stream(_SAMPLE))
        if payload == "pdus":
            raise InputError("this block takes a stream; use pdu_transmitter for PDUs")
        self._build(mode, payload, sps, rolloff, amplitude, fill, lead_in, padding)
        self.connect(self, self._baseband)

    def skipped_bytes(self) -> int:
        """Bytes of a transport stream that were left out, as no part of a whole packet."""
        return self._baseband.skipped_bytes()


class pdu_transmitter(_transmitter):
    """PDUs of bytes, on the port "pdus", to samples. The arguments are `transmitter`'s."""

    def __init__(
        self,
        mode: Modes,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        amplitude: float | None = None,
        *,
        fill: bool = False,
        lead_in: int = 0,
    ) -> None:
        super().__init__("apsk_pdu_transmitter", gr.io_signature(0, 0, 0), one_stream(_SAMPLE))
        self._build(mode, "pdus", sps, rolloff, amplitude, fill, lead_in, 0)
        self.message_port_register_hier_in("pdus")
        _blocks.expose_port(self.to_basic_block(), self._baseband, "pdus", False)


class _receiver(gr.hier_block2):
    def _build(
        self,
        sps: float,
        rolloff: float,
        modes: Modes,
        max_iterations: int,
        threads: int,
        live: bool,
        on_segment: Callable[[Any], None] | None,
    ) -> None:
        own_modes = mode_list(modes)
        self._board = board = _native.StatusBoard()
        self._synchroniser = stages.synchroniser(sps, rolloff, own_modes, board)
        self._decoder = stages.physical_decoder(own_modes, max_iterations, threads, live, board)
        self._deframer = stages.baseband_deframer(board, on_segment)
        self.connect(self, self._synchroniser, self._decoder, self._deframer)
        self._relay, self._unused = _blocks.status_relay(), blocks.null_sink(1)
        self.connect(self._deframer, self._relay, self._unused)
        for stage in (self._synchroniser, self._decoder, self._deframer):
            self.msg_connect(stage, "status", self._relay, "in")
        expose_output(self, "status", self._relay)

    def status(self) -> dict[str, Any]:
        """Lock, the latest frame's estimates and the frame counts, as on the port "status"."""
        return self._board.read()

    def set_max_iterations(self, max_iterations: int) -> None:
        self._decoder.set_max_iterations(max_iterations)


class receiver(_receiver):
    """Samples to bytes or a transport stream. With `symbols`, a second output has those.

    It knows every preset; `modes` are the user's own. With `live` it never holds up its source.
    """

    def __init__(
        self,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        modes: Modes = (),
        *,
        max_iterations: int = 100,
        threads: int = 1,
        live: bool = False,
        symbols: bool = False,
        on_segment: Callable[[Any], None] | None = None,
    ) -> None:
        outputs = gr.io_signaturev(2, 2, [1, _SAMPLE]) if symbols else one_stream(1)
        super().__init__("apsk_receiver", one_stream(_SAMPLE), outputs)
        self._build(sps, rolloff, modes, max_iterations, threads, live, on_segment)
        self.connect(self._deframer, (self, 0))
        if symbols:
            self.connect(self._synchroniser, (self, 1))


class pdu_receiver(_receiver):
    """Samples to PDUs, on the port "pdus". With `symbols`, an output has the data symbols."""

    def __init__(
        self,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        modes: Modes = (),
        *,
        max_iterations: int = 100,
        threads: int = 1,
        live: bool = False,
        symbols: bool = False,
    ) -> None:
        outputs = one_stream(_SAMPLE) if symbols else gr.io_signature(0, 0, 0)
        super().__init__("apsk_pdu_receiver", one_stream(_SAMPLE), outputs)
        self._build(sps, rolloff, modes, max_iterations, threads, live, None)
        if symbols:
            self.connect(self._synchroniser, self)
        expose_output(self, "pdus", self._deframer)
