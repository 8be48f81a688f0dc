"""Shaped APSK constellations, with their mapper and MAP demapper."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from ..support.arrays import Floats, Indices, Llrs, Symbols, bit_rows, rows, whole
from ..support.errors import InputError
from ..support.records import real
from .noise import n0_or_weights

DVBS2_GAMMAS: dict[int, tuple[tuple[float, ...], ...]] = {
    16: ((2.57,), (2.60,), (2.70,), (2.75,), (2.85,), (3.15,)),
    32: ((2.53, 4.30), (2.54, 4.33), (2.64, 4.64), (2.72, 4.87), (2.84, 5.27)),
}


PAPER_GAMMAS: dict[int, tuple[float, ...]] = {16: (2.57,), 32: (2.64, 4.64)}

ORDERS = (4, 8, 16, 32, 64, 128, 256)
QAM_ORDERS = (4, 16, 64, 256)

_MOST_RATIO = 100
_SAME_RING = 2e-3  # of the peak radius


def _ratios(gamma: Any) -> list[float]:
    try:
        return [float(ratio) for ratio in np.atleast_1d(gamma)]
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"gamma is {gamma!r:.40}; give ring ratios, such as (2.64, 4.64)"
        ) from None


def _coordinates(points: ArrayLike) -> NDArray[np.complex128]:
    try:
        array = np.array(points)
    except ValueError:
        array = np.array(None)
    if array.ndim != 1 or array.dtype.kind not in "iufc":
        raise InputError(
            f"points is {points!r:.40}; give a flat list of complex numbers, one for each label"
        )
    return array.astype(complex)


def _by_gray_label(count: int) -> Indices:
    return np.argsort(np.arange(count) ^ np.arange(count) >> 1)


def ring_points(gamma: Sequence[float] | float, phases: int) -> NDArray[np.complex128]:
    """Rings of `phases` points each, with radius 1 and then `gamma`, indexed by label.

    A label is the Gray code of the ring, counted outward, and then that of the phase. Coordinates
    have six decimals, so that they are the same on every machine.
    """
    radii = np.array([1.0, *_ratios(gamma)])
    if whole(phases, "phases") not in ORDERS or phases * len(radii) not in ORDERS:
        raise InputError(
            f"{len(radii)} rings of {phases} phases make no constellation; both must be powers of "
            "two, with 4 phases or more and at most 256 points. Give one ratio fewer than rings"
        )
    if not (np.diff(radii) > 0).all() or radii[-1] > _MOST_RATIO:
        raise InputError(f"the ring ratios must rise from above 1 to at most {_MOST_RATIO}")
    directions = np.exp(2j * np.pi * (_by_gray_label(phases) + 0.5) / phases)
    return np.outer(radii[_by_gray_label(len(radii))], directions).ravel().round(6)


def qam_points(order: int) -> NDArray[np.complex128]:
    """Square QAM on the odd numbers, indexed by label.

    The label's bits are I's and Q's in turn. Each axis has a Gray code, with the sign first.
    """
    if whole(order, "order") not in QAM_ORDERS:
        raise InputError(f"order is {order}; square QAM has 4, 16, 64 or 256 points")
    side, labels = math.isqrt(order), np.arange(order)
    levels = np.arange(side - 1, -side, -2)[_by_gray_label(side)]
    on_i, on_q = (sum((labels >> 2 * b + odd & 1) << b for b in range(4)) for odd in (1, 0))
    return levels[on_i] + 1j * levels[on_q]


class Constellation(_native.Constellation):
    """4 to 256 points in which `g` label bits are 0 with probability `p0`, at mean energy 1.

    By default it is DVB-S2's 16- or 32-APSK. `gamma` holds the outer radii over the innermost.
    `labels[i]` is the DVB-S2 label of the point that label i sends; the default is Valenti and
    Xiang's, DVB-S2's XOR 1100 or 10001.

    `from_rings` and `from_points` make any other, whose `gamma` and `labels` are empty. With
    `points` and no shaped bits, each label may have one of `probabilities`, as behind a matcher.
    """

    def __init__(
        self,
        order: int,
        gamma: Sequence[float] | float,
        g: int = 0,
        p0: float = 0.5,
        labels: Sequence[int] = (),
        *,
        points: ArrayLike | None = None,
        shaped_positions: Sequence[int] | None = None,
        probabilities: ArrayLike | None = None,
    ) -> None:
        order, ratios, g = whole(order, "order"), _ratios(gamma), whole(g, "g")
        p0 = real(p0, "p0")
        # The points as they were given, before scaling. None for DVB-S2's geometry.
        self.coordinates = None if points is None else _coordinates(points)
        self.is_weighted = probabilities is not None
        if self.is_weighted and (points is None or g):
            raise InputError("probabilities need points, and no shaped bits; give those and g=0")
        if self.coordinates is None:
            if shaped_positions is not None:
                raise InputError("shaped_positions needs points, such as another's `points`")
            super().__init__(order, ratios, g, p0, [whole(label, "a label") for label in labels])
            return
        self.coordinates.flags.writeable = False
        if ratios or len(labels) or order != len(self.coordinates):
            raise InputError("with points, give their number as the order, and no gamma or labels")
        if not 0 <= g <= max(0, order.bit_length() - 1):
            raise InputError(f"g is {g}; {order} points take 0 to {order.bit_length() - 1}")
        positions = range(g) if shaped_positions is None else shaped_positions
        if len(positions) != g:
            raise InputError(f"g is {g}, but {len(positions)} positions are shaped; make it agree")
        checked = [whole(position, "a shaped position") for position in positions]
        if probabilities is None:
            super().__init__(self.coordinates.tolist(), checked, p0)
        else:
            each = rows(probabilities, order, "probabilities").ravel().astype(float)
            super().__init__(self.coordinates.tolist(), each.tolist())

    @classmethod
    def from_points(
        cls, points: ArrayLike, shaped_positions: Sequence[int] = (), p0: float = 0.5
    ) -> "Constellation":
        """`points[label]`, at any scale. Position 0 is the label's most significant bit.

        A half turn must leave the set of points unchanged.
        """
        given, g = _coordinates(points), len(shaped_positions)
        return cls(len(given), (), g, p0, points=given, shaped_positions=shaped_positions)

    @classmethod
    def from_rings(
        cls, gamma: Sequence[float] | float, phases: int, g: int = 0, p0: float = 0.5
    ) -> "Constellation":
        """Gray-labelled rings of `phases` points each. The first `g` label bits are shaped."""
        points = ring_points(gamma, phases)
        return cls(len(points), (), g, p0, points=points)

    def arguments(self) -> dict[str, Any]:
        """What `Constellation` and `Mode` take to make these points again, but for their odds."""
        given = self.coordinates is not None
        return {
            "order": self.order,
            "gamma": self.gamma,
            "g": self.g,
            "labels": self.labels,
            "points": self.coordinates,
            "shaped_positions": self.shaped_positions if given else None,
        }

    def moved(self, points: ArrayLike) -> "Constellation":
        """The same labels, as often, with label i at `points[i]`."""
        geometry = Constellation.from_points(points, self.shaped_positions).arguments()
        return Constellation(**geometry, **self._odds())

    def _odds(self) -> dict[str, Any]:
        return {"probabilities": self.probabilities} if self.is_weighted else {"p0": self.p0}

    def uniform(self) -> "Constellation":
        """The same points with no shaping."""
        return Constellation.from_points(self.points)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Constellation, **self._odds(), **self.arguments()), ()

    def __repr__(self) -> str:
        return f"<{self.order} points, g={self.g}>"

    @property
    def rings(self) -> Indices:
        """Each label's ring, counted outward."""
        radii = np.abs(self.points)
        ordered = np.sort(radii)
        starts = ordered[1:][np.diff(ordered) > _SAME_RING * ordered[-1]]
        return np.searchsorted(starts, radii, side="right")

    @property
    def ring_radii(self) -> Floats:
        return np.bincount(self.rings, np.abs(self.points)) / np.bincount(self.rings)

    @property
    def ring_ratios(self) -> tuple[float, ...]:
        """The outer radii over the innermost, for any geometry."""
        radii = self.ring_radii
        return self.gamma or tuple((radii[1:] / radii[0]).round(4).tolist())

    @property
    def papr_db(self) -> float:
        """The peak-to-average power ratio of the symbols, before pulse shaping."""
        return max(0.0, float(20 * np.log10(np.abs(self.points).max())))

    def map(self, bits: ArrayLike) -> Symbols:
        """Labels [symbols, bits_per_symbol], first bit most significant, to symbols."""
        return self._map(bit_rows(bits, self.bits_per_symbol))

    def demap(
        self, y: ArrayLike, n0: ArrayLike, priors: ArrayLike | None = None, *, exact: bool = True
    ) -> Llrs:
        """Extrinsic LLRs [symbols, bits_per_symbol]. Without `priors`, those of p0 are used.

        An array of N0 broadcasts to the symbols, and infinity in it erases a symbol.
        """
        noise = n0_or_weights(n0, np.shape(y))
        if priors is not None:
            priors = rows(priors, self.bits_per_symbol, "priors")
        return _native.demap(self, rows(np.ravel(y), 1, "y", "iufc"), *noise, priors, exact)

    def estimate_n0(self, y: ArrayLike) -> float | None:
        """N0 of symbols at unit gain, or None if they are silent or not finite."""
        return _native.estimate_n0(self, rows(np.ravel(y), 1, "y", "iufc"))
