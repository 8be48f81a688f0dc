"""The noise level that a caller gives a demapper: one N0, or one for each symbol."""

import contextlib
import numbers

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.errors import InputError


def n0_or_weights(
    n0: ArrayLike | None, *shapes: tuple[int, ...]
) -> tuple[float | None, NDArray[np.float32] | None]:
    """A lone N0 as it is, or else each symbol's 1/N0, in the first of `shapes` that it fits."""
    if n0 is None:
        return None, None
    levels = np.asarray(float(n0) if isinstance(n0, numbers.Real) else n0)
    if levels.dtype.kind not in "iuf":
        raise InputError(
            f"n0 is {n0!r:.40}; give the noise variance as a real number, or an array of them"
        )
    if levels.ndim == 0:
        return float(levels), None
    if not (levels > 0).all():
        raise InputError(
            f"n0 holds {levels[~(levels > 0)][0]}; give each noise variance as a positive number "
            "(not in dB), or infinity to erase its symbol"
        )
    with np.errstate(over="ignore"):
        weights = (1 / levels.astype(float)).astype(np.float32)
    for shape in shapes:
        with contextlib.suppress(ValueError):
            return None, np.broadcast_to(weights, shape)
    raise InputError(
        f"n0 has shape {levels.shape}, which does not broadcast to the symbols' {shapes[0]}; "
        "give one for each symbol, or a column [frames, 1] with one for each frame"
    )
