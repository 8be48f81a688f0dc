"""A multi-edge EXIT analysis that knows the label bits and the shaping code.

Each class of code bits (the shaping inputs, and each unshaped label position) has its own degrees,
its own prior and its own detector output. That output keeps its measured distribution, which is far
from Gaussian; only the checks' messages are taken as Gaussian.

It follows the mean squared error of the soft bits, not their entropy, because a check node's rule
is exact for that. With entropy, degrees near 30 look about 0.3 dB better than they are. Even so it
errs by 0.1 dB either way, so it only proposes designs, and simulation decides.
"""

import functools
import itertools

import numpy as np

from ..support.arrays import Floats, Indices
from ..theory import capacity
from ..theory.detector import extrinsic_llrs
from ..theory.gaussian import entropy, squared_error
from .recipe import Frame, Placement, Share

DEGREES = np.array([2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 19])

# The squared error of a check's message along the decoding path, and Eb/N0 above capacity.
_PATH = np.concatenate([np.linspace(0.995, 0.1, 45), np.geomspace(0.085, 0.004, 8)])
_ABOVE_DB = (0.3, 1.3)
_MAGNITUDES = np.arange(129) * np.log(2) / 4
MOST_MEAN_DEGREE = 5.0  # the decoder's work is in proportion to it


def _features(values: Floats) -> Floats:
    """1, each value and each product of two, along the last axis."""
    padded = np.concatenate([np.ones_like(values[..., :1]), values], axis=-1)
    first, second = np.triu_indices(padded.shape[-1])
    return padded[..., first] * padded[..., second]


@functools.cache
def _outgoing_errors(degrees: tuple[int, ...]) -> Floats:
    """[degree, path, magnitude]: a variable's message, given its channel LLR's magnitude."""
    variances = np.geomspace(1e-2, 800, 60)
    wrong = 1 / (1 + np.exp(_MAGNITUDES))
    table = np.array(
        [
            (1 - wrong) * squared_error.with_offset(_MAGNITUDES, v)
            + wrong * squared_error.with_offset(-_MAGNITUDES, v)
            for v in variances
        ]
    )
    wanted = np.outer(np.subtract(degrees, 1), squared_error.variance(_PATH))
    return np.exp(
        np.stack([np.interp(wanted, variances, np.log(column)) for column in table.T], -1)
    )


