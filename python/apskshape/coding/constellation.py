"""Shaped APSK constellations, with their mapper and MAP demapper."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..support.arrays import Llrs, Symbols, bit_rows, rows, whole
from ..support.errors import InputError

DVBS2_GAMMAS: dict[int, tuple[tuple[float, ...], ...]] = {
    16: ((2.57,), (2.60,), (2.70,), (2.75,), (2.85,), (3.15,)),
    32: ((2.53, 4.30), (2.54, 4.33), (2.64, 4.64), (2.72, 4.87), (2.84, 5.27)),
}


PAPER_GAMMAS: dict[int, tuple[float, ...]] = {16: (2.57,), 32: (2.64, 4.64)}


def _ratios(gamma: Any) -> list[float]:
    try:
        return [float(ratio) for ratio in np.atleast_1d(gamma)]
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"gamma is {gamma!r:.40}; give ring ratios, such as (2.64, 4.64)"
        ) from None


class Constellation(_native.Constellation):
    """16- or 32-APSK in which `g` label bits are 0 with probability `p0`, at mean energy 1.

    `gamma` holds the outer radii over the innermost. `labels[i]` is the DVB-S2 label of the point
    that label i sends; the default is Valenti and Xiang's, DVB-S2's XOR 1100 or 10001.
    """

    def __init__(
        self,
        order: int,
        gamma: Sequence[float] | float,
        g: int = 0,
        p0: float = 0.5,
        labels: Sequence[int] = (),
    ) -> None:
        checked_labels = [whole(label, "a label") for label in labels]
        super().__init__(whole(order, "order"), _ratios(gamma), whole(g, "g"), p0, checked_labels)

    def __reduce__(self) -> tuple[Any, ...]:
        return Constellation, (self.order, self.gamma, self.g, self.p0, self.labels)

    @property
    def papr_db(self) -> float:
        """The peak-to-average power ratio of the symbols, before pulse shaping."""
        return float(20 * np.log10(np.abs(self.points).max()))

    def map(self, bits: ArrayLike) -> Symbols:
        """Labels [symbols, bits_per_symbol], first bit most significant, to symbols."""
        return self._map(bit_rows(bits, self.bits_per_symbol))

    def demap(
        self, y: ArrayLike, n0: float, priors: ArrayLike | None = None, *, exact: bool = True
    ) -> Llrs:
        """Extrinsic LLRs [symbols, bits_per_symbol]. Without `priors`, those of p0 are used."""
        if priors is not None:
            priors = rows(priors, self.bits_per_symbol, "priors")
        return _native.demap(self, rows(np.ravel(y), 1, "y", "iufc"), n0, priors, exact)

    def estimate_n0(self, y: ArrayLike) -> float | None:
        """N0 of symbols at unit gain, or None if they are silent or not finite."""
        return _native.estimate_n0(self, rows(np.ravel(y), 1, "y", "iufc"))
