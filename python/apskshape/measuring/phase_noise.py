"""The oscillators' phase along a good frame, from its samples as they came.

The receiver's own estimate is a by-product of tracking, and up to a third too low. Here the frame
is sent again in software, and the two waveforms are compared, with no tracker in between.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..coding.mode import Mode
from ..modem import Transmitter, air, bbframes, find_headers
from ..modem.watcher import Setup
from ..support.arrays import Symbols
from .distortion import BLOCK_SYMBOLS

Track = NDArray[np.float64]

# The phase's change over one block is set against that over this many.
_LAG = 4
_HEADER_SYMBOLS = 400


class Capture(NamedTuple):
    """The samples of one frame."""

    setup: Setup
    samples: Symbols
    start_samples: float
    """Where in them its first symbol is. It is under a sample."""
    length_symbols: int
    status: Mapping[str, Any]


def _pilots(mode: Mode, mode_id: int, length_symbols: int) -> str:
    if air.standard_mode(mode):
        return "blocks" if air.air_mode(mode).id == mode_id else "off"
    for pilots in ("lean", "spread"):
        framed = air.air_mode(mode, pilots)
        if framed.frame_symbols_with(air.pilot_layout(pilots)) == length_symbols:
            return pilots
    return "blocks"


def _waveform(mode: Mode, mode_id: int, baseband: bytes, capture: Capture) -> Symbols | None:
    """As it was sent, on the capture's clock. None if it cannot be made at so few samples."""
    setup, status, count = capture.setup, capture.status, len(capture.samples)
    sps, rolloff = setup.sps / (1 + 1e-6 * status["clock_ppm"]), status["rolloff"]
    if not max(air.MIN_SPS, 1 + rolloff) <= sps <= 256:
        return None
    pilots = _pilots(mode, mode_id, capture.length_symbols)
    sender = Transmitter(mode, sps, rolloff, payload="bbframes", pilots=pilots, gold=setup.gold)
    # Only the header and the data field are taken. What pads them need not be zeros.
    frame = baseband[: bbframes.frame_bytes(baseband)]
    sent = np.concatenate([np.zeros(0, np.complex64), *sender.send(frame), *sender.finish()])
    headers = find_headers(sent[: round(_HEADER_SYMBOLS * sps)], sps, rolloff)
    if not headers or any(baseband[len(frame) :]) or len(frame) == 10:
        return None
    size = 2 ** math.ceil(math.log2(max(count, len(sent))))
    advance = np.exp(
        2j * np.pi * np.fft.fftfreq(size, 1.0) * (headers[0].time * sps - capture.start_samples)
    )
    return np.fft.ifft(np.fft.fft(sent, size) * advance)[:count].astype(np.complex64)


def track(mode: Mode, mode_id: int, baseband: bytes, capture: Capture) -> Track | None:
    """In radians, for each block, without the carrier's offset. Echoes and tones act as noise."""
    if (sent := _waveform(mode, mode_id, baseband, capture)) is None:
        return None
    status, sps = capture.status, capture.setup.sps
    samples = np.nan_to_num(capture.samples, posinf=0, neginf=0)
    turns = np.arange(len(samples)) * status["cfo_cycles_per_symbol"] / sps
    tuned = (samples - samples.mean()) * np.exp(-2j * np.pi * turns)
    products = (tuned.conj() if status["inverted"] else tuned) * sent.conj()
    starts = np.arange(0, len(products), BLOCK_SYMBOLS * sps).astype(int)
    phases = np.unwrap(np.angle(np.add.reduceat(products, starts)[:-1]))
    if len(phases) <= _LAG:
        return None
    line = np.polynomial.Polynomial.fit(places := np.arange(len(phases)), phases, 1)
    return phases - line(places)


def walk_rad(tracks: Sequence[Track]) -> float:
    """The rms step from one symbol to the next. It is 0 where that is lost in the noise.

    A walk's mean squared change grows by its step's variance with each symbol. White noise adds the
    same at any distance, and so drops out.
    """
    growth = np.concatenate(
        [
            np.angle(np.exp(1j * (x[_LAG:] - x[:-_LAG]))) ** 2 - (x[1 : 1 - _LAG] - x[:-_LAG]) ** 2
            for x in tracks
        ]
    )
    if growth.mean() <= 2 * growth.std() / math.sqrt(len(growth)):
        return 0.0
    return math.sqrt(growth.mean() / ((_LAG - 1) * BLOCK_SYMBOLS))
