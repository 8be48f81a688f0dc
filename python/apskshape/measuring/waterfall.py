"""Finding where a mode starts to lose frames, from as few points as will do."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

# Modes are compared where they lose this share. A few dozen frames can place it, unlike 1e-3.
LOSS = 0.1

# The walk ends after this many steps in a row that lose every frame, or none.
_FLAT_STEPS = 2
_FINEST_STEP_DB = 0.05
_WIDTHS_DB = np.geomspace(0.02, 1, 16)
# Shares that are lost at any Es/N0, as in dropouts.
_FLOORS = np.array([1e-4, 3e-3, 0.03])
# Without this cap on a point's weight, the curve's far tail would decide the fit.
_MOST_FRAMES_WEIGHED = 200


class Point(NamedTuple):
    esn0_db: float
    frames: int
    lost: int

    @property
    def loss(self) -> float:
        return self.lost / self.frames


class Threshold(NamedTuple):
    esn0_db: float
    error_db: float
    """One standard deviation."""


def trace(steps_db: Sequence[float], measure: Callable[[float], Point]) -> list[Point]:
    """Measures the rising steps that lie on the curve's slope, and skips its flat ends."""
    points: dict[float, Point] = {}

    def loss(esn0_db: float) -> float:
        if esn0_db not in points:
            points[esn0_db] = measure(esn0_db)
        return points[esn0_db].loss

    low, high = -1, len(steps_db)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if loss(steps_db[middle]) > 0.5 else (low, middle)
    for way, flat in ((steps_db[:high][::-1], 1), (steps_db[high:], 0)):
        in_a_row = 0
        for esn0_db in way:
            in_a_row = in_a_row + 1 if loss(esn0_db) == flat else 0
            if in_a_row == _FLAT_STEPS:
                break
    # The slope may be narrower than a step, so halve the one in which the modes are compared.
    while (ends := _bracket(sorted(points.values()))) and ends[1] - ends[0] > 1.5 * _FINEST_STEP_DB:
        loss(round(sum(ends) / 2, 6))
    return sorted(points.values())


def _bracket(points: Sequence[Point]) -> tuple[float, float] | None:
    """The first step across which the loss falls to `LOSS`."""
    pairs = itertools.pairwise(points)
    return next(((a.esn0_db, b.esn0_db) for a, b in pairs if a.loss > LOSS >= b.loss), None)


def threshold(points: Sequence[Point]) -> Threshold | None:
    """Where the loss is `LOSS`. None unless there are points on both sides.

    It is the posterior mean for a curve of Gaussian shape, whose width and floor are unknown. That
    also holds where no point lies on the slope, for which a best fit would be arbitrary.
    """
    if not (ends := _bracket(points)):
        return None
    places = np.linspace(ends[0] - 1, ends[1] + 1, 801)
    likelihood = np.zeros((len(places), len(_WIDTHS_DB), len(_FLOORS)))
    for point in points:
        slope = special.ndtr(special.ndtri(LOSS) + (places[:, None] - point.esn0_db) / _WIDTHS_DB)
        share = _FLOORS + (1 - _FLOORS - 1e-4) * slope[..., None]
        weight = min(point.frames, _MOST_FRAMES_WEIGHED)
        likelihood += weight * (point.loss * np.log(share) + (1 - point.loss) * np.log1p(-share))
    weights = np.exp(likelihood - likelihood.max()).sum(axis=(1, 2))
    mean = float(np.average(places, weights=weights))
    return Threshold(mean, math.sqrt(np.average((places - mean) ** 2, weights=weights)))
