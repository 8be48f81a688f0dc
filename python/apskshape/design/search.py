"""From a rate to a mode: the multi-edge search."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..coding.constellation import DVBS2_GAMMAS, PAPER_GAMMAS
from ..coding.ldpc import GROUP, LdpcCode
from ..coding.shaping import ShapingCode
from ..support.errors import InputError
from ..theory.capacity import entropy, shannon_ebn0
from . import frames
from .evolution import Lineage, genome_of, genome_of_recipe
from .multi_edge import Analysis
from .ranking import Entry, judging
from .recipe import Frame, Recipe, even_placement

LONGEST = 66_000


@dataclass(frozen=True)
class Goal:
    """What is wanted. Whatever is None is the search's to choose."""

    rate: float
    order: int | None = None
    g: int | None = None
    shaping: tuple[int, int] | None = None
    gamma: Sequence[float] | None = None
    max_length: int = LONGEST
    max_papr_db: float = math.inf

    def __post_init__(self) -> None:
        if not 1 <= self.rate <= 4.6:
            raise InputError(f"the rate is {self.rate}; use 1 to 4.6 bit/symbol")
        if not 20 * GROUP <= self.max_length <= LdpcCode.max_length:
            raise InputError(
                f"the length is {self.max_length}; use {20 * GROUP} to {LdpcCode.max_length}"
            )
        if self.shaping:
            ShapingCode(*self.shaping)  # refuses sizes that make no code

    def _shapes(self) -> list[tuple[int, int]]:
        orders = [self.order] if self.order else [16 * len(self.gamma)] if self.gamma else [16, 32]
        if not set(orders) <= {16, 32}:
            raise InputError("use order 16 with one ring ratio, or order 32 with two")
        if self.g is not None:
            return [(order, self.g) for order in orders if 0 <= self.g <= order.bit_length() - 3]
        return [
            (order, g) for order, g in frames.SHAPES if order in orders and (g or not self.shaping)
        ]

    def frames(self) -> list[Frame]:
        """Every choice of constellation and shaping code that meets the goal."""
        found = []
        for order, g in self._shapes():
            gammas = (
                [tuple(self.gamma)]
                if self.gamma
                else [PAPER_GAMMAS[order], min(DVBS2_GAMMAS[order])]
            )
            for shaping in (
                ([self.shaping] if self.shaping else frames.SHAPING_CODES) if g else [None]
            ):
                fitted = (
                    frames.fit(order, gamma, g, shaping, self.rate, self.max_length)
                    for gamma in gammas
                )
                found += [
                    f
                    for f in fitted
                    if f
                    and f.points.papr_db <= self.max_papr_db
                    and entropy(f.points) > self.rate + 0.1
                ][:1]
        if not found:
            raise InputError(
                f"no frame has {self.rate} bit/symbol to within {frames.RATE_TOLERANCE:.1%} under "
                "these limits; loosen them, or move the rate a little"
            )
        return found


def _above_shannon_db(frame: Frame) -> float:
    """An Es/N0 near where a good design works."""
    return (
        shannon_ebn0(frame.rate)
        + 10 * math.log10(frame.rate)
        + 0.7
        + 0.5 * max(0, frame.rate - 3.3) ** 2
    )


def _surplus(frame: Frame, seed: int) -> float:
    """The frame's merit over its rate, less what a short code costs."""
    merit = frames.merit(frame, _above_shannon_db(frame), np.random.default_rng(seed))
    return merit - frame.rate - 15 / math.sqrt(frame.n)


def _variants(frame: Frame, seed: int) -> list[Frame]:
    rng = np.random.default_rng(seed)
    reassigned = frames.reassigned(frame, rng)
    return list(
        dict.fromkeys(
            [frame, reassigned, frames.relabelled(reassigned, _above_shannon_db(frame), rng)]
        )
    )