class Analysis:
    """Predicts the Eb/N0 that a frame needs with any `counts` [class, degree] of groups."""

    def __init__(self, frame: Frame, rng: np.random.Generator, degrees: Indices = DEGREES) -> None:
        self.frame = frame
        self.degrees = degrees[degrees <= frame.parity_groups]
        self.class_sizes = np.bincount(frame.slot_classes())
        self._limit_db = capacity.constellation_ebn0(frame.points, frame.rate)

        # The histogram of each class's LLRs, as a quadratic in the priors' entropies and the SNR.
        classes = len(self.class_sizes)
        settings = rng.beta(0.7, 0.7, (160, classes + 1))
        histograms = []
        for *doubts, level in settings:
            n0 = (
                10 ** (-(self._limit_db + float(np.interp(level, (0, 1), _ABOVE_DB))) / 10)
                / frame.rate
            )
            variances = entropy.variance(doubts).tolist()
            llrs = extrinsic_llrs(
                frame.points, frame.shaping_code, n0, variances, 12_000, rng, exact=False
            )
            steps = [np.rint(np.abs(x) / _MAGNITUDES[1]).astype(int) for x in llrs]
            histograms.append(
                np.ravel([np.bincount(s, minlength=len(_MAGNITUDES)) / len(s) for s in steps])
            )
        fit = np.linalg.lstsq(_features(settings), histograms, rcond=None)[0]
        self._outgoing = np.einsum(
            "fcm,dpm->cdpf",
            fit.reshape(len(fit), classes, -1),
            _outgoing_errors(tuple(self.degrees)),
            optimize=True,
        )
        self._prior_doubts = entropy.at(np.outer(self.degrees, squared_error.variance(_PATH)))

    def ebn0_db(self, counts: Indices, iterations: float) -> Floats:
        """For each of a stack of counts: the Eb/N0 at which flooding takes this many iterations."""
        edges = counts * self.degrees
        total = edges.sum(axis=(1, 2))
        doubts = (counts / self.class_sizes[:, None] @ self._prior_doubts).transpose(0, 2, 1)
        outgoing = np.tensordot(edges / total[:, None, None], self._outgoing, 2)
        other_edges = (total / self.frame.parity_groups - 1)[:, None]
        gains = []
        for level in (0, 1):
            settings = np.concatenate([doubts, np.full_like(doubts[..., :1], level)], axis=-1)
            variable = (outgoing * _features(settings)).sum(axis=-1)
            gains.append(_PATH - 1 + (1 - variable).clip(0) ** other_edges)

        low, high, widths = (
            np.full(len(counts), -1.0),
            np.full(len(counts), 5.0),
            -np.gradient(_PATH),
        )
        for _ in range(16):
            level = (low + high) / 2
            gain = gains[0] + (gains[1] - gains[0]) * level[:, None]
            enough = (widths / np.maximum(gain, 1e-9)).sum(axis=1) <= iterations
            low, high = np.where(enough, low, level), np.where(enough, level, high)
        return self._limit_db + _ABOVE_DB[0] + high * np.ptp(_ABOVE_DB)

    def moves(self, counts: Indices, keep_degrees: bool = False) -> Indices:
        """The changes by one group that keep each class's size and the number of parity groups."""
        held = list(zip(*np.nonzero(counts), strict=True))
        changes = [
            [(a, d, e), (b, e, d)]
            for (a, d), (b, e) in itertools.combinations(held, 2)
            if a != b and d != e
        ]
        if not keep_degrees:
            changes += [
                [(c, d, e)] for c, d in held for e in range(1, len(self.degrees)) if 0 < d != e
            ]
        moves = np.zeros((len(changes), *counts.shape), np.int64)
        for move, change in zip(moves, changes, strict=True):
            for c, old, new in change:
                move[c, old] -= 1
                move[c, new] += 1
        return moves

    def allowed(self, stack: Indices) -> Indices:
        edges = (stack * self.degrees).sum(axis=(1, 2))
        most = min(MOST_MEAN_DEGREE * self.class_sizes.sum(), 60 * self.frame.parity_groups)
        return stack[(stack >= 0).all(axis=(1, 2)) & (edges <= most)]

    def descend(self, counts: Indices, iterations: float, keep_degrees: bool = False) -> Indices:
        """Takes the best move, or the best pair of good moves, until none helps."""
        best = self.ebn0_db(counts[None], iterations)[0]
        while True:
            singles = self.allowed(counts + self.moves(counts, keep_degrees))
            if not len(singles):
                return counts
            scores = self.ebn0_db(singles, iterations)
            good = singles[np.argsort(scores, kind="stable")[:12]] - counts
            pairs = (good[:, None] + good)[np.triu_indices(len(good))]
            stack = self.allowed(counts + np.concatenate([good, pairs, 4 * good]))
            scores = self.ebn0_db(stack, iterations)
            if scores.min() > best - 1e-4:
                return counts
            counts, best = stack[scores.argmin()], scores.min()

    def counts_of(self, placement: Placement) -> Indices:
        counts = np.zeros((len(self.class_sizes), len(self.degrees)), np.int64)
        for c, degree, groups, _ in placement:
            counts[c, self.degrees.tolist().index(degree)] = groups
        return counts

    def placement_of(self, counts: Indices) -> Placement:
        return tuple(
            Share(int(c), int(self.degrees[d]), int(counts[c, d])) for c, d in np.argwhere(counts)
        )
