"""Finds where samples begin, in bytes of which some were dropped.

An RTL-SDR can drop an odd number. Each Q is then taken for an I, and paired with the next sample's
I: the spectrum is mirrored, and its two parts lie a sample apart. In wider formats, a slip also
mixes the bytes of neighbouring values.

While one frame's header follows another's, nothing has slipped. Where that chain breaks, the other
alignments are searched too, and the one with the clearest header goes on.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..modem.receiver import Scout, Sighting
from ..support.arrays import StoredSamples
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
# Far off centre, a slip leaves the signal in its place, and 3 dB or more weaker. A header's own
# estimate scatters by 0.6 dB.
_SUSPECT_DROP_DB = 2.0
# Floats that start on a Q look like any others, so their first samples are always searched.
_FIRST_SAMPLES = 1 << 20
# After this many frames or symbols with no slip, only the last header of each piece is read. Two
# slips in one piece then cost the frames between them.
_CALM_FRAMES, _CALM_SYMBOLS = 100, 1_000_000
# What follows a slip is searched again, so this bounds the work.
_MOST_SLIPS_AT_ONCE = 64


@dataclass
class _Place:
    """A header as it reads now, and at its best with some bytes left out."""

    time_symbols: float
    ours: Sighting | None = None
    rival: Sighting | None = None
    shift: int = 0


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
        self._usual_db, self._calm_frames, self._last_length = -math.inf, 0, 0
        self._unsure_samples = _FIRST_SAMPLES
        self.slips = 0

    def _bytes_in(self, symbols: float) -> int:
        return max(0, int(symbols * self._scout.sps)) * self._size

    def _symbols_in(self, count: int) -> float:
        return count // self._size / self._scout.sps

    def feed(self, data: bytes) -> StoredSamples:
        data = self._held + data
        samples = self._encoding.view(data)
        if self._is_plainly_aligned(samples):
            self._held, self._covered = data[len(samples) * self._size :], 0
            return samples
        for _ in range(_MOST_SLIPS_AT_ONCE):
            if not (slip := self._find_slip(data, samples)):
                break
            place, shift = slip
            data, self.slips = data[:place] + data[place + shift :], self.slips + 1
            samples = self._encoding.view(data)
        count = max(0, len(samples) - self._bytes_in(_HEADER + _SLACK) // self._size)
        self._held = data[count * self._size :]
        self._covered = max(0, self._covered - self._symbols_in(count * self._size))
        return samples[:count]

    def flush(self) -> StoredSamples:
        """At a pause or at the end."""
        samples = self._encoding.view(self._held)
        self._held = self._held[len(samples) * self._size :]
        self._covered = max(0, self._covered - len(samples) / self._scout.sps)
        return samples

    def _is_plainly_aligned(self, samples: StoredSamples) -> bool:
        """Floats that have slipped have random exponents, which is quicker to see."""
        self._unsure_samples -= len(samples)
        if not self._encoding.is_float or (self._inverted is None and self._unsure_samples > 0):
            return False
        parts = samples.view(np.float32)
        with np.errstate(invalid="ignore"):
            return bool(parts.max(initial=0) < LARGEST_PART)

    def _look(
        self, samples: StoredSamples, start: int, end: float, due: float | None = None
    ) -> list[Sighting]:
        """The frames in samples that begin at the byte `start`, from `_covered` up to `end`."""
        origin, first = self._symbols_in(start), self._covered - _SLACK
        seen = self._scout.look(samples, None if due is None else (due - origin, _SLACK))
        found = [frame._replace(time_symbols=origin + frame.time_symbols) for frame in seen]
        return [frame for frame in found if first < frame.time_symbols < end]

    def _due_last(self, samples: StoredSamples, end: float) -> Sighting | None:
        """On a calm link, the last header before `end`, if it is where the frames' length says."""
        length = self._last_length
        is_calm = self._calm_frames >= _CALM_FRAMES or self._calm_frames * length >= _CALM_SYMBOLS
        if not is_calm or not length:
            return None
        due = self._covered + (end - self._covered) // length * length
        start, stop = (self._bytes_in(due + each) for each in (-2 * _SLACK, _HEADER + 2 * _SLACK))
        found = self._look(samples[start // self._size : stop // self._size], start, end, due)
        return found[0] if found and self._is_usual(found[0]) else None

    def _find_slip(self, data: bytes, samples: StoredSamples) -> tuple[int, int] | None:
        """The place and the count of the bytes to leave out. Moves `_covered` up to there."""
        end = self._symbols_in(len(data)) - _HEADER
        if self._covered < end and (last := self._due_last(samples, end)):
            self._cover(last)
        if self._covered >= end:
            return None
        start = self._bytes_in(self._covered - _SLACK)
        own = self._look(samples[start // self._size :], start, end)
        while own and self._is_usual(own[0]) and _is_at(own[0], self._covered):
            self._cover(own.pop(0))
        if self._covered >= end:
            return None
        start = self._bytes_in(self._covered - _SLACK)
        others = [
            (frame, shift)
            for shift in likely_formats.likely_shifts(data[start:], self._encoding)
            for frame in self._look(self._encoding.view(data[start + shift :]), start, end)
        ]
        return self._compare(own, others)

    def _compare(
        self, own: list[Sighting], others: list[tuple[Sighting, int]]
    ) -> tuple[int, int] | None:
        """Goes through the headers of every alignment in the order of time."""
        places: list[_Place] = []
        for frame, shift in sorted([*((frame, 0) for frame in own), *others]):
            if not places or not _is_at(frame, places[-1].time_symbols):
                places.append(_Place(frame.time_symbols))
            place = places[-1]
            if not shift:
                place.ours = frame
            elif not place.rival or self._rank(frame) > self._rank(place.rival):
                place.rival, place.shift = frame, shift
        for i, place in enumerate(places):
            if self._has_slipped(place, places[i + 1 : i + _MOST_COMPARED]):
                self._inverted, self._against_db, self._compared = None, 0, 0
                self._covered, self._unsure_samples = place.time_symbols, _FIRST_SAMPLES
                self._calm_frames = 0
                return self._bytes_in(place.time_symbols - _PULSE), place.shift
            if place.ours:
                self._cover(place.ours)
                is_clear = not place.rival or self._against_db < -_DECISIVE_DB
                if is_clear or self._compared >= _MOST_COMPARED:
                    self._inverted, self._against_db, self._compared = place.ours.inverted, 0, 0
        return None

    def _rank(self, frame: Sighting) -> float:
        """Another station may be inverted where the last was not, but seldom is."""
        return frame.snr_db + 2 * _DECISIVE_DB * (frame.inverted == self._inverted)

    def _is_usual(self, frame: Sighting) -> bool:
        return frame.inverted == self._inverted and frame.snr_db > self._usual_db - _SUSPECT_DROP_DB

    def _cover(self, frame: Sighting) -> None:
        self._covered = frame.time_symbols + max(frame.length_symbols, _HEADER)
        self._calm_frames, self._last_length = self._calm_frames + 1, frame.length_symbols
        usual = self._usual_db if self._inverted is not None else frame.snr_db
        self._usual_db = usual + (frame.snr_db - usual) / 8

    def _has_slipped(self, place: _Place, later: list[_Place]) -> bool:
        ours, rival = place.ours, place.rival
        if not rival or (ours and self._is_usual(ours)):
            return False
        if not ours:
            is_new = self._inverted is None and rival.snr_db > _NEVER_MISSED_DB
            return is_new or rival.inverted == self._inverted
        self._against_db += self._rank(rival) - self._rank(ours)
        self._inverted, self._compared = None, self._compared + 1
        # Where this header leaves it open, those that have come after it need not be waited for.
        ahead = (p.rival.snr_db - p.ours.snr_db for p in later if p.ours and p.rival)
        sums = itertools.accumulate(ahead, initial=self._against_db)
        return next((each > 0 for each in sums if abs(each) > _DECISIVE_DB), False)