def _found_lineage(frame: Frame, seed: int) -> Lineage:
    analysis = Analysis(frame, np.random.default_rng(seed))
    start = analysis.counts_of(even_placement(frame, {2: frame.parity_groups, 3: frame.k // GROUP}))
    counts = analysis.descend(start, iterations=120)
    return Lineage(
        frame,
        genome_of(frame, analysis.placement_of(counts)),
        float(analysis.ebn0_db(counts[None], 120)[0]),
    )


def _lead(lineage: Lineage) -> float:
    """The distance from Shannon's limit, so that a slightly lower rate gains nothing."""
    return lineage.ebn0_db - shannon_ebn0(lineage.frame.rate)


def multi_edge(
    goal: Goal, seed: int = 0, effort: float = 1, workers: int | None = None, progress: bool = False
) -> Entry:
    """The best design found, and the Eb/N0 near the middle of its waterfall.

    The work grows with `effort`; 1 takes about four minutes on two cores.
    """
    options, rng = goal.frames(), np.random.default_rng(seed)

    def scaled(count: int) -> int:
        return math.ceil(count * effort)

    with judging(seed, workers, progress) as judge:
        surpluses = judge.map("shaping codes", _surplus, options, seed)
        best = [options[i] for i in np.argsort(surpluses)[::-1][: scaled(6)]]
        variants = [
            frame for group in judge.map("labels", _variants, best, seed) for frame in group
        ]
        lineages = judge.map("analysis", _found_lineage, variants, seed)
        measured = judge.measure(
            "first ranking", [line.entry(seed) for line in lineages], scaled(96)
        )
        for lineage, entry in zip(lineages, measured, strict=True):
            lineage.ebn0_db = entry.ebn0_db

        for survivors, generations in ((scaled(3), 7), (1, 45)):
            lineages = sorted(lineages, key=_lead)[:survivors]
            for lineage in lineages:
                lineage.evolve(
                    judge, scaled(generations), rng, goal.max_papr_db, goal.gamma is not None
                )
        finalists = [lineages[0].entry(seed + i) for i in range(scaled(12))]
        return judge.choose(finalists, effort)


def _frame_like(start: Frame, goal: Goal) -> Frame:
    """The frame that meets the goal, and keeps whatever of `start` the goal leaves open."""
    if goal.order not in (None, start.order) or goal.g not in (None, start.g):
        raise InputError(
            f"the start has order {start.order} and g = {start.g}; keep those, or take "
            "another start"
        )
    if goal.shaping and not start.shaping:
        raise InputError("the start has no shaping code to replace; take a shaped start")
    shaping = goal.shaping or start.shaping
    (frame,) = dataclasses.replace(
        goal, order=start.order, g=start.g, shaping=shaping, gamma=goal.gamma or start.gamma
    ).frames()
    codewords = start.codewords if shaping == start.shaping else ()
    return dataclasses.replace(frame, labels=start.labels, codewords=codewords)


def refine(
    goal: Goal,
    start: Recipe,
    seed: int = 0,
    effort: float = 1,
    workers: int | None = None,
    progress: bool = False,
) -> Entry:
    """Carries a design on, perhaps to a nearby rate or another shaping code.

    The work grows with `effort`; 1 takes about three minutes on two cores.
    """
    frame, rng = _frame_like(start.frame, goal), np.random.default_rng(seed)
    lineage = Lineage(
        frame, genome_of_recipe(start), _above_shannon_db(frame) - 10 * math.log10(frame.rate)
    )
    with judging(seed, workers, progress) as judge:
        lineage.ebn0_db = judge.rank("start", [lineage.entry(seed)], 24)[0].ebn0_db
        path = lineage.evolve(
            judge, math.ceil(60 * effort), rng, goal.max_papr_db, goal.gamma is not None, frames=12
        )
        # By now the genome only wanders round the best, so its mean is better than its last value.
        lineage.genome = np.mean(path[len(path) // 2 :], axis=0)
        return judge.choose([lineage.entry(seed + i) for i in range(math.ceil(6 * effort))], effort)
