"""The hierarchical transmitters and receivers."""

import functools
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import blocks, gr

from .. import _native
from ..coding.codec import checked_iterations
from ..coding.mode import Mode
from ..modem.air import ROLLOFF, Modes, mode_list, preset_mode
from ..modem.air import largest_amplitude as largest_amplitude
from ..modem.receiver import new_core
from ..modem.transmitter import Transmitter
from ..support.arrays import byte_array, whole
from ..support.errors import InputError
from ..support.records import real, real_or_none
from . import _blocks
from .ports import expose_input, expose_output, message_hier_block, one_stream
from .stages import reporting

_SAMPLE = gr.sizeof_gr_complex


def _switch(modem: Transmitter, known: dict[str, Mode], name: str) -> str:
    """Serves the port "mode". Returns why the mode cannot be sent, if so."""
    try:
        modem.set_mode(known.get(name) or preset_mode(name))
    except InputError as error:
        return str(error)
    return ""


class _transmitter(message_hier_block):
    def _build(self, modem: Transmitter, on_air: bool, *known: Modes) -> None:
        self._modem, self.amplitude = modem, modem.amplitude
        self.set_on_air(on_air)
        self._known = {mode.name: mode for modes in known for mode in mode_list(modes)}
        # The block keeps this function, so it must not refer to the block's owner.
        switch = functools.partial(_switch, modem, self._known)
        self._block = _blocks.transmitter_block(modem._core, switch)
        self.connect(self._block, self)
        expose_input(self, "mode", self._block)

    def set_mode(self, mode: Modes) -> None:
        """Takes effect from the next frame."""
        modes = mode_list(mode)
        self._modem.set_mode(modes)
        self._known.update((each.name, each) for each in modes)

    def set_amplitude(self, amplitude: float | None) -> None:
        """None gives the default for the present mode. One at which it could clip is refused."""
        self._modem.set_amplitude(amplitude)
        self.amplitude = self._modem.amplitude

    def set_on_air(self, on_air: bool) -> None:
        """Off the air, it ends the frame in hand and then sends zeros, while the data waits."""
        self._modem._core.set_on_air(bool(on_air))

    def frames(self) -> int:
        """How many frames of data have been made."""
        return self._modem.frames()


class transmitter(_transmitter):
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
        container: int = 1,
        pilots: str | None = None,
        gold: int = 0,
        bursts: bool = False,
        modes: Modes = (),
        on_air: bool = True,
    ) -> None:
        """Bytes, or a transport stream with `payload="ts"`, to samples.

        `amplitude` is the rms: by default 0.25, or less if the mode's peaks need it. For a radio,
        `fill` sends dummy frames while the input pauses, `lead_in` sends that many first, and
        `padding` adds that many samples of silence at the end. With `container=2`, `rx` can verify
        the whole stream, and never mixes it with another that begins alike. `pilots` is "blocks",
        "spread" or "lean", or "off" for a standard mode; by default each mode has its own. `gold`
        is the scrambling code, which the receiver must be given too.

        With `bursts`, the first and the last sample of the signal are tagged tx_sob and tx_eob.
        Unless `fill` is on, each pause in the input ends a burst. The port "mode" takes the name of
        the mode to send next: a preset, or one of the user's own `modes`. See `set_on_air` for
        `on_air`.
        """
        mode = mode_list(mode)
        super().__init__("apsk_transmitter", one_stream(1), one_stream(_SAMPLE))
        if payload == "pdus":
            raise InputError("this block takes a stream; use pdu_transmitter for PDUs")
        self._build(
            Transmitter(
                mode,
                sps,
                rolloff,
                amplitude,
                payload=payload,
                fill=fill,
                lead_in=lead_in,
                padding=padding,
                container=container,
                pilots=pilots,
                gold=gold,
                bursts=bursts,
            ),
            on_air,
            mode,
            modes,
        )
        self.connect(self, self._block)

    def skipped_bytes(self) -> int:
        """Bytes of a transport stream that were left out, as no part of a whole packet."""
        return self._modem.skipped_bytes()


