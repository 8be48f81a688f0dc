"""EXIT charts as in the paper, after ten Brink, Kramer and Ashikhmin (2004)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from tqdm import tqdm

from ..coding.constellation import Constellation
from ..coding.ldpc import LdpcCode
from ..coding.shaping import ShapingCode
from ..support.arrays import Floats
from ..support.errors import InputError
from .capacity import constellation_ebn0
from .detector import class_shares, extrinsic_llrs
from .gaussian import j, j_inverse

__all__ = ["Degrees", "Detector", "cnd_curve", "j", "j_inverse", "search", "threshold", "vnd_curve"]

_PRIORS = np.linspace(0, 1, 9)
_TUNNEL = np.linspace(0, 0.995, 200)
_SPAN_DB = 3.0


@dataclass(frozen=True)
class Degrees:
    """The share of variable nodes of each degree, and the (mean) check degree."""

    variables: Mapping[int, float]
    check: float

    def __post_init__(self) -> None:
        shares = list(self.variables.values())
        if not shares or min(self.variables) < 1 or min(shares) < 0 or abs(sum(shares) - 1) > 0.01:
            raise InputError("give degrees from 1 up, with shares of the nodes that add up to 1")
        if not 0 < self.code_rate < 1:
            raise InputError(f"check degree {self.check} leaves no code rate; raise it")

    @classmethod
    def of(cls, code: LdpcCode) -> "Degrees":
        degrees = code.group_degrees
        shares = {degree: degrees.count(degree) / len(degrees) for degree in sorted(set(degrees))}
        return cls(shares, sum(degrees) * code.group_size / (code.n - code.k))

    @property
    def mean(self) -> float:
        return sum(degree * share for degree, share in self.variables.items())

    @property
    def code_rate(self) -> float:
        return 1 - self.mean / self.check if self.check > 0 else 0


class Detector:
    """The detector's Monte Carlo EXIT curves, for `rate` information bits per symbol.

    They are measured from the capacity limit to 3 dB above it, and smoothed by a polynomial.
    """

    def __init__(
        self,
        points: Constellation,
        shaping: ShapingCode | None,
        rate: float,
        symbols: int = 100_000,
        seed: int = 0,
        progress: bool = False,
    ) -> None:
        if not 1000 <= symbols <= 10_000_000:
            raise InputError(f"symbols is {symbols}; use 1k to 10M")
        self.lowest_db = constellation_ebn0(points, rate)
        self.highest_db = self.lowest_db + _SPAN_DB
        shares, rng = class_shares(points, shaping), np.random.default_rng(seed)
        grid = [(prior, above) for prior in _PRIORS for above in np.linspace(0, _SPAN_DB, 5)]
        measured = []
        for prior, above in tqdm(
            grid, unit="point", leave=False, disable=None if progress else True
        ):
            n0 = 10 ** (-(self.lowest_db + above) / 10) / rate
            variances = [float(j_inverse(prior)) ** 2] * len(shares)
            llrs = extrinsic_llrs(points, shaping, n0, variances, symbols, rng)
            # From the magnitudes alone, which for true LLRs has the same mean and less noise.
            doubts = [special.entr(special.expit([x, -x])).sum(axis=0).mean() for x in llrs]
            measured.append(1 - np.average(doubts, weights=shares) / math.log(2))
        priors, levels = np.transpose(grid)
        basis = np.polynomial.polynomial.polyvander2d(priors, levels, [3, 2])
        self._fit = np.linalg.lstsq(basis, measured, rcond=None)[0].reshape(4, 3)

    def curve(self, prior: ArrayLike, ebn0_db: float) -> Floats:
        """I_E,DET at the a-priori information `prior`."""
        if not self.lowest_db - 0.3 <= ebn0_db <= self.highest_db + 0.3:
            raise InputError(
                f"Eb/N0 {ebn0_db:g} dB is off this chart; use {self.lowest_db:.1f} to "
                f"{self.highest_db:.1f}"
            )
        information = np.asarray(prior, float)
        above = np.full_like(information, ebn0_db - self.lowest_db)
        return np.polynomial.polynomial.polyval2d(information, above, self._fit).clip(0, 1)


def vnd_curve(detector: Detector, degrees: Degrees, prior: ArrayLike, ebn0_db: float) -> Floats:
    """I_E,VND. The detector hears all d checks: J(sqrt(d) J^-1(I_A)), not the published I_A."""
    sigma = j_inverse(prior)
    total = np.zeros_like(sigma)
    for degree, share in degrees.variables.items():
        channel = j_inverse(detector.curve(j(math.sqrt(degree) * sigma), ebn0_db))
        total += degree * share / degrees.mean * j(np.sqrt((degree - 1) * sigma**2 + channel**2))
    return total


def cnd_curve(check_degree: float, prior: ArrayLike) -> Floats:
    """I_E,CND."""
    return 1 - j(math.sqrt(check_degree - 1) * j_inverse(1 - np.asarray(prior, float)))


def threshold(detector: Detector, degrees: Degrees) -> float:
    """The Eb/N0, in dB, at which the tunnel opens. It is infinite if that is off the chart."""

    def is_open(ebn0_db: float) -> bool:
        after = cnd_curve(degrees.check, vnd_curve(detector, degrees, _TUNNEL, ebn0_db))
        return bool((after > _TUNNEL).all())

    low, high = detector.lowest_db, detector.highest_db
    if not is_open(high):
        return math.inf
    while high - low > 1e-4:
        middle = (low + high) / 2
        low, high = (low, middle) if is_open(middle) else (middle, high)
    return high


def three_degrees(code_rate: float, check: float, low: int, high: int) -> Degrees:
    """The check-regular eIRA distribution with information bits of degrees `low` and `high`."""
    parity = 1 - code_rate
    heavy = ((check - 2) * parity - low * code_rate) / (high - low) if high > low > 2 else -1
    if not -1e-9 <= heavy <= code_rate + 1e-9:
        raise InputError(
            f"degrees {low} and {high} cannot fill checks of degree {check:g} at rate "
            f"{code_rate:.3f}; they must rise from 3, around {(check - 2) * parity / code_rate:.2f}"
        )
    heavy = min(max(heavy, 0), code_rate)
    return Degrees({2: parity, low: code_rate - heavy, high: heavy}, check)


def search(detector: Detector, code_rate: float, check: float) -> list[tuple[float, Degrees]]:
    """The paper's search: degrees 2, then 3 or 4, then up to 25. The lowest threshold is first."""
    mean = (check - 2) * (1 - code_rate) / code_rate
    pairs = [(low, high) for low in (3, 4) for high in range(low + 1, 26) if low <= mean <= high]
    if not pairs:
        raise InputError(f"no three degrees fill checks of degree {check:g}; choose another")
    options = [three_degrees(code_rate, check, low, high) for low, high in pairs]
    return sorted(((threshold(detector, d), d) for d in options), key=lambda pair: pair[0])
