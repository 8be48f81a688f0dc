"""Choosing the constellation, the shaping code and the rates."""

import dataclasses
import itertools
import math
from typing import NamedTuple

import numpy as np

from ..coding.constellation import Constellation
from ..coding.ldpc import GROUP
from ..coding.shaping import ShapingCode
from ..support.arrays import Floats
from ..theory.detector import class_shares, extrinsic_llrs
from ..theory.gaussian import entropy
from .recipe import Frame

RATE_TOLERANCE = 0.005

# The shaping decoder's work doubles with each message bit, so the search stops at 7.
SHAPING_CODES = (
    (2, 1),
    (3, 1),
    (3, 2),
    (4, 2),
    (4, 3),
    (5, 2),
    (5, 3),
    (5, 4),
    (6, 3),
    (6, 4),
    (7, 3),
    (7, 4),
    (7, 5),
    (8, 5),
    (6, 5),
    (7, 6),
    (8, 6),
    (10, 6),
    (9, 7),
)


class Shape(NamedTuple):
    """A kind of constellation, and the bits per symbol for which a search tries it unasked."""

    order: int
    phases: int  # 0 for DVB-S2's rings
    shaped_bits: tuple[int, ...]
    rates: tuple[float, float]


SHAPES = (
    Shape(4, 4, (0,), (0, 1.3)),
    Shape(8, 4, (0, 1), (0.7, 1.6)),
    Shape(8, 8, (0,), (1, 2.3)),
    Shape(16, 8, (0, 1), (1, 2.6)),
    Shape(16, 0, (0, 2), (1.4, 3.4)),
    Shape(32, 8, (0, 1), (1.7, 3)),
    Shape(32, 0, (0, 1, 3), (1.8, 4.4)),
    Shape(64, 16, (0, 1), (2.3, 4.7)),
    Shape(128, 16, (0, 1), (3.4, 5.4)),
    Shape(256, 32, (0, 1), (4.3, 8)),
)


def fit(
    order: int,
    gamma: tuple[float, ...],
    g: int,
    shaping: tuple[int, int] | None,
    rate: float,
    longest: int,
    phases: int = 0,
) -> Frame | None:
    """A long frame that has `rate`, preferring one that has it exactly."""
    ns, ks = shaping or (1, 1)
    symbols = ns // math.gcd(ns, g)
    bits = symbols * (order.bit_length() - 1 - g) + symbols * g // ns * ks
    step = math.lcm(bits, GROUP)
    options = []
    for n in range(longest // step * step, longest * 3 // 4, -step):
        k = round(rate * (n // bits * symbols) / GROUP) * GROUP
        error = abs(k / (n // bits * symbols) / rate - 1)
        if error <= RATE_TOLERANCE and 0.18 <= k / n <= 0.92 and n - k >= 5 * GROUP:
            options.append((20 * error - n / longest, n, k))
    return Frame(order, gamma, g, shaping, *min(options)[1:], phases=phases) if options else None


def _flatten(closeness: Floats, classes: list[int], rng: np.random.Generator) -> list[int]:
    """Numbers the items so that close ones differ in few bits, by annealed swaps in a class.

    `classes[i]` is the class of number i, and item i starts with number i. Returns each
    number's item.
    """
    numbers = np.arange(len(classes))
    distances = np.array([[int(a ^ b).bit_count() for b in numbers] for a in numbers])
    swaps = [(a, b) for a, b in itertools.combinations(numbers, 2) if classes[a] == classes[b]]
    items = best = numbers
    cost = least = (closeness * distances).sum()
    for heat in np.geomspace(0.02, 0.0002, 15_000) * cost:
        a, b = swaps[rng.integers(len(swaps))]
        trial = items.copy()
        trial[[a, b]] = items[[b, a]]
        trial_cost = (closeness[trial][:, trial] * distances).sum()
        if trial_cost < cost + heat * rng.exponential():
            items, cost = trial, trial_cost
            if cost < least - 1e-9:
                best, least = items, cost
    return best.tolist()


def relabelled(frame: Frame, esn0_db: float, rng: np.random.Generator) -> Frame:
    """Labels nearer to Gray's, within each subconstellation. An eIRA code suits a flat detector."""
    points = frame.points
    if not points.labels:  # rings with the same phases are Gray-labelled already
        return frame
    x, p = points.points, points.probabilities
    closeness = np.sqrt(np.outer(p, p)) * np.exp(
        -(np.abs(x[:, None] - x) ** 2) * 10 ** (esn0_db / 10) / 2.5
    )
    mask = sum(points.order >> (position + 1) for position in points.shaped_positions)
    items = _flatten(closeness, [label & mask for label in range(points.order)], rng)
    if items == sorted(items):
        return frame
    return dataclasses.replace(frame, labels=tuple(points.labels[item] for item in items))


def reassigned(frame: Frame, rng: np.random.Generator) -> Frame:
    """The same for the shaping code's messages."""
    if not frame.shaping or frame.shaping[1] < 3:
        return frame
    words = ShapingCode(*frame.shaping).codewords
    closeness = np.array([[0.3 ** (a ^ b).bit_count() for b in words] for a in words])
    items = _flatten(closeness, [0] * len(words), rng)
    if items == sorted(items):
        return frame
    return dataclasses.replace(frame, codewords=tuple(words[item] for item in items))


def merit(
    points: Constellation, shaping: ShapingCode | None, n0: float, rng: np.random.Generator
) -> float:
    """A quick rank: the bits a symbol that the detector gives, mostly while its priors are poor.

    By the area theorem, the plain mean over the priors would be the link's capacity.
    """
    shares = class_shares(points, shaping)
    total = 0.0
    for doubt, weight in ((0.85, 0.5), (0.4, 0.5)):
        variances = [float(entropy.variance(doubt))] * len(shares)
        llrs = extrinsic_llrs(points, shaping, n0, variances, 100_000, rng, exact=False)
        total += weight * np.dot(
            shares, [1 - np.logaddexp(0, -x).mean() / math.log(2) for x in llrs]
        )
    return total
