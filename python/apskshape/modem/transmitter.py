"""Bytes, transport streams and PDUs to samples, on NumPy arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _native
from ..support.arrays import Symbols, byte_array, whole
from ..support.errors import InputError
from ..support.records import real
from .air import (
    AMPLITUDE,
    ROLLOFF,
    Modes,
    air_mode,
    largest_amplitude,
    mode_list,
    mode_table,
    pilot_layout,
)
from .bbframes import Splitter

PAYLOADS = ("bytes", "ts", "pdus", "bbframes")


def payload_kind(payload: str) -> Any:
    if payload not in PAYLOADS:
        raise InputError(f"payload is {payload!r}; use 'bytes', 'ts', 'pdus' or 'bbframes'")
    return getattr(_native.Payload, payload)


class Transmitter:
    """Makes samples piece by piece. Each method yields arrays, and works only as they are taken.

    `mode` is a Mode, or several to use in turn. `payload` is "bytes", "ts" (an MPEG transport
    stream), "pdus" or "bbframes" (baseband frames, back to back, which are sent as they are).
    `amplitude` is the rms: by default 0.25, or less if the mode's peaks need it.
    For a radio, `lead_in` sends that many dummy frames first, `fill` makes `pause` send one, and
    `padding` adds that many samples of silence at the end. With `bursts` and no `fill`, `pause`
    ends the signal instead, and each burst has the lead-in and the padding.

    `pilots` is "blocks", as in DVB-S2, "spread", which follows phase noise and fading best, or
    "lean", which costs least. By default each mode has its own. The standards' modes can also have
    them "off". `gold` is the scrambling code, which the receiver must be given too.

    Version 2 of the `container` lets the receiver verify a whole byte stream. Its `stream_id` tells
    transmissions apart, and is random by default. Give a hash of the whole content instead, and
    repeats of it can fill each other's gaps.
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
        container: int = 2,
        stream_id: int | None = None,
        pilots: str | None = None,
        gold: int = 0,
        bursts: bool = False,
    ) -> None:
        modes = mode_list(mode)
        sps, rolloff = real(sps, "sps"), real(rolloff, "rolloff")
        self._rolloff, self._payload, self._pilots = rolloff, payload, pilots
        self._gold, self._splitter = gold, Splitter()
        self._modes = modes
        self.amplitude = amplitude = self._fitting(amplitude, modes)
        self._table = mode_table(())
        self._core = _native.Transmitter(
            self._checked(modes),
            payload_kind(payload),
            sps,
            rolloff,
            amplitude,
            bool(fill),
            whole(lead_in, "lead_in"),
            whole(padding, "padding"),
            whole(container, "container"),
            None if stream_id is None else stream_id % 2**56,
            pilot_layout(pilots),
            bool(bursts),
        )

    def _fitting(self, amplitude: float | None, modes: Modes) -> float:
        limit = largest_amplitude(modes, self._rolloff)
        amplitude = min(AMPLITUDE, limit) if amplitude is None else real(amplitude, "amplitude")
        if amplitude > limit:
            raise InputError(
                f"at amplitude {amplitude:g} this mode's peaks could clip; use at most "
                f"{limit - 5e-4:.3f}, and raise the radio's gain instead"
            )
        return amplitude

    def _checked(self, modes: Modes) -> list[Any]:
        self._fitting(self.amplitude, modes)
        framed = [air_mode(mode, self._pilots, self._gold) for mode in mode_list(modes)]
        for mode in framed:
            self._table.add(mode)  # refuses two that a receiver could not tell apart
        return framed

    def set_mode(self, mode: Modes) -> None:
        """Takes effect from the next frame."""
        modes = mode_list(mode)
        self._core.set_modes(self._checked(modes))
        self._modes = modes

    def set_amplitude(self, amplitude: float | None) -> None:
        """Takes effect from the next samples."""
        self._core.set_amplitude(fitting := self._fitting(amplitude, self._modes))
        self.amplitude = fitting

    def frames(self) -> int:
        """How many frames of data have been made."""
        return self._core.frames()

    def skipped_bytes(self) -> int:
        """Bytes of a transport stream that were left out, as no part of a whole packet."""
        return self._core.skipped_bytes()

    def _samples(self, state: Any) -> Iterator[Symbols]:
        while (samples := self._core.next(state)) is not None:
            yield samples

    def send(self, data: Any) -> Iterator[Symbols]:
        """The samples of the frames that `data` fills: more of the stream, or one PDU."""
        rest = byte_array(data)
        if self._payload == "pdus":
            self._core.add_pdu(rest)
            yield from self._samples(_native.Input.flowing)
            return
        if self._payload == "bbframes":
            for frame in self._splitter.feed(rest.tobytes()):
                self._core.add_frame(byte_array(frame))
                yield from self._samples(_native.Input.flowing)
            return
        while len(rest):
            rest = rest[self._core.add(rest) :]
            yield from self._samples(_native.Input.flowing)

    def pause(self) -> Iterator[Symbols]:
        """Sends what is waiting, then a dummy frame that pushes it through the filters."""
        while (samples := self._core.next(_native.Input.paused)) is not None:
            yield samples
            if self._core.is_drained():
                break
        yield from self._samples(_native.Input.flowing)

    def finish(self) -> Iterator[Symbols]:
        """Ends the transmission. What is sent next starts a new one."""
        self._splitter.finish()
        return self._samples(_native.Input.ended)


def modulate(data: Any, mode: Modes, sps: float = 2, **options: Any) -> Symbols:
    """The samples of one whole transmission. The options are `Transmitter`'s."""
    transmitter = Transmitter(mode, sps, **options)
    return np.concatenate([*transmitter.send(data), *transmitter.finish()])
