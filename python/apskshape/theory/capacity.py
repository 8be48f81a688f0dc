"""Information rates of shaped APSK in AWGN, by Gauss-Hermite quadrature.

As in the paper, the shaped bits count as independent, each 0 with probability p0. A short shaping
code's bits are not, so its link lies a little further from these limits.
"""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize
from tqdm import tqdm

from ..coding.constellation import DVBS2_GAMMAS, Constellation
from ..coding.shaping import MAX_K, MAX_N, ShapingCode
from ..support.arrays import Floats
from ..support.errors import InputError

KINDS = ("cm", "bicm")
Gamma = Sequence[float] | float

_hermite = functools.cache(np.polynomial.hermite.hermgauss)


def constellation_rate(
    points: Constellation, esn0_db: float, kind: str = "cm", nodes: int = 24, step: int = 1
) -> float:
    """Bits per symbol: I(X;Y) for "cm", or the sum of each label bit's I(B;Y) for "bicm".

    Behind a matcher the label's bits depend on one another, and "bicm" is less by what they share.

    `step` averages over every so many labels only. That is right for "cm" if each stands for the
    ones skipped, as the first point of a ring does with `Constellation.from_rings`.
    """
    if kind not in KINDS:
        raise InputError(f"kind is {kind!r}; use 'cm' or 'bicm'")
    if not -100 <= esn0_db <= 200:
        raise InputError(f"Es/N0 is {esn0_db} dB; use -100 to 200")
    offsets, weights = _hermite(nodes)
    x, p = points.points.astype(complex) * 10 ** (esn0_db / 20), points.probabilities
    # [sent, node, candidate] for I and for Q. The Gaussian factors into a matrix product.
    gaps = (x[::step, None] - x)[:, None, :]
    along, across = (
        np.exp(-((part + offsets[:, None]) ** 2).clip(max=300)) for part in (gaps.real, gaps.imag)
    )

    def mean_log_density(priors: Floats) -> float:
        """E[log2 of the sum over the candidates], with priors [sent, candidate]."""
        densities = (along * priors[:, None, :]) @ across.transpose(0, 2, 1)
        return float(step * p[::step] @ (np.log2(densities) @ weights @ weights) / np.pi)

    everything = mean_log_density(p[None, :])
    if kind == "cm":
        return -math.log2(math.e) - everything
    labels = np.arange(points.order)
    total = 0.0
    for bit in range(points.bits_per_symbol):
        alike = p * ((labels[::step, None] ^ labels) >> bit & 1 == 0)
        total += mean_log_density(alike / alike.sum(axis=1, keepdims=True)) - everything
        if points.is_weighted:
            shares = np.bincount(labels >> bit & 1, p)
            total += shares @ np.log2(shares)
    return max(0.0, total + entropy(points)) if points.is_weighted else total


def information_rate(
    order: int, gamma: Gamma, g: int, p0: float, esn0_db: float, kind: str = "cm"
) -> float:
    """The coded-modulation ("cm") or BICM ("bicm") rate, in bits per symbol."""
    return constellation_rate(Constellation(order, gamma, g, p0), esn0_db, kind)


def shannon_ebn0(rate: float) -> float:
    """The least Eb/N0, in dB, at which any signal carries `rate` bits per symbol."""
    if not 1e-3 <= rate <= 50:
        raise InputError(f"the rate is {rate}; give bits per symbol, from 0.001 up")
    return 10 * math.log10(math.expm1(rate * math.log(2)) / rate)


def entropy(points: Constellation) -> float:
    return float(-points.probabilities @ np.log2(points.probabilities))


def constellation_ebn0(
    points: Constellation, rate: float, kind: str = "cm", step: int = 1
) -> float:
    lowest, to_esn0 = shannon_ebn0(rate) - 0.01, 10 * math.log10(rate)
    if rate >= entropy(points) - 1e-6:
        raise InputError(
            f"this constellation carries under {entropy(points):.4f} bits per symbol at any SNR; "
            "lower the rate or p0"
        )

    def surplus(ebn0_db: float) -> float:
        return constellation_rate(points, ebn0_db + to_esn0, kind, step=step) - rate

    highest = next((lowest + span for span in (2, 10, 40, 160) if surplus(lowest + span) > 0), None)
    if highest is None:
        raise InputError("the rings lie too close together for this rate; widen the ring ratios")
    return float(optimize.brentq(surplus, lowest, highest, xtol=1e-5))


def required_ebn0(
    order: int, gamma: Gamma, g: int, p0: float, rate: float, kind: str = "cm"
) -> float:
    """The Eb/N0, in dB, at which the information rate reaches `rate`."""
    return constellation_ebn0(Constellation(order, gamma, g, p0), rate, kind)


def papr_db(order: int, gamma: Gamma, g: int, p0: float) -> float:
    return Constellation(order, gamma, g, p0).papr_db


@functools.cache
def p0_values() -> dict[float, tuple[int, int]]:
    """The 121 values of p0 that the shaping codes give, each with its shortest code (n, k)."""
    values: dict[float, tuple[int, int]] = {}
    for n in range(2, MAX_N + 1):
        for k in range(1, min(n - 1, MAX_K) + 1):
            values.setdefault(round(ShapingCode(n, k).p0, 12), (n, k))
    return dict(sorted(values.items()))


def candidates(order: int, g: int, max_papr_db: float | None = None) -> list[Constellation]:
    """Every pair of a DVB-S2 ring ratio and a shaping code's p0, within the PAPR limit."""
    if order not in DVBS2_GAMMAS:
        raise InputError(f"order is {order}; use 16 or 32")
    p0s: Iterable[float] = p0_values() if g else [0.5]
    every = [Constellation(order, gamma, g, p0) for gamma in DVBS2_GAMMAS[order] for p0 in p0s]
    allowed = [c for c in every if max_papr_db is None or c.papr_db <= max_papr_db]
    if not allowed:
        lowest = min(c.papr_db for c in every)
        raise InputError(f"no choice has a PAPR of {max_papr_db} dB; the lowest is {lowest:.2f}")
    return allowed


@dataclass(frozen=True)
class Optimum:
    gamma: tuple[float, ...]
    p0: float
    shaping: tuple[int, int] | None
    ebn0_db: float
    papr_db: float


def best_parameters(
    order: int,
    g: int,
    rate: float,
    max_papr_db: float | None = None,
    kind: str = "cm",
    progress: bool = False,
) -> list[Optimum]:
    """The joint search over p0 and the ring ratios: every pair that reaches `rate`, best first."""
    usable = [c for c in candidates(order, g, max_papr_db) if entropy(c) > rate + 1e-3]
    if not usable:
        raise InputError(
            f"{order}-APSK with g={g} cannot carry {rate} bits per symbol; lower the rate"
        )
    results = [
        Optimum(c.gamma, c.p0, p0_values().get(c.p0), constellation_ebn0(c, rate, kind), c.papr_db)
        for c in tqdm(usable, unit="pair", leave=False, disable=None if progress else True)
    ]
    return sorted(results, key=lambda result: result.ebn0_db)


def shaping_gain(
    order: int, gamma: Gamma, g: int, p0: float, rate: float, kind: str = "cm"
) -> float:
    """The dB saved against uniform APSK at the best of DVB-S2's ring ratios."""
    shaped = required_ebn0(order, gamma, g, p0, rate, kind)
    return best_parameters(order, 0, rate, kind=kind)[0].ebn0_db - shaped
