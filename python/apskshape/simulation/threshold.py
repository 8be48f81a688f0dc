"""Finding the Eb/N0 at which a trial's bit error rate falls to 1e-5."""

import functools
import math

from ..support import files
from ..theory.capacity import constellation_ebn0
from .campaign import run
from .results import TARGET_BER, Curve, Results
from .trial import Trial

_ERRORS = 6
_STRIDE_DB = 0.1
_FURTHEST_DB = 8


def walk_to_threshold(
    trial: Trial,
    frames: int,
    step_db: float,
    results: Results,
    path: files.PathLike | None = None,
    progress: bool = False,
    least_errors: int = _ERRORS,
) -> Curve:
    """Walks up a grid of Eb/N0 to the first point that meets the target over `frames` frames.

    A point that is sure to miss it ends after `least_errors` bad frames. `Curve.crossing` has the
    answer.
    """
    mode, curve = trial.mode, results.curve(trial)
    simulate = functools.partial(run, trial, results=results, path=path, progress=progress)
    limit_db = constellation_ebn0(mode.constellation, mode.rate)
    index = first = math.ceil((limit_db + 0.3) / step_db)
    while (index - first) * step_db < _FURTHEST_DB:
        ebn0_db = round(index * step_db, 6)
        point = curve.point(ebn0_db)
        for errors in (least_errors, 10 * _ERRORS, None):
            simulate([ebn0_db], frames, frame_errors=errors)
            if point.bit_errors > TARGET_BER * frames * mode.k:
                break
        else:
            if index > first or any(each.ebn0_db < ebn0_db for each in curve.points):
                return curve
            index = first = index - round(_STRIDE_DB / step_db)  # it began too high
            continue
        hopeless = (
            point.frame_errors == point.frames >= _ERRORS
            and point.bit_errors > 0.05 * point.frames * mode.k
        )
        index += round(_STRIDE_DB / step_db) if hopeless else 1
    return curve
