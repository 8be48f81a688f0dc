"""Works out a recording's format and rate, wherever its signal begins.

The tests go from cheap to dear. The bytes' statistics give the format, the symbol clock's spectral
line gives the rate and the place, and only there does a header search check the two.
"""

import collections
import dataclasses
import math
import statistics
from dataclasses import dataclass

import numpy as np

from .. import modem
from ..modem import air, carriers
from ..support.arrays import Symbols
from . import clock_line, likely_formats
from .samples import LARGEST_PART, RAW, Encoding

# A multiple of every sample's size, 24-bit ones included.
WINDOW_BYTES = 3 << 20
# Enough to go back to the start of a signal at 256 samples per symbol, in the widest format.
HISTORY_BYTES = 96 << 20

_MOST_SPS = 256
_SYMBOLS_BEFORE, _SYMBOLS_AFTER = 20_000, 8_000  # searched for headers around a line
_SYMBOLS_REPLAYED_BEFORE = 200_000  # a signal that fades in has frames before it has a line
_SAME_LINE = 1e-3
_CENTRED = 0.1  # an offset, as a share of the carrier's width
_MOST_LINES_A_WINDOW = 3
_MOST_LINES_REMEMBERED = 64
_CLOSE_ENOUGH = 100e-6  # the receiver follows a rate that is this far out
_ROUNDED_WITHIN = 50e-6
_LEAST_SNR_DB = 1.0  # no mode works below 5 dB, and a chance header shows less than 0
_CLEARLY_BETTER_DB = 1.5


@dataclass(frozen=True)
class Finding:
    """A better reading. `data` runs from before the signal to the last byte fed."""

    encoding: Encoding
    sps: float
    options: str
    data: bytes


@dataclass(frozen=True)
class _Reading:
    """A way to read the bytes from `start` to `end`."""

    encoding: Encoding
    sps: float
    start: int
    end: int
    contrast: float = 0
    carrier: carriers.Carrier | None = None
    """Where its line was found, unless that was in the whole band."""

    def is_like(self, other: "_Reading") -> bool:
        return self.encoding == other.encoding and abs(self.sps / other.sps - 1) < _SAME_LINE

    def bytes_in(self, symbols: int) -> int:
        return int(symbols * self.sps) * self.encoding.sample_bytes


def _decode(encoding: Encoding, data: bytes) -> Symbols:
    samples = encoding.decode(data)
    parts = samples.view(np.float32)
    if not encoding.is_float or not len(parts):
        return samples
    with np.errstate(invalid="ignore"):
        if -LARGEST_PART < parts.min() <= parts.max() < LARGEST_PART:
            return samples
        return np.where(np.abs(parts) < LARGEST_PART, parts, np.float32(0)).view(np.complex64)


def _headers(samples: Symbols, sps: float) -> tuple[list[float], float]:
    """Their times in symbols, and their typical Es/N0 in dB."""
    found = [h for h in modem.find_headers(samples, sps) if h.snr_db > _LEAST_SNR_DB]
    snr_db = statistics.median(h.snr_db for h in found) if found else -math.inf
    return [h.time for h in found], snr_db


def _in_range(sps: float) -> float:
    return float(min(max(sps, air.MIN_SPS), _MOST_SPS))


def _rounded(sps: float) -> float:
    """The shortest decimal that is as good."""
    shorter = (round(sps, places) for places in range(6))
    return _in_range(next(near for near in shorter if abs(near / sps - 1) < _ROUNDED_WITHIN))


