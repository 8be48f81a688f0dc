"""From a rate to a mode: the multi-edge search."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..coding.constellation import Constellation
from ..coding.ldpc import GROUP
from ..simulation.channels import Channel, Link
from ..support.errors import InputError
from ..theory.capacity import shannon_ebn0
from . import frames, predistortion
from .evolution import Lineage, genome_of, genome_of_recipe
from .goal import LONGEST, Goal
from .multi_edge import Analysis
from .ranking import Entry, Judge, best_of, judging
from .recipe import Frame, Recipe, even_placement

__all__ = ["LONGEST", "Goal", "multi_edge", "refine"]

# About the output back-off of a saturated amplifier with root-raised-cosine pulses.
_LEAST_OUTPUT_BACKOFF_DB = 2.7


def _above_shannon_db(frame: Frame) -> float:
    """An Es/N0 near where a good design works."""
    crowding = max(0, frame.rate + 1.7 - frame.points.bits_per_symbol)
    return shannon_ebn0(frame.rate) + 10 * math.log10(frame.rate) + 0.6 + 0.5 * crowding**2


def _surplus(frame: Frame, rate: float, channel: Channel, seed: int) -> float:
    """The frame's merit, less what a short code costs."""
    points = frame.points
    n0 = 10 ** (-0.07) / (2**rate - 1)  # 0.7 dB above Shannon's limit
    if channel.kind != "awgn":  # every frame gets the same amplifier, so the same peak power
        link = Link(channel, points, 16_384, learn_points=True, training=32_768)
        usual_db = max(channel.backoff_db, _LEAST_OUTPUT_BACKOFF_DB) + 0.4
        n0 = link.noise_variance(n0 * 10 ** ((link.output_backoff_db - usual_db) / 10))
        n0 += link.distortion
        points = Constellation.from_points(link.arriving, points.shaped_positions, points.p0)
    merit = frames.merit(points, frame.shaping_code, n0, np.random.default_rng(seed))
    return merit - 7 * (1 - 2**-rate) / math.sqrt(frame.sections[1][0])


def _predistorted(frame: Frame, goal: Goal) -> Frame:
    """A start for the ring ratios, and the rings' twists, that undo the amplifier if any can."""
    if goal.channel.kind == "awgn":
        return frame
    try:
        factors = predistortion.ring_factors(frame.points, goal.channel)
    except InputError:
        return frame
    twists = tuple(np.degrees(np.angle(factors)).round(1).tolist())
    # Whole predistortion of the radii costs too much power; the evolution finds how much pays.
    gamma = tuple((frame.gamma * np.abs(factors[1:]) ** 0.3).round(2).tolist())
    moved = dataclasses.replace(
        frame,
        gamma=gamma if goal.gamma is None else frame.gamma,
        twists=twists if max(map(abs, twists)) >= 0.5 else (),
    )
    return moved if moved.points.papr_db <= goal.max_papr_db else frame


def _variants(frame: Frame, goal: Goal, seed: int) -> list[Frame]:
    frame, rng = _predistorted(frame, goal), np.random.default_rng(seed)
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


def _survivors(judge: Judge, lineages: list[Lineage], count: int, frames: int) -> list[Lineage]:
    """Measures the lineages, and keeps the best. Of several nearly as good, the fastest leads."""
    measured = judge.measure("ranking", [line.entry(0) for line in lineages], frames)
    for lineage, entry in zip(lineages, measured, strict=True):
        lineage.adopt(entry)
    waiting = [line for line in lineages if math.isfinite(line.ebn0_db)]
    if not waiting:
        raise InputError("no such code can be built; lengthen it or lower the degrees")
    return [
        waiting.pop(best_of([line.entry(0) for line in waiting]))
        for _ in range(min(count, len(waiting)))
    ]


def _finish(judge: Judge, lineage: Lineage, seed: int, effort: float) -> Entry:
    return judge.choose([lineage.entry(seed + i) for i in range(math.ceil(8 * effort))], effort)


def multi_edge(
    goal: Goal, seed: int = 0, effort: float = 1, workers: int | None = None, progress: bool = False
) -> Entry:
    """The best design found, and the Eb/N0 near the middle of its waterfall.

    The work grows with `effort`; 1 takes about four minutes on two cores.
    """
    options, rng = goal.frames(), np.random.default_rng(seed)

    def scaled(count: int) -> int:
        return math.ceil(count * effort)

    with judging(seed, workers, progress, goal.channel) as judge:
        surpluses = judge.map("shaping codes", _surplus, options, goal.rate, goal.channel, seed)
        ranked = [options[i] for i in np.argsort(surpluses)[::-1]]
        # The merit flatters a flat detector, so it ranks frames with and without shaping apart.
        # Both kinds run: where shaping gains nothing, the one without it wins on speed.
        shaped, uniform = [f for f in ranked if f.g], [f for f in ranked if not f.g]
        best = shaped[: scaled(4)] + uniform[: scaled(2)]
        variants = [
            frame for group in judge.map("labels", _variants, best, goal, seed) for frame in group
        ]
        lineages = judge.map("analysis", _found_lineage, variants, seed)
        lineages = _survivors(judge, lineages, scaled(3), 4 + scaled(20))
        if len(lineages) > 1:
            for lineage in lineages:
                lineage.evolve(judge, scaled(20), rng, goal.max_papr_db, goal.gamma is not None)
            lineages = _survivors(judge, lineages, 1, 4 + scaled(40))
        lineages[0].evolve(judge, scaled(150), rng, goal.max_papr_db, goal.gamma is not None)
        return _finish(judge, lineages[0], seed, effort)


def _frame_like(start: Frame, goal: Goal) -> Frame:
    """The frame that meets the goal, and keeps whatever of `start` the goal leaves open."""
    kept: dict[str, Any] = {"order": start.order, "g": start.g, "phases": start.phases}
    if any(getattr(goal, name) not in (None, value) for name, value in kept.items()):
        raise InputError(
            f"the start has order {start.order}, g = {start.g} and {start.phases} phases; keep "
            "those, or take another start"
        )
    if goal.shaping and not start.shaping:
        raise InputError("the start has no shaping code to replace; take a shaped start")
    shaping = goal.shaping or start.shaping
    gamma = goal.gamma or start.gamma
    (frame,) = dataclasses.replace(goal, shaping=shaping, gamma=gamma, **kept).frames()
    codewords = start.codewords if shaping == start.shaping else ()
    return dataclasses.replace(frame, labels=start.labels, codewords=codewords, twists=start.twists)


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
    with judging(seed, workers, progress, goal.channel) as judge:
        lineage.adopt(judge.rank("start", [lineage.entry(seed)], 16)[0])
        keep_rings = goal.gamma is not None
        lineage.evolve(judge, math.ceil(150 * effort), rng, goal.max_papr_db, keep_rings, 0.9)
        return _finish(judge, lineage, seed, effort)
