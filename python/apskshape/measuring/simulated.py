"""What a mode loses in white noise with perfect synchronisation."""

import functools
import math

import numpy as np

from .. import simulation
from ..coding.mode import Mode
from ..simulation.results import MEASUREMENTS
from . import waterfall
from .rivals import shannon_esn0_db
from .waterfall import Point

_FRAMES, _ERRORS = 60, 10
# A curve is sought this far above Shannon's limit.
_STEPS_DB = np.arange(0.25, 8, 0.25)


@functools.cache
def _results() -> simulation.Results:
    return simulation.Results.load(MEASUREMENTS)


def _point(mode: Mode, counts: simulation.Point) -> Point:
    return Point(mode.esn0_db(counts.ebn0_db), counts.frames, counts.frame_errors_after_bch)


def stored(mode: Mode) -> list[Point]:
    """Empty if no curve comes with the mode."""
    curve = _results().stored(simulation.Trial(mode))
    return [_point(mode, point) for point in curve.points if point.frames] if curve else []


def fresh(mode: Mode, threads: int) -> list[Point]:
    """A rough curve, which takes a few seconds."""
    trial = simulation.Trial(mode)

    def measure(esn0_db: float) -> Point:
        ebn0_db = esn0_db - 10 * math.log10(mode.rate)
        results = simulation.run(trial, [ebn0_db], _FRAMES, frame_errors=_ERRORS, workers=threads)
        return _point(mode, results.curves[0].points[0])._replace(esn0_db=esn0_db)

    return waterfall.trace((round(shannon_esn0_db(mode.rate), 1) + _STEPS_DB).tolist(), measure)
