"""The modes that the link uses, and which of them a frame goes in."""

import bisect
import functools
from collections.abc import Sequence
from typing import NamedTuple

from ..coding import presets
from ..modem import thresholds
from ..modem.air import air_mode, preset_mode
from ..modem.bbframes import HEADER_BYTES

# By the length of their frames. The middle one is for a sender such as TCP, which may keep too
# little in flight to fill a long frame, and for symbol rates at which that would last too long.
LADDERS = ("shaped3-short", "shaped2", "shaped3")

# Within 0.3 dB of the lowest threshold of all, in a third of that frame and with four times the
# pilots. A link comes up in it, so its length sets how soon.
_MOST_ROBUST = "shaped2-r0.5"
# Under load a packet waits for three frames or so. This admits every rung at 1 Mbaud.
_LONGEST_FRAME_SECONDS = 0.14
# To make a frame shorter than this gains too little delay to be worth any margin.
_BRIEF_SECONDS = 0.01
# A load of more than this share of a rung's rate has outgrown it. A sender that paces itself, as
# TCP's BBR does, builds no queue to show that, and would never find the longer frames' rate.
_FULL_SHARE = 0.9
# A frame longer than this can take all that TCP keeps in flight, and the link then idles for a
# round trip. BBR got about this share of the rate with frames of 131 ms, and over 0.85 with those
# of 88 ms. So such a frame goes only if more waits behind it, or if it is faster even so.
_WINDOW_SECONDS, _STALLED_SHARE = 0.1, 0.8


class Rung(NamedTuple):
    name: str
    number: int
    needed_db: float
    symbols: int
    data_bytes: int

    @property
    def bits_per_symbol(self) -> float:
        return 8 * self.data_bytes / self.symbols


def _needed_db(name: str) -> float:
    return thresholds.thresholds_db()[name]


@functools.cache
def named(name: str) -> Rung:
    """It builds the mode, which takes up to 40 ms."""
    framed = air_mode(preset_mode(name))
    data_bytes = framed.baseband_bytes - HEADER_BYTES
    return Rung(name, presets.numbers()[name], _needed_db(name), framed.frame_symbols, data_bytes)


def most_robust() -> Rung:
    return named(_MOST_ROBUST)


@functools.cache
def higher_names(ladder: str) -> list[str]:
    """Of its rungs above the most robust, which stands at the foot of every ladder."""
    return [n for n in thresholds.ladder(ladder) if _needed_db(n) > _needed_db(_MOST_ROBUST)]


@functools.cache
def _names() -> dict[int, str]:
    return {presets.numbers()[name]: name for each in LADDERS for name in higher_names(each)}


def _within(ladder: str, usable_db: float) -> list[str]:
    names = higher_names(ladder)
    return [_MOST_ROBUST, *names[: bisect.bisect(names, usable_db, key=_needed_db)]]


class Allowed(NamedTuple):
    """A rung for each of the ladders."""

    short: Rung
    middle: Rung
    long: Rung

    @classmethod
    def numbered(cls, numbers: Sequence[int] = (0, 0, 0)) -> "Allowed":
        """The most robust stands in for any mode that the link does not use."""
        return cls(*(named(_names().get(number, _MOST_ROBUST)) for number in numbers))

    @classmethod
    def within(cls, usable_db: Sequence[float], symbol_rate: float) -> "Allowed":
        """The fastest of each ladder, or the short one in place of any that would last too long."""
        short, *longer = (
            named(_within(*each)[-1]) for each in zip(LADDERS, usable_db, strict=True)
        )
        most_symbols = max(_LONGEST_FRAME_SECONDS * symbol_rate, short.symbols)
        return cls(short, *(rung if rung.symbols <= most_symbols else short for rung in longer))

    @property
    def fastest(self) -> Rung:
        return max(self, key=lambda rung: rung.bits_per_symbol)

    def choose(self, wanted_bytes: int, load: float, symbol_rate: float) -> Rung:
        """The most robust of the brief frames that hold it all, or else what moves it fastest.

        `load` is the bits per symbol that have been sent lately.
        """
        for rung in map(named, _within(LADDERS[0], self.short.needed_db)):
            if rung.data_bytes >= wanted_bytes and rung.symbols <= _BRIEF_SECONDS * symbol_rate:
                return rung
        rungs = [rung for rung in self if not self._would_stall(rung, wanted_bytes, symbol_rate)]
        ample = [rung for rung in rungs if _FULL_SHARE * rung.bits_per_symbol > load]
        if not ample:
            return max(rungs, key=lambda rung: rung.bits_per_symbol)
        return max(ample, key=lambda rung: min(wanted_bytes, rung.data_bytes) / rung.symbols)

    def _would_stall(self, rung: Rung, wanted_bytes: int, symbol_rate: float) -> bool:
        return (
            rung.symbols > max(_WINDOW_SECONDS * symbol_rate, self.middle.symbols)
            and wanted_bytes * _STALLED_SHARE < rung.data_bytes
            and rung.bits_per_symbol * _STALLED_SHARE < self.middle.bits_per_symbol
        )
