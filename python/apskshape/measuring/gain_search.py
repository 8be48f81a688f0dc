"""Raising a transmitter's gain from the lowest, until its own receiver hears it well enough."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..coding.mode import Mode
from ..modem import air, thresholds
from ..support.errors import Failure
from . import rivals

# The largest step, and the least whose effect stands out from the MER's own spread of 0.2 dB.
_STEP_DB, _LEAST_STEP_DB = 5, 2
# Once the MER follows less than this share of a step, noise is the smaller part of the error.
_LEAST_RISE = 0.25
# The link's own noise is then a tenth of what the sweep adds at its highest step.
_MARGIN_DB = 10
# For a mode with no stored threshold. No preset is further from Shannon's limit.
_WIDEST_GAP_DB = 3
# A rise of the input's power that noise alone does not give.
_CLEAR_RISE_DB = 3


class Hearing(NamedTuple):
    """What came back at one transmit gain."""

    gain_db: float
    mer_db: float | None
    """None if no frame of our own was decoded."""
    power_db: float
    """Of the receiver's input, against full scale."""
    is_clipped: bool = False
    has_other_frames: bool = False


class Choice(NamedTuple):
    gain_db: float
    mer_db: float
    shortfall: str = ""
    """Why the signal is weaker than wanted, if it is."""


def wanted_mer_db(modes: Sequence[Mode]) -> float:
    """Enough to measure the error curve of each."""

    def needed_db(mode: Mode) -> float:
        stored = thresholds.thresholds_db().get(mode.name) if air.is_preset(mode) else None
        return rivals.shannon_esn0_db(mode.rate) + _WIDEST_GAP_DB if stored is None else stored

    return max(map(needed_db, modes)) + _MARGIN_DB


def _why_nothing(first: Hearing, last: Hearing) -> str:
    if last.has_other_frames:
        return "Another station is on this frequency; choose a free one"
    if (rise_db := last.power_db - first.power_db) > _CLEAR_RISE_DB:
        return (
            f"The receiver's input rose by {rise_db:.0f} dB, but no frame decoded; if the radio "
            "printed U or O, lower the sample rate"
        )
    return (
        "The receiver's input did not rise. Check the cable, and that it joins the ports in use; "
        "or take a smaller attenuator, or raise the receive gain"
    )


def find(
    span_db: tuple[float, float], wanted_db: float, listen: Callable[[float], Hearing]
) -> Choice:
    """`listen` sets a gain. It passes half of the range only once the signal has been heard."""
    lowest, highest = span_db
    half = (lowest + highest) / 2
    first = now = listen(lowest)
    best: Choice | None = None
    while True:
        if now.is_clipped:
            if best:
                return best._replace(shortfall="more gain overloads the receiver")
            raise Failure(
                f"the receiver is overloaded at a transmit gain of {now.gain_db:g} dB. Check the "
                "attenuator, or lower the receive gain"
            )
        mer_db = -math.inf if now.mer_db is None else now.mer_db
        if mer_db >= wanted_db:
            return Choice(now.gain_db, mer_db)
        if best and mer_db - best.mer_db < _LEAST_RISE * (now.gain_db - best.gain_db):
            return best._replace(shortfall="more gain does not help")
        if now.mer_db is not None:
            best = Choice(now.gain_db, mer_db)
            if now.gain_db >= highest:
                return best._replace(shortfall="the gain is at its highest")
        elif now.gain_db >= half:
            raise Failure(
                f"heard nothing up to a transmit gain of {half:g} dB, which is half of the range. "
                + _why_nothing(first, now)
            )
        step_db = max(_LEAST_STEP_DB, math.ceil(min(_STEP_DB, wanted_db - mer_db)))
        now = listen(min(highest if best else half, now.gain_db + step_db))
