"""Choosing the degrees of a code for square QAM, by the gradient of density evolution."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ..coding.matcher import maxwell_boltzmann
from ..support.arrays import Floats, Indices
from . import density
from .ensemble import Columns, Ensemble

_LIGHTER_DEGREES = (3, 4, 6, 10)
# More kinds of check gain nothing.
_KINDS = 3
# What a dB adds to the pace, which is one over the iterations.
_PACE_A_DB = 0.06
_STEP = 1e-5


class _Aim(NamedTuple):
    iterations: int
    """Of flooding, at the SNR that is to be least."""
    edge_db: float
    """The price of one more edge for each code bit, which is a quarter of the decoding time."""
    heaviest: int
    """A degree. A higher one gains on an endless code, and widens a real one's waterfall."""


def _aim_for(groups: int, parity_groups: int, rate: float) -> _Aim:
    if groups < 100:  # heavier groups would close short cycles
        return _Aim(45, 0.05, 10 if parity_groups >= 6 else 6)
    # At low rates a quick decoder costs the most dB, and has the fewest bits to deliver.
    return _Aim(110, 0.01, 24) if rate < 1.65 else _Aim(60, 0.12, 16)


def _apportioned(shares: Floats, total: int) -> Indices:
    """Whole numbers in these proportions, which add up to `total`."""
    return np.diff(np.rint(np.cumsum([0, *shares]) / shares.sum() * total)).astype(int)


class _Search:
    """Its variables are square roots of shares, so that any of them can reach 0."""

    def __init__(self, order: int, groups: int, parity_groups: int, aim: _Aim) -> None:
        self.order, self.bits, self.aim = order, order.bit_length() // 2, aim
        self.groups, self.parity_groups = groups, parity_groups
        self.layers = _apportioned(np.ones(_KINDS), parity_groups)
        self.sizes = np.array([groups // self.bits] * self.bits)
        self.sizes[0] -= parity_groups
        self.degrees = np.array([d for d in _LIGHTER_DEGREES if d < aim.heaviest] + [aim.heaviest])

    def start(self, rng: np.random.Generator) -> Floats:
        shape = (self.bits, len(self.degrees))
        shares = 3 / self.degrees * rng.uniform(0.8, 1, shape)
        return np.dstack([shares, rng.uniform(0.5, 1, (*shape, _KINDS))]).ravel()

    def edges(self, variables: Floats) -> Floats:
        squares = variables.reshape(-1, self.bits, len(self.degrees), 1 + _KINDS) ** 2 + 1e-12
        shares, kinds = squares[..., :1], squares[..., 1:]
        groups = shares / shares.sum(axis=2, keepdims=True) * (self.sizes[:, None, None] + 1e-9)
        return groups * self.degrees[:, None] * kinds / kinds.sum(axis=3, keepdims=True)

    def channel(self, rate: float, gap_db: float) -> Floats:
        entropy = rate / 2 + self.bits * self.parity_groups / self.groups
        levels = np.arange(1 - 2**self.bits, 2**self.bits, 2)
        esn0_db = 10 * math.log10(2**rate - 1) + gap_db
        return density.channel_spectra(maxwell_boltzmann(levels**2, entropy), esn0_db)

    def pace(self, variables: Floats, rate: float, channel: Floats, most: int) -> Floats:
        # QPSK has no matcher, and reaches a lower rate by leaving out information groups.
        kept = self.parity_groups * rate / (2 - rate) / self.sizes[0] if self.order == 4 else 1
        return density.pace(channel, self.degrees, kept * self.edges(variables), self.layers, most)

    def gap_db(self, variables: Floats, rate: float, iterations: int) -> float:
        """How far from Shannon's limit decoding takes this many iterations."""
        gap_db = 2.0
        for reach_db in (2, 0.4, 0.1):
            gaps_db = gap_db + np.linspace(-reach_db, reach_db, 11)
            channels = np.array([self.channel(rate, each) for each in gaps_db])
            paces = self.pace(variables, rate, channels, iterations * 4 // 3)
            gap_db = float(np.interp(1 / iterations, np.maximum.accumulate(paces), gaps_db))
        return gap_db

    def improve(self, variables: Floats, rates: Sequence[float]) -> Floats:
        iterations, edge_db, _ = self.aim
        channels = {
            r: self.channel(r, self.gap_db(variables, r, iterations))[None] for r in {*rates}
        }

        def cost_db(centre: Floats) -> tuple[float, Floats]:
            near = np.vstack([centre, centre + _STEP * np.eye(len(centre))])
            paces = {r: self.pace(near, r, at, iterations * 3 // 2) for r, at in channels.items()}
            costs = edge_db * self.edges(near).sum(axis=(1, 2, 3)) / self.groups
            needed = np.mean([1 / (paces[rate] + 1e-9) for rate in rates], axis=0)
            costs += needed / iterations**2 / _PACE_A_DB
            return costs[0], (costs[1:] - costs[0]) / _STEP

        limits = {"maxfun": 22, "maxiter": 20}
        return optimize.minimize(cost_db, variables, jac=True, method="L-BFGS-B", options=limits).x

    def rounded(self, variables: Floats, seed: int) -> Ensemble:
        columns = []
        for bit, edges in enumerate(self.edges(variables)[0]):
            counts = _apportioned(edges.sum(axis=1) / self.degrees, self.sizes[bit]).tolist()
            columns += [
                Columns(bit, degree, count, tuple(_apportioned(kinds, degree * count).tolist()))
                for degree, count, kinds in zip(self.degrees.tolist(), counts, edges, strict=True)
                if count
            ]
        return Ensemble(self.order, tuple(self.layers.tolist()), tuple(columns), seed)


def search_ensemble(
    order: int,
    groups: int,
    parity_groups: int,
    rates: Sequence[float],
    rounds: int = 4,
    seed: int = 0,
) -> Ensemble:
    """The degrees that decode quickly at the least SNR, over these `rates`.

    The code has `groups` groups of 360 bits. A rate that is listed twice counts twice.
    """
    search = _Search(order, groups, parity_groups, _aim_for(groups, parity_groups, max(rates)))
    variables = search.start(np.random.default_rng(seed))
    for _ in range(rounds):
        variables = search.improve(variables, rates)
    return search.rounded(variables, seed)
