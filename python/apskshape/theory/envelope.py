"""The best information rate at each SNR, over the shaping codes and DVB-S2's ring ratios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate
from tqdm import tqdm

from ..support.arrays import Floats
from .capacity import candidates, constellation_rate


@dataclass(frozen=True)
class Envelope:
    order: int
    g: int
    esn0_db: Floats
    rates: Floats
    p0: Floats

    @property
    def label(self) -> str:
        return f"{self.order}-APSK, " + (f"g={self.g}" if self.g else "uniform")

    def esn0_at(self, rates: ArrayLike) -> Floats:
        """NaN outside the curve."""
        return interpolate.CubicSpline(self.rates, self.esn0_db, extrapolate=False)(rates)


def envelope(order: int, g: int, esn0_db: Sequence[float], progress: bool = False) -> Envelope:
    options = candidates(order, g)
    best = []
    for snr in tqdm(
        esn0_db, f"{order}-APSK g={g}", leave=False, disable=None if progress else True
    ):
        best.append(max((constellation_rate(c, snr, nodes=16), c.p0) for c in options))
    rates, p0 = np.transpose(best)
    return Envelope(order, g, np.array(esn0_db, float), rates, p0)
