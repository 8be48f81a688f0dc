"""Distribution matchers: data bits to amplitudes of a chosen distribution, and back."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..support.arrays import Bits, Floats, bit_rows, rows, whole
from ..support.errors import InputError
from .constellation import Constellation

# Below this share of the amplitudes' bits, the smallest amplitude is nearly all that is sent.
LEAST_FILL = 0.05


def _entropy(probabilities: Floats) -> float:
    used = probabilities[probabilities > 0]
    return float(-used @ np.log2(used))


def maxwell_boltzmann(energies: ArrayLike, entropy: float) -> Floats:
    """The distribution of least mean energy that has this many bits of entropy, or else uniform."""
    excess = np.asarray(energies, float) - np.min(energies)
    excess /= excess.max() or 1

    def at(log_slope: float) -> Floats:
        weights = np.exp(-math.exp(log_slope) * excess)
        return weights / weights.sum()

    low, high = -30.0, 15.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _entropy(at(middle)) > entropy else (low, middle)
    return at(low)


def _energies_by_bit(points: ArrayLike) -> Floats:
    """Over the peak's, with an axis for each label bit."""
    geometry = Constellation.from_points(points)
    energies = np.abs(np.asarray(geometry.coordinates)) ** 2
    return (energies / energies.max()).reshape((2,) * geometry.bits_per_symbol)


def amplitude_positions(points: ArrayLike) -> list[int]:
    """The label bits that a point's energy depends on."""
    by_bit = _energies_by_bit(points)
    positions = [p for p in range(by_bit.ndim) if np.ptp(by_bit, axis=p).max() > 4e-3]
    if not 0 < len(positions) < by_bit.ndim:
        raise InputError(
            "a matcher needs label bits that set a point's energy, and others that do not, such as "
            "signs or phases; use square QAM of 16 points or more, or rings with the same phases"
        )
    return positions


class Matcher(_native.Matcher):
    """Turns `bits` bits into `symbols` amplitudes, and back. `Matcher.design` makes one.

    An amplitude is the number that a label's bits at `positions` make. `weights` has two rows with
    a whole number for each amplitude: the matcher draws from the second, of higher entropy, while
    it is behind a schedule that ends `spare_bits` ahead, and else from the first.
    """

    def __init__(
        self,
        symbols: int,
        bits: int,
        positions: Sequence[int],
        weights: Sequence[Sequence[int]],
        spare_bits: int,
    ) -> None:
        if len(weights) != 2 or not all(
            isinstance(row, list | tuple | np.ndarray) for row in weights
        ):
            raise InputError("a matcher's weights are two rows, with a number for each amplitude")
        super().__init__(
            whole(symbols, "the matcher's symbols"),
            whole(bits, "the matcher's bits"),
            [whole(position, "a position of the matcher") for position in positions],
            [[whole(weight, "a weight of the matcher") for weight in row] for row in weights],
            whole(spare_bits, "spare_bits"),
        )

    @classmethod
    def design(
        cls, points: ArrayLike, symbols: int, bits: int, positions: Sequence[int] | None = None
    ) -> "Matcher":
        """The matcher that sends `points[label]` with the least energy.

        By default, the positions are the label bits that a point's energy depends on.
        """
        by_bit = _energies_by_bit(points)
        positions = amplitude_positions(points) if positions is None else positions
        others = tuple(p for p in range(by_bit.ndim) if p not in positions)
        amplitudes = by_bit.mean(axis=others).ravel()
        most = symbols * math.log2(len(amplitudes))
        if not LEAST_FILL * most <= bits <= most:
            raise InputError(
                f"{symbols} of these amplitudes carry {math.ceil(LEAST_FILL * most)} to "
                f"{most:.0f} bits, not {bits}"
            )
        mean = maxwell_boltzmann(amplitudes, bits / symbols)
        variance = mean @ np.log2(mean + 1e-300) ** 2 - _entropy(mean) ** 2
        # The lead over the schedule is a random walk that the two rows pull back. A stronger pull
        # keeps it shorter, and costs energy. This scale of it, in bits, loses the least in all.
        scale = max(1.0, (0.24 * symbols * variance) ** (1 / 3))
        spare_bits = round(1.5 * scale) + 4
        centre, pull = (bits + spare_bits) / symbols, variance / (2 * scale)
        pair = (maxwell_boltzmann(amplitudes, centre + side * pull) for side in (-1, 1))
        weights = [np.rint(row / row.max() * cls.max_weight).astype(int).tolist() for row in pair]
        return cls(symbols, bits, positions, weights, spare_bits)

    @property
    def rate_loss(self) -> float:
        """The amplitudes' entropy less the bits that they carry, for each symbol."""
        return _entropy(self.probabilities) - self.bits / self.symbols

    def match(self, bits: ArrayLike) -> Bits:
        """Bits [frames, bits] to amplitudes [frames, symbols]."""
        return self._convert(bit_rows(bits, self.bits), True)

    def dematch(self, amplitudes: ArrayLike) -> Bits:
        """Undoes `match`. One wrong amplitude spoils the rest of its frame."""
        frames, count = rows(amplitudes, self.symbols, "amplitudes", "ui"), len(self.probabilities)
        if frames.min(initial=0) < 0 or frames.max(initial=0) >= count:
            raise InputError(f"this matcher's amplitudes are 0 to {count - 1}")
        return self._convert(frames, False)

    def arguments(self) -> dict[str, Any]:
        """What the constructor takes to make it again."""
        names = ("symbols", "bits", "positions", "weights", "spare_bits")
        return {name: getattr(self, name) for name in names}

    def __reduce__(self) -> tuple[Any, ...]:
        return Matcher, tuple(self.arguments().values())

    def __repr__(self) -> str:
        return f"<Matcher: {self.bits} bits in {self.symbols} amplitudes>"