class pdu_transmitter(_transmitter):
    def __init__(
        self,
        mode: Modes,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        amplitude: float | None = None,
        *,
        fill: bool = False,
        lead_in: int = 0,
        padding: int = 0,
        container: int = 1,
        pilots: str | None = None,
        gold: int = 0,
        bursts: bool = False,
        modes: Modes = (),
        on_air: bool = True,
        queue_bytes: int = 0,
    ) -> None:
        """PDUs of bytes, on the port "pdus", to samples. The arguments are `transmitter`'s.

        The port "ready" asks for one more PDU whenever less than two frames' worth waits. See
        `set_queue_bytes` for `queue_bytes`.
        """
        mode = mode_list(mode)
        super().__init__("apsk_pdu_transmitter", gr.io_signature(0, 0, 0), one_stream(_SAMPLE))
        self._build(
            Transmitter(
                mode,
                sps,
                rolloff,
                amplitude,
                payload="pdus",
                fill=fill,
                lead_in=lead_in,
                padding=padding,
                container=container,
                pilots=pilots,
                gold=gold,
                bursts=bursts,
            ),
            on_air,
            mode,
            modes,
        )
        expose_input(self, "pdus", self._block)
        expose_output(self, "ready", self._block)
        self.set_queue_bytes(queue_bytes)

    def set_queue_bytes(self, queue_bytes: int) -> None:
        """Bounds the delay: a PDU is dropped if this many bytes wait. 0 leaves it at 64 MiB."""
        self._modem._core.set_queue_bytes(whole(queue_bytes, "queue_bytes"))

    def dropped_pdus(self) -> int:
        """How many PDUs `queue_bytes` has turned away."""
        return self._modem._core.dropped_pdus()

    def send(self, data: Any) -> None:
        """Queues bytes, or an array of uint8, as one PDU. The flowgraph need not have started."""
        pdu = byte_array(data)
        if len(pdu) > _native.max_pdu_bytes:
            raise InputError(
                f"the PDU has {len(pdu)} bytes, and the limit is {_native.max_pdu_bytes}; split it"
            )
        vector = pmt.init_u8vector(len(pdu), pdu.tolist())
        self._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, vector))

    def finish(self) -> None:
        """Ends the samples once the queued PDUs are out, so that `graph.run()` returns."""
        self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


class _receiver(gr.hier_block2):
    def _build(
        self,
        core: Any,
        sps: float,
        on_segment: Callable[[Any], None] | None = None,
        sample_rate: float = 0,
    ) -> None:
        self._core = core
        self._input, self._output = _blocks.receiver_blocks(
            core, reporting(on_segment), sps, real(sample_rate, "sample_rate")
        )
        # Room for several frames of symbols, so that a plot's redrawing does not hold up the data.
        self._output.set_min_output_buffer(1, 1 << 18)
        # A block's outputs must all be connected, but a hierarchical block's need not be.
        self._unused = blocks.null_sink(1)
        self.connect(self, self._input, self._output, self._unused)
        expose_output(self, "status", self._output)

    def status(self) -> dict[str, Any]:
        """Lock, the latest frame's estimates and the frame counts, as on the port "status"."""
        return self._core.board.read()

    def set_max_iterations(self, max_iterations: int) -> None:
        self._core.set_max_iterations(checked_iterations(max_iterations))

    def set_tune(self, tune: float | None) -> None:
        self._core.set_tune(real_or_none(tune, "tune"))


class receiver(_receiver):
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
        tune: float | None = None,
        on_segment: Callable[[Any], None] | None = None,
        gold: int = 0,
        stream: int | None = None,
    ) -> None:
        """Samples to bytes or a transport stream. With `symbols`, a second output has those.

        It knows every preset; `modes` are the user's own. With `live` it never holds up its source.
        `tune` picks one of several signals, in symbol rates from the centre. `on_segment` and
        `stream` are as for `baseband_deframer`. `gold` is the transmitter's.
        """
        outputs = gr.io_signaturev(2, 2, [1, _SAMPLE]) if symbols else one_stream(1)
        super().__init__("apsk_receiver", one_stream(_SAMPLE), outputs)
        self._build(
            new_core(
                sps, rolloff, modes, max_iterations, threads, live, symbols, tune, gold, stream
            ),
            sps,
            on_segment,
        )
        self.connect(self._output, (self, 0))
        if symbols:
            self.connect((self._output, 1), (self, 1))

    def streams(self) -> list[dict[str, Any]]:
        """The input streams heard so far, as `modem.Receiver.streams` gives them."""
        return self._core.streams()


class pdu_receiver(_receiver):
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
        tune: float | None = None,
        gold: int = 0,
        sample_rate: float = 0,
    ) -> None:
        """Samples to PDUs, on the port "pdus". With `symbols`, an output has the data symbols.

        A PDU's metadata has the mode, snr_db and cfo_cycles_per_symbol of the frame that completed
        it. If the source tags rx_time, that of the frame's first symbol is there too. That needs
        the tag rx_rate, or else `sample_rate` in Hz.
        """
        outputs = one_stream(_SAMPLE) if symbols else gr.io_signature(0, 0, 0)
        super().__init__("apsk_pdu_receiver", one_stream(_SAMPLE), outputs)
        self._build(
            new_core(sps, rolloff, modes, max_iterations, threads, live, symbols, tune, gold),
            sps,
            sample_rate=sample_rate,
        )
        if symbols:
            self.connect((self._output, 1), self)
        expose_output(self, "pdus", self._output)
