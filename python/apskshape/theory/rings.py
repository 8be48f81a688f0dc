"""The best radii for Gray-labelled rings that all have the same phases."""

import functools
import math

import numpy as np
from scipy import optimize
from tqdm import tqdm

from ..coding.constellation import ORDERS, Constellation
from ..support.arrays import Floats
from ..support.errors import InputError
from .capacity import (
    Optimum,
    constellation_ebn0,
    constellation_rate,
    entropy,
    p0_values,
    shannon_ebn0,
)

# Bounds on a ring's radius over the one inside it. The upper keeps the innermost ring's phase bits
# of some use; the lower keeps the rings apart once the ratios are rounded.
_STEP_BOUNDS = (math.log(1.04), math.log(3.6))
_ABOVE_SHANNON_DB = 0.3


def ring_count(order: int, phases: int) -> int:
    if order not in ORDERS or phases not in ORDERS or phases > order:
        raise InputError(
            f"{order} points cannot lie on rings of {phases} phases; use powers of two from 4 to "
            "256, with no more phases than points"
        )
    return order // phases


@functools.cache
def best_ratios(order: int, phases: int, g: int, p0: float, rate: float) -> tuple[float, ...]:
    """The ring ratios with the highest I(X;Y), a little above Shannon's limit for `rate`."""
    rings = ring_count(order, phases)
    if rings == 1:
        return ()
    esn0_db = shannon_ebn0(rate) + 10 * math.log10(rate) + _ABOVE_SHANNON_DB

    def loss(log_steps: Floats) -> float:
        points = Constellation.from_rings(np.exp(np.cumsum(log_steps)).tolist(), phases, g, p0)
        return -constellation_rate(points, esn0_db, nodes=16, step=phases)

    start = np.diff(np.log(np.arange(rings) + 0.6))  # evenly spaced rings
    # The points are floats, so a finer difference than `eps` would be lost in their rounding.
    found = optimize.minimize(
        loss,
        start,
        method="L-BFGS-B",
        bounds=[_STEP_BOUNDS] * len(start),
        options={"eps": 1e-3, "ftol": 1e-6, "maxiter": 30},
    )
    return tuple(np.exp(np.cumsum(found.x)).round(2).tolist())


def best_rings(order: int, phases: int, g: int, p0: float, rate: float) -> Constellation:
    return Constellation.from_rings(best_ratios(order, phases, g, p0, rate), phases, g, p0)


def best_ring_parameters(
    order: int,
    phases: int,
    g: int,
    rate: float,
    max_papr_db: float | None = None,
    progress: bool = False,
) -> list[Optimum]:
    """Each shaping code's p0 that reaches `rate`, with its best ring ratios. The best is first."""
    if g >= ring_count(order, phases).bit_length():
        raise InputError(f"g is {g}, but only the bits that choose a ring are worth shaping")
    results = []
    for p0 in tqdm(p0_values() if g else [0.5], leave=False, disable=None if progress else True):
        points = best_rings(order, phases, g, p0, rate)
        if entropy(points) > rate + 1e-3 and (max_papr_db is None or points.papr_db <= max_papr_db):
            ebn0_db = constellation_ebn0(points, rate, step=phases)
            shaping = p0_values().get(p0)
            results.append(Optimum(points.ring_ratios, p0, shaping, ebn0_db, points.papr_db))
    if not results:
        raise InputError(
            f"{order} points with g={g} cannot carry {rate} bits per symbol within these limits; "
            "lower the rate, or allow more PAPR"
        )
    return sorted(results, key=lambda result: result.ebn0_db)
