"""Adaptive coding and modulation: choosing the fastest mode that a link's status shows is safe."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..coding.mode import Mode
from ..support.errors import InputError
from ..support.records import converted, real
from . import thresholds
from .air import Modes, is_preset, mode_list, net_rate, preset_mode

MARGIN_DB = 0.6
HYSTERESIS_DB = 0.4

# The weight of a new estimate in the level. That of a frame of data is good to about 0.2 dB; that
# of a dummy frame comes from its header alone.
_DATA_WEIGHT, _DUMMY_WEIGHT = 0.5, 0.05
# A failed frame adds this to the margin, for what Es/N0 and MER do not show. Each good frame takes
# a little off again, so that a rung that keeps failing costs about one frame in a hundred.
_PENALTY_DB, _RELIEF_DB, _MOST_PENALTY_DB = 0.5, 0.005, 10


class Rung(NamedTuple):
    name: str
    needed_db: float


def _threshold_db(mode: Mode) -> float:
    if mode.name not in thresholds.thresholds_db() or not is_preset(mode):
        raise InputError(
            f"no threshold is stored for {mode.name}; give thresholds_db, with the Es/N0 that each "
            "mode needs, as `gr-apskshape simulate` finds it"
        )
    return thresholds.thresholds_db()[mode.name]


def _rungs(modes: Modes, thresholds_db: Sequence[float], ladder: str) -> list[Rung]:
    """From the most robust up, without any mode that is no faster than a more robust one."""
    names = thresholds.ladder(ladder)
    if not (given := mode_list(modes)) and not len(thresholds_db):
        return [Rung(name, thresholds.thresholds_db()[name]) for name in names]
    given = given or list(map(preset_mode, names))
    needed = [real(db, "a threshold") for db in thresholds_db] or list(map(_threshold_db, given))
    if len(needed) != len(given) or not all(map(math.isfinite, needed)):
        raise InputError(f"give one finite threshold for each of the {len(given)} modes")
    if len({mode.name for mode in given}) < len(set(given)):
        raise InputError(
            "two of the modes have the same name; a choice names its mode, so rename one"
        )
    rungs, fastest = [], 0.0
    for db, mode in sorted(zip(needed, given, strict=True), key=lambda pair: pair[0]):
        if (rate := net_rate(mode)) > fastest:
            rungs.append(Rung(mode.name, db))
            fastest = rate
    return rungs


class ModeChooser:
    """Follows a receiver's status, and names the mode to send.

    It steps down once the level is less than `margin_db` over the mode's threshold, and up once it
    is `margin_db + hysteresis_db` over a faster mode's. The level is a short average of Es/N0, or
    of MER where that is lower. It starts on the lowest rung, and returns there if lock is lost.

    Without `modes` it takes the `ladder`: "shaped2", "shaped3" or "shaped3-short". Modes of your
    own need `thresholds_db`: an Es/N0 for each.
    """

    STATUS_KEYS = ("locked", "snr_db", "mer_db", "good_frames", "failed_frames")

    def __init__(
        self,
        modes: Modes = (),
        margin_db: float = MARGIN_DB,
        hysteresis_db: float = HYSTERESIS_DB,
        thresholds_db: Sequence[float] = (),
        ladder: str = "shaped2",
    ) -> None:
        needed_db = converted(thresholds_db, tuple[float, ...], "thresholds_db")
        self.rungs = _rungs(modes, needed_db, ladder)
        self.set_margins(margin_db, hysteresis_db)
        self._index, self._penalty_db = 0, 0.0
        self._level_db: float | None = None
        self._counts: tuple[int, int] | None = None

    def set_margins(self, margin_db: float, hysteresis_db: float) -> None:
        margins = real(margin_db, "margin_db"), real(hysteresis_db, "hysteresis_db")
        if not all(0 <= db <= 50 for db in margins):
            raise InputError(f"margin_db and hysteresis_db are {margins}; use 0 to 50 dB for each")
        self._margin_db, self._hysteresis_db = margins

    @property
    def choice(self) -> str:
        return self.rungs[self._index].name

    def update(self, status: Mapping[str, Any]) -> str:
        """Takes the next status, and returns the choice."""
        counts = status["good_frames"], status["failed_frames"]
        before, self._counts = self._counts or counts, counts
        good, failed = (max(0, now - then) for now, then in zip(counts, before, strict=True))
        db = min(status["snr_db"], status["mer_db"])  # an MER of NaN leaves Es/N0
        if not status["locked"]:
            self._index, self._level_db = 0, None
        elif math.isfinite(db):
            # A frame that fails under the lowest threshold says nothing of the margin.
            failed *= db > self.rungs[0].needed_db
            penalty_db = self._penalty_db + failed * _PENALTY_DB - good * _RELIEF_DB
            self._penalty_db = min(max(0, penalty_db), _MOST_PENALTY_DB)
            self._step(db, 1 if failed else _DATA_WEIGHT if good else _DUMMY_WEIGHT)
        return self.choice

    def _step(self, db: float, weight: float) -> None:
        old_db = db if self._level_db is None else self._level_db
        self._level_db = old_db + weight * (db - old_db)
        usable_db = self._level_db - self._margin_db - self._penalty_db

        def highest(within_db: float) -> int:
            return max(0, sum(rung.needed_db <= within_db for rung in self.rungs) - 1)

        at_least, at_most = highest(usable_db - self._hysteresis_db), highest(usable_db)
        self._index = min(max(self._index, at_least), at_most)
