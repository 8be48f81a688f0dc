"""Finds where samples begin, in bytes of which some were dropped.

An RTL-SDR can drop an odd number. Each Q is then taken for an I, and paired with the next sample's
I: the spectrum is mirrored, and its two parts lie a sample apart. In wider formats, a slip also
mixes the bytes of neighbouring values.

While one frame's header follows another's, nothing has slipped. Where that chain breaks, the other
alignments are searched too, and the one with the clearest header goes on.
"""

import math

import numpy as np

from ..modem.receiver import Scout, Sighting
from ..support.arrays import Symbols
from . import likely_formats
from .samples import LARGEST_PART, Encoding

# In symbols: the longest header with its pulses, how far from its due time it may be, and how far
# before it its first pulse starts.
_HEADER, _SLACK, _PULSE = 200, 80, 20
# A weaker header may be missed in the right alignment, and found in a wrong one.
_NEVER_MISSED_DB = 2.0
# By how much the headers must be clearer, summed, to decide between two alignments.
_DECISIVE_DB = 1.5
# With many samples per symbol or much noise, it makes no difference, and they never are.
_MOST_COMPARED = 8
# Places in the window are searched again after each slip, so this bounds the work.
_MOST_SLIPS_AT_ONCE = 64


def _is_at(frame: Sighting, time_symbols: float) -> bool:
    return abs(frame.time_symbols - time_symbols) < _SLACK


class Aligner:
    """Turns bytes into samples. It holds back a header's length, until `flush`."""

    def __init__(self, encoding: Encoding, scout: Scout) -> None:
        self._encoding, self._scout, self._size = encoding, scout, encoding.sample_bytes
        self._held = b""
        # In symbols from the start of what is held: up to here, a known frame fills the time.
        self._covered = 0.0
        # Whether the spectrum is inverted, once the alignment is settled.
        self._inverted: bool | None = None
        self._against_db, self._compared = 0.0, 0
        self.slips = 0

    def _bytes_in(self, symbols: float) -> int:
        return max(0, int(symbols * self._scout.sps)) * self._size

    def _symbols_in(self, count: int) -> float:
        return count // self._size / self._scout.sps

    def feed(self, data: bytes) -> Symbols:
        data = self._held + data
        samples = self._encoding.decode(data)
        if self._is_plainly_aligned(samples):
            self._held, self._covered = data[len(samples) * self._size :], 0
            return samples
        for _ in range(_MOST_SLIPS_AT_ONCE):
            if not (slip := self._find_slip(data, samples)):
                break
            place, shift = slip
            data, self.slips = data[:place] + data[place + shift :], self.slips + 1
            samples = self._encoding.decode(data)
        count = max(0, len(samples) - self._bytes_in(_HEADER + _SLACK) // self._size)
        self._held = data[count * self._size :]
        self._covered = max(0, self._covered - self._symbols_in(count * self._size))
        return samples[:count]

    def flush(self) -> Symbols:
        """At a pause or at the end."""
        samples = self._encoding.decode(self._held)
        self._held = self._held[len(samples) * self._size :]
        self._covered = max(0, self._covered - len(samples) / self._scout.sps)
        return samples

    def _is_plainly_aligned(self, samples: Symbols) -> bool:
        """Floats that have slipped have random exponents, which is quicker to see."""
        if self._inverted is None or not self._encoding.is_float:
            return False
        parts = samples.view(np.float32)
        with np.errstate(invalid="ignore"):
            return bool(parts.max(initial=0) < LARGEST_PART)

    def _look(self, samples: Symbols, start: int, end: float) -> list[Sighting]:
        """The frames in samples that begin at the byte `start`, from `_covered` up to `end`."""
        origin, first = self._symbols_in(start), self._covered - _SLACK
        found = [
            f._replace(time_symbols=origin + f.time_symbols) for f in self._scout.look(samples)
        ]
        return [frame for frame in found if first < frame.time_symbols < end]

    def _find_slip(self, data: bytes, samples: Symbols) -> tuple[int, int] | None:
        """The place and the count of the bytes to leave out. Moves `_covered` up to there."""
        end = self._symbols_in(len(data)) - _HEADER
        if self._covered >= end:
            return None
        start = self._bytes_in(self._covered - _SLACK)
        own = self._look(samples[start // self._size :], start, end)
        while own and own[0].inverted == self._inverted and _is_at(own[0], self._covered):
            self._cover(own.pop(0))
        if self._covered >= end:
            return None
        start = self._bytes_in(self._covered - _SLACK)
        others = [
            (frame, shift)
            for shift in likely_formats.likely_shifts(data[start:], self._encoding)
            for frame in self._look(self._encoding.decode(data[start + shift :]), start, end)
        ]
        judged = -math.inf
        for time in sorted(frame.time_symbols for frame in [*own, *(f for f, _ in others)]):
            if time < judged + _SLACK:
                continue
            judged, ours = time, next((frame for frame in own if _is_at(frame, time)), None)
            rival, shift = max(
                (each for each in others if _is_at(each[0], time)),
                key=lambda each: (each[0].inverted == self._inverted, each[0].snr_db),
                default=(None, 0),
            )
            if rival and self._is_better(rival, ours):
                self._inverted, self._against_db, self._compared = None, 0, 0
                self._covered = time
                return self._bytes_in(time - _PULSE), shift
            if ours:
                self._settle(ours, has_rival=rival is not None)
        return None

    def _cover(self, frame: Sighting) -> None:
        self._covered = frame.time_symbols + max(frame.length_symbols, _HEADER)

    def _is_better(self, rival: Sighting, ours: Sighting | None) -> bool:
        if not ours:
            is_new = self._inverted is None and rival.snr_db > _NEVER_MISSED_DB
            return is_new or rival.inverted == self._inverted
        if ours.inverted == self._inverted:
            return False
        if self._inverted is not None:  # another station may be inverted, but seldom is
            self._inverted, self._against_db, self._compared = None, 2 * _DECISIVE_DB, 0
        self._against_db += rival.snr_db - ours.snr_db
        self._compared += 1
        return self._against_db > _DECISIVE_DB

    def _settle(self, ours: Sighting, has_rival: bool) -> None:
        self._cover(ours)
        if not has_rival or self._against_db < -_DECISIVE_DB or self._compared >= _MOST_COMPARED:
            self._inverted, self._against_db, self._compared = ours.inverted, 0, 0