class Detector:
    """Watches raw bytes that are being read as `encoding` at `sps`, for a better reading.

    It gives one Finding at most, and does nothing more after that, or once it has seen that the
    given reading is right.
    """

    def __init__(
        self, encoding: Encoding, sps: float, *, try_formats: bool, try_rates: bool
    ) -> None:
        self._encoding, self._sps = encoding, sps
        # Only a header can give an encoding that is not raw, such as 24 bits, so that is no guess.
        self._try_formats = try_formats and encoding.dtype in RAW.values()
        self._try_rates = try_rates
        self._done = not (self._try_formats or try_rates)
        self._windows: collections.deque[bytes] = collections.deque(
            maxlen=HISTORY_BYTES // WINDOW_BYTES
        )
        self._end = 0  # of the last window, in bytes
        self._pieces: list[bytes] = []  # what has come since
        self._piece_bytes = 0
        self._searches: dict[Encoding, clock_line.ClockSearch] = {}
        self._waiting: list[_Reading] = []
        # The strongest that it has seen in the likeliest format, with or without headers.
        self.carrier: carriers.Carrier | None = None
        self._failed: collections.deque[_Reading] = collections.deque(maxlen=_MOST_LINES_REMEMBERED)

    def feed(self, data: bytes) -> Finding | None:
        if self._done:
            return None
        self._pieces.append(bytes(data))
        self._piece_bytes += len(data)
        if self._piece_bytes < WINDOW_BYTES:
            return None
        rest = memoryview(b"".join(self._pieces))
        while len(rest) >= WINDOW_BYTES and not self._done:
            self._add_window(bytes(rest[:WINDOW_BYTES]))
            rest = rest[WINDOW_BYTES:]
            if better := self._judge(self._take_ready(at_end=False)):
                return self._finding(better, bytes(rest))
        self._pieces, self._piece_bytes = [] if self._done else [bytes(rest)], len(rest)
        return None

    def finish(self) -> Finding | None:
        """Call this at the end of the input."""
        if self._done:
            return None
        self._add_window(b"".join(self._pieces))
        # A signal that is very short, or has a small roll-off, may show headers and no line.
        start = max(0, self._end - WINDOW_BYTES) // likely_formats.ROW_BYTES
        start *= likely_formats.ROW_BYTES
        guesses = [
            _Reading(encoding, self._sps, start, self._end)
            for encoding in self._searches
            if encoding != self._encoding
        ]
        self._keep_searches([])
        better = self._judge(self._take_ready(at_end=True)) or self._judge(guesses)
        finding = self._finding(better, b"") if better else None
        self.stop()
        return finding

    def stop(self) -> None:
        self._done, self._pieces, self._searches = True, [], {}
        self._windows.clear()

    def _bytes(self, start: int, end: int, encoding: Encoding) -> bytes:
        """What remains of that range, from the start of a sample."""
        start -= start % encoding.sample_bytes
        at, pieces = self._end - sum(map(len, self._windows)), []
        for window in self._windows:
            pieces.append(memoryview(window)[max(0, start - at) : max(0, end - at)])
            at += len(window)
        return b"".join(pieces)

    def _note(
        self,
        encoding: Encoding,
        lines: list[clock_line.Line],
        carrier: carriers.Carrier | None = None,
    ) -> None:
        size = encoding.sample_bytes
        self._waiting += [
            _Reading(encoding, line.sps, line.start * size, line.end * size, line.contrast, carrier)
            for line in lines
            if abs(line.sps / (_in_range(line.sps) if self._try_rates else self._sps) - 1)
            < _SAME_LINE
        ]

    def _keep_searches(self, encodings: list[Encoding]) -> None:
        for encoding in [other for other in self._searches if other not in encodings]:
            self._note(encoding, self._searches.pop(encoding).finish())

    def _add_window(self, window: bytes) -> None:
        start = self._end
        self._windows.append(window)
        self._end += len(window)
        if len(window) < likely_formats.ROW_BYTES:
            return
        rows, encodings = likely_formats.busy_rows(window), []
        if len(rows):
            encodings = (
                likely_formats.likely_formats(rows) if self._try_formats else [self._encoding]
            )
        if not self._try_rates and encodings == [self._encoding]:
            encodings = []
        self._keep_searches(encodings)
        for encoding in encodings:
            if encoding not in self._searches:
                first = start // encoding.sample_bytes
                self._searches[encoding] = clock_line.ClockSearch(air.MIN_SPS, _MOST_SPS, first)
            samples = _decode(encoding, window)
            self._note(encoding, self._searches[encoding].feed(samples))
            if encoding == encodings[0]:
                self._search_carriers(encoding, samples, start // encoding.sample_bytes)

    def _search_carriers(self, encoding: Encoding, samples: Symbols, first: int) -> None:
        """The search over the whole band sees only a signal that lies across its centre."""
        found = carriers.find_carriers(samples)
        self.carrier = carriers.strongest(self.carrier, *found)
        for carrier in found:
            if 0 < _CENTRED * carrier.width < abs(carrier.centre):
                channel, step = carriers.isolated(samples, carrier)
                search = clock_line.ClockSearch(air.MIN_SPS * step, 6 * step, first, step)
                lines = search.feed(channel) + search.finish()
                # The width between the half-power points is the symbol rate, roughly measured.
                fitting = [line for line in lines if 2 / 3 < line.sps * carrier.width < 3 / 2]
                self._note(encoding, fitting, carrier)

    def _take_ready(self, *, at_end: bool) -> list[_Reading]:
        """The most promising lines of those that enough bytes have followed, each rate once."""
        ready: list[_Reading] = []
        later = []
        for line in sorted(self._waiting, key=lambda line: -line.contrast):
            if not at_end and line.end + line.bytes_in(_SYMBOLS_AFTER) > self._end:
                later.append(line)
            elif (same := next((i for i, r in enumerate(ready) if r.is_like(line)), None)) is None:
                ready.append(line)
            else:
                best = ready[same]
                start, end = min(best.start, line.start), max(best.end, line.end)
                ready[same] = dataclasses.replace(best, start=start, end=end)
        self._waiting = later
        # Spurs and other stations give lines all the time, and must not crowd out a new one.
        ready.sort(key=lambda line: sum(map(line.is_like, self._failed)))
        return ready[: _MOST_LINES_A_WINDOW * (4 if at_end else 1)]

    def _judge(self, lines: list[_Reading]) -> _Reading | None:
        """The reading with the clearest headers, if it beats the given one."""
        best, best_db = None, -math.inf
        for line in [] if self._done else lines:
            start = line.start - line.bytes_in(_SYMBOLS_BEFORE)
            end = line.end + line.bytes_in(_SYMBOLS_AFTER)
            samples = _decode(line.encoding, self._bytes(start, end, line.encoding))
            sps = _in_range(line.sps) if self._try_rates else self._sps
            times, snr_db = _headers(samples, sps)
            if not times and line.encoding.is_narrow:  # a byte may have been dropped
                samples = samples.view(np.float32)[1:-1].view(np.complex64)
                times, snr_db = _headers(samples, sps)
            if not times:
                self._failed.append(line)
            elif snr_db > best_db + _CLEARLY_BETTER_DB:
                if self._try_rates and line.contrast:
                    channel, step = (
                        carriers.isolated(samples, line.carrier) if line.carrier else (samples, 1)
                    )
                    sps = step * clock_line.refine(channel, sps / step, times)
                sps = self._sps if abs(sps / self._sps - 1) < _CLOSE_ENOUGH else _rounded(sps)
                best, best_db = _Reading(line.encoding, sps, start, end), snr_db
        if best is None:
            return None
        if (best.encoding, best.sps) == (self._encoding, self._sps):
            self.stop()
            return None
        given = _decode(self._encoding, self._bytes(best.start, best.end, self._encoding))
        # A rate that is slightly out shows headers as clear as the right one does, yet fails.
        # So does the wrong byte order, if the headers' values fit in one byte.
        is_alike = best.encoding.little_endian == self._encoding
        margin_db = -_CLEARLY_BETTER_DB if is_alike else _CLEARLY_BETTER_DB
        return best if best_db > _headers(given, self._sps)[1] + margin_db else None

    def _finding(self, reading: _Reading, rest: bytes) -> Finding:
        options = [
            f"--format {name}"
            for name, dtype in RAW.items()
            if self._encoding != reading.encoding.little_endian == Encoding(dtype)
        ]
        if reading.sps != self._sps:
            options.append(f"--sps {reading.sps:.10g}")
        if reading.encoding != reading.encoding.little_endian and self._try_formats:
            options.append("in big-endian order" if options else "big-endian")
        start = reading.start - reading.bytes_in(_SYMBOLS_REPLAYED_BEFORE)
        data = self._bytes(start, self._end, reading.encoding) + rest
        self.stop()
        return Finding(reading.encoding, reading.sps, " ".join(options), data)
