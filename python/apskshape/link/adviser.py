"""A receiver's choice of the modes that the far transmitter should use.

`modem.mode_choice` serves a link that cannot repeat, and so keeps well clear of every threshold.
Here a lost frame only costs its own time, so the margin is little more than the level's own error.
"""

import collections
import math
from typing import NamedTuple

from . import rungs
from .frames import Advice

# Measured from -3 to 19 dB: over this many symbols the receiver's Es/N0 has this rms error.
_RECENT_SYMBOLS, _RECENT_ERROR_DB = 50_000, 0.25
# The level has stepped if the recent mean is this many errors from that of all that is remembered.
_STEP_ERRORS = 3.5
_MEMORY_SYMBOLS = 1_000_000
_MARGIN_ERRORS = 2
# Beyond the error, by ladder. Every rung tried lost no frame at 0.1 dB over its threshold.
# Where the rungs are far apart, a wider margin seldom costs anything.
_MARGINS_DB = (0.4, 0.2, 0.1)
# Each failure widens the margin of its ladder for a while, for what a mean does not show,
# such as fades within it. A decibel is then held by one failure in 1.3 million symbols.
_PENALTY_DB, _PENALTY_SYMBOLS, _MOST_PENALTY_DB = 0.3, 4_000_000, 10


class Reading(NamedTuple):
    """What the receiver measured on a frame, whether or not it decoded."""

    mode: str
    symbols: int
    esn0_db: float
    mer_db: float


class _Level:
    """The mean of the latest readings."""

    def __init__(self) -> None:
        self._readings: collections.deque[Reading] = collections.deque()
        self.symbols, self._esn0_sum, self._mer_sum = 0, 0.0, 0.0

    def _count(self, reading: Reading, sign: int) -> None:
        self.symbols += sign * reading.symbols
        self._esn0_sum += sign * reading.symbols * reading.esn0_db
        self._mer_sum += sign * reading.symbols * reading.mer_db

    def keep(self, symbols: int) -> None:
        while self.symbols - self._readings[0].symbols >= symbols:
            self._count(self._readings.popleft(), -1)

    def add(self, reading: Reading, memory_symbols: int) -> None:
        self._readings.append(reading)
        self._count(reading, 1)
        self.keep(memory_symbols)

    @property
    def esn0_db(self) -> float:
        return self._esn0_sum / self.symbols

    @property
    def usable_db(self) -> float:
        """MER counts what echoes and radios add to the noise."""
        return min(self._esn0_sum, self._mer_sum) / self.symbols


class Adviser:
    def __init__(self, symbol_rate: float) -> None:
        self._symbol_rate = symbol_rate
        self._penalties_db = [0.0] * len(rungs.LADDERS)
        self.forget()

    def forget(self) -> None:
        """For when the signal has gone, as it may come back at any level."""
        self._level, self._recent = _Level(), _Level()
        self.allowed = rungs.Allowed.numbered()

    @property
    def advice(self) -> Advice:
        esn0_db = self._level.esn0_db if self._level.symbols else None
        return Advice(tuple(rung.number for rung in self.allowed), esn0_db)

    def add(self, reading: Reading, is_good: bool) -> None:
        if not math.isfinite(reading.esn0_db + reading.mer_db):
            return
        self._level.add(reading, _MEMORY_SYMBOLS)
        self._recent.add(reading, _RECENT_SYMBOLS)
        if abs(self._recent.usable_db - self._level.usable_db) > _STEP_ERRORS * _RECENT_ERROR_DB:
            self._level.keep(_RECENT_SYMBOLS)
        kept = math.exp(-reading.symbols / _PENALTY_SYMBOLS)
        self._penalties_db = [kept * db for db in self._penalties_db]
        self._advise()
        if not is_good:
            self._blame(reading.mode)
            self._advise()

    def _blame(self, mode: str) -> None:
        """A frame in a mode that is no longer advised says nothing of the margin."""
        for i, (ladder, advised) in enumerate(zip(rungs.LADDERS, self.allowed, strict=True)):
            is_its_own = mode in rungs.higher_names(ladder)
            if is_its_own and rungs.named(mode).needed_db <= advised.needed_db:
                self._penalties_db[i] = min(self._penalties_db[i] + _PENALTY_DB, _MOST_PENALTY_DB)

    def _advise(self) -> None:
        error_db = _RECENT_ERROR_DB * math.sqrt(_RECENT_SYMBOLS / self._level.symbols)
        sure_db = self._level.usable_db - _MARGIN_ERRORS * error_db
        margins_db = map(sum, zip(_MARGINS_DB, self._penalties_db, strict=True))
        self.allowed = rungs.Allowed.within([sure_db - db for db in margins_db], self._symbol_rate)
