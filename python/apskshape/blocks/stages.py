"""The framing and synchronisation blocks. Frames pass between them as tagged streams."""

import traceback
from collections.abc import Callable
from typing import Any

from .. import _native
from ..coding.codec import checked_iterations
from ..modem.air import (
    AMPLITUDE,
    ROLLOFF,
    Modes,
    air_mode,
    is_preset,
    mode_list,
    mode_table,
    pilot_layout,
)
from ..modem.receiver import check_not_a_mode, checked_stream
from ..modem.transmitter import payload_kind
from ..support.arrays import whole
from ..support.records import real, real_or_none
from . import _blocks


def reporting(on_segment: Callable[[Any], None] | None) -> Callable[[Any], None] | None:
    """The callback, with the traceback printed if it raises. Its block then ends."""

    def call(segment: Any) -> None:
        assert on_segment is not None
        try:
            on_segment(segment)
        except BaseException:
            traceback.print_exc()
            raise

    if on_segment is not None and not callable(on_segment):
        raise TypeError(f"on_segment is {on_segment!r:.40}; give a function of one argument")
    return on_segment and call


def _board(status: Any) -> Any:
    if status is not None and not isinstance(status, _native.StatusBoard):
        raise TypeError(f"status is {status!r:.40}; give a StatusBoard, or None")
    return status


class baseband_framer(_blocks.baseband_framer):
    def __init__(
        self,
        mode: Modes,
        payload: str = "bytes",
        rolloff: float = ROLLOFF,
        fill: bool = False,
        *,
        container: int = 1,
    ) -> None:
        """Bytes, a transport stream ("ts") or PDUs (on the port "pdus") to baseband frames.

        Several modes are used in turn. With `fill`, a pause in the input sends what there is and
        then idle frames, which keeps a radio fed. `container` is as for `transmitter`.
        """
        modes, version = list(map(air_mode, mode_list(mode))), whole(container, "container")
        super().__init__(
            modes, payload_kind(payload), real(rolloff, "rolloff"), bool(fill), version
        )

    def set_mode(self, mode: Modes) -> None:
        self._set_modes(list(map(air_mode, mode_list(mode))))


class physical_framer(_blocks.physical_framer):
    def __init__(
        self, modes: Modes = (), lead_in: int = 0, *, pilots: str | None = None, gold: int = 0
    ) -> None:
        """Baseband frames to symbols. It knows every preset; `modes` are the user's own.

        `pilots` applies to the modes that can have it so. `gold` is the scrambling code.
        """
        self._table, self._gold = mode_table(modes, gold, pilotless=pilots == "off"), gold
        super().__init__(self._table, whole(lead_in, "lead_in"), pilot_layout(pilots))

    def add_modes(self, modes: Modes) -> None:
        for mode in mode_list(modes):
            if not is_preset(mode):
                self._table.add(air_mode(mode, gold=self._gold))


class pulse_shaper(_blocks.pulse_shaper):
    def __init__(
        self,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        amplitude: float = AMPLITUDE,
        padding: int = 0,
    ) -> None:
        """Symbols to root-raised-cosine pulses of rms `amplitude`, with I and Q limited to 1."""
        pulse = real(sps, "sps"), real(rolloff, "rolloff"), real(amplitude, "amplitude")
        super().__init__(*pulse, whole(padding, "padding"))

    def set_amplitude(self, amplitude: float) -> None:
        self._set_amplitude(real(amplitude, "amplitude"))


class synchroniser(_blocks.synchroniser):
    def __init__(
        self,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        modes: Modes = (),
        status: Any = None,
        *,
        tune: float | None = None,
        gold: int = 0,
    ) -> None:
        """Samples to frames of data symbols. It knows every preset; `modes` are the user's own."""
        check_not_a_mode(sps)
        pulse, table = (real(sps, "sps"), real(rolloff, "rolloff")), mode_table(modes, gold)
        super().__init__(*pulse, table, _board(status), real_or_none(tune, "tune"))

    def set_tune(self, tune: float | None) -> None:
        self._set_tune(real_or_none(tune, "tune"))


class physical_decoder(_blocks.physical_decoder):
    def __init__(
        self,
        modes: Modes = (),
        max_iterations: int = 100,
        threads: int = 1,
        live: bool = False,
        status: Any = None,
    ) -> None:
        """Frames of data symbols to the baseband frames that pass their checks.

        With `live` it never holds up its source: it cuts iterations, and then drops frames.
        """
        limit = checked_iterations(max_iterations)
        workers = whole(threads, "threads")
        super().__init__(mode_table(modes), limit, workers, bool(live), _board(status))


class baseband_deframer(_blocks.baseband_deframer):
    def __init__(
        self,
        status: Any = None,
        on_segment: Callable[[Any], None] | None = None,
        *,
        stream: int | None = None,
    ) -> None:
        """Baseband frames to bytes or transport packets, and to PDUs on the port "pdus".

        `on_segment` is called on the block's thread with each good frame's segment, as
        `modem.Receiver` returns them. If it raises, the traceback is printed and the block ends.
        `stream` picks one of several input streams; by default it is the first that is heard.
        """
        super().__init__(_board(status), reporting(on_segment), checked_stream(stream))
