"""The paper's design method: a check-regular code with three variable degrees."""

import math

import numpy as np

from ..coding.ldpc import GROUP
from ..support.errors import InputError
from ..theory import exit
from ..theory.capacity import constellation_ebn0
from .evolution import Lineage, genome_of, heavy_in_one_class
from .goal import Goal
from .multi_edge import Analysis
from .ranking import Entry, judging
from .recipe import Frame, Recipe, even_placement


def default_check_degree(code_rate: float) -> int:
    """Near DVB-S2's: 11 at rate 3/5, and 10 at 9/14 and 2/3."""
    return 11 if abs(code_rate - 0.6) < 0.01 else max(4, round(3.5 / (1 - code_rate) - 0.1))


def _group_counts(frame: Frame, degrees: exit.Degrees) -> dict[int, int]:
    _, low, high = sorted(degrees.variables)
    heavy = round(degrees.variables[high] * frame.n / GROUP)
    return {2: frame.parity_groups, low: frame.k // GROUP - heavy, high: heavy}


def _best_degrees(
    frame: Frame, check: int | None, pair: tuple[int, int] | None, seed: int
) -> tuple[float, exit.Degrees]:
    code_rate = frame.k / frame.n
    check = check or default_check_degree(code_rate)
    detector = exit.Detector(frame.points, frame.shaping_code, frame.rate, 40_000, seed)
    if pair:
        degrees = exit.three_degrees(code_rate, check, *pair)
        return exit.threshold(detector, degrees), degrees
    options = [
        o
        for o in exit.search(detector, code_rate, check)
        if max(o[1].variables) <= frame.parity_groups
    ]
    if not options:
        raise InputError("this code is too short for any such degrees; lengthen it")
    return options[0]


def _lineages(frame: Frame, groups: dict[int, int], ebn0_db: float, seed: int) -> list[Lineage]:
    analysis = Analysis(frame, np.random.default_rng(seed), np.array(sorted(groups)))
    even = analysis.counts_of(even_placement(frame, groups))
    genomes = [
        genome_of(frame, analysis.placement_of(c))
        for c in (even, analysis.descend(even, 120, keep_degrees=True))
    ]
    genomes += [heavy_in_one_class(genome, c) for genome in genomes for c in range(len(even))]
    return [Lineage(frame, genome, ebn0_db, groups) for genome in genomes]


def three_degree(
    goal: Goal,
    check_degree: int | None = None,
    degrees: tuple[int, int] | None = None,
    place: bool = False,
    seed: int = 0,
    effort: float = 1,
    workers: int | None = None,
    progress: bool = False,
) -> Entry:
    """The shaping code and the degrees with the lowest EXIT threshold, as a code.

    `degrees` fixes the information bits' two. Each label bit gets an even share of each degree, as
    with the paper's random interleaver, unless `place` searches for a better placement.
    """
    options = sorted(goal.frames(), key=lambda frame: constellation_ebn0(frame.points, frame.rate))
    options = options[: math.ceil(6 * effort)]
    with judging(seed, workers, progress, goal.channel) as judge:
        found = judge.map("EXIT charts", _best_degrees, options, check_degree, degrees, seed)
        (ebn0_db, best), frame = min(zip(found, options, strict=True), key=lambda pair: pair[0][0])
        if not math.isfinite(ebn0_db):
            raise InputError("these degrees do not converge within 3 dB of capacity; choose others")
        groups = _group_counts(frame, best)
        seeds = range(seed, seed + math.ceil(8 * effort))
        if not place:
            placement = even_placement(frame, groups)
            return judge.choose(
                [Entry(Recipe(frame, placement, s), ebn0_db + 0.1) for s in seeds], effort
            )
        lineages = _lineages(frame, groups, ebn0_db, seed)
        starts = judge.measure(
            "placements", [line.entry(seed) for line in lineages], 4 + math.ceil(16 * effort)
        )
        start, lineage = min(zip(starts, lineages, strict=True), key=lambda pair: pair[0].ebn0_db)
        lineage.ebn0_db = start.ebn0_db
        lineage.evolve(
            judge, math.ceil(60 * effort), np.random.default_rng(seed), math.inf, keep_rings=True
        )
        return judge.choose([lineage.entry(s) for s in seeds], effort)
