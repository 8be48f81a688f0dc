"""An evolution strategy over degrees, their placement, kinds of check and ring ratios."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Indices
from . import work
from .ranking import Entry, Judge
from .recipe import Frame, Placement, Recipe, Share

# A genome has a column for each class of bits, and these rows. The first places of the last
# hold the logarithm of each ring's growth, relative to the ring inside it.
_PARITY, _HEAVY, _LOG_DEGREE, _FOURS, _PARITY_TILT, _LIGHT_TILT, _HEAVY_TILT, _RINGS = range(8)
_SHARES = [_PARITY, _HEAVY, _FOURS]
# How far each row mutates. The first two and the fourth are shares of the class's groups.
_STEPS = np.array([0.07, 0.03, 0.13, 0.04, 0.25, 0.18, 0.22, 0.012])[:, None]

_OFFSPRING = 20
_FRAMES = 3
_MOST_DEGREE = 40
_USUAL_CLASS = 35  # groups; the steps of the shares suit it


def _apportion(wishes: Floats, limits: Indices, total: int) -> Indices:
    """Whole numbers near `wishes`, within `limits`, that add up to `total`."""
    counts = np.zeros(len(wishes), int)
    for _ in range(total):
        counts[np.where(counts < limits, wishes - counts, -np.inf).argmax()] += 1
    return counts


def genome_of(frame: Frame, placement: Placement) -> Floats:
    sizes = np.bincount(frame.slot_classes())
    genome = np.zeros((len(_STEPS), len(sizes)))
    for c, size in enumerate(sizes):
        degrees = np.array(
            [s.degree for s in placement if s.bit_class == c for _ in range(s.groups)]
        )
        genome[[_PARITY, _FOURS, _HEAVY], c] = (
            np.sum([degrees == 2, degrees == 4, degrees > 4], axis=1) / size
        )
        genome[_LOG_DEGREE, c] = math.log(degrees[degrees > 4].mean() if genome[_HEAVY, c] else 10)
    # Checks of low degree, rich in heavy bits, start the decoding sooner than average ones.
    genome[_LIGHT_TILT], genome[_HEAVY_TILT] = -0.35, 0.3
    return genome


def genome_of_recipe(recipe: Recipe) -> Floats:
    """With the recipe's own tilts. A share that it does not use starts a step out of use."""
    genome = genome_of(recipe.frame, recipe.placement)
    for share in recipe.placement:
        row = (
            _PARITY_TILT if share.degree == 2 else _LIGHT_TILT if share.degree <= 4 else _HEAVY_TILT
        )
        genome[row, share.bit_class] = share.tilt
    genome[_SHARES] = np.where(genome[_SHARES], genome[_SHARES], -_STEPS[_SHARES])
    return genome


def heavy_in_one_class(genome: Floats, bit_class: int) -> Floats:
    """A start in another valley: mutations seldom carry all the heavy bits across at once."""
    moved = genome.copy()
    moved[_HEAVY] = -0.1
    moved[_HEAVY, bit_class] = genome[_HEAVY].sum()
    moved[_PARITY, bit_class] = min(moved[_PARITY, bit_class], 1 - moved[_HEAVY, bit_class])
    return moved


def _ring_ratios(frame: Frame, genome: Floats) -> tuple[float, ...]:
    """With more ratios than classes, neighbouring rings share a place in the genome."""
    count, places = len(frame.gamma), genome.shape[1]
    growth = genome[_RINGS, np.arange(count) * min(count, places) // max(1, count)]
    steps = np.diff(np.log([1, *frame.gamma])) + growth
    return tuple(np.exp(np.cumsum(steps.clip(0.015))).round(2).tolist())


def recipe_of(
    frame: Frame, genome: Floats, seed: int, fixed: dict[int, int] | None = None
) -> Recipe:
    """`fixed` gives the groups of each of three degrees, and makes the checks regular."""
    sizes = np.bincount(frame.slot_classes())
    parities = _apportion(genome[_PARITY] * sizes, sizes, frame.parity_groups)
    if fixed:
        _, light, top = sorted(fixed)
        heavies = _apportion(genome[_HEAVY] * sizes, sizes - parities, fixed[top])
        fours, degrees = 0 * sizes, 0 * sizes + top
    else:
        light = 3
        heavies = np.rint(genome[_HEAVY] * sizes).astype(int).clip(0, sizes - parities)
        fours = np.rint(genome[_FOURS] * sizes).astype(int).clip(0, sizes - parities - heavies)
        degrees = (
            np.rint(np.exp(genome[_LOG_DEGREE]))
            .astype(int)
            .clip(5, min(_MOST_DEGREE, frame.parity_groups))
        )
    shares = []
    for c, (size, parity, heavy, four, degree) in enumerate(
        np.transpose([sizes, parities, heavies, fours, degrees]).tolist()
    ):
        parity_tilt, light_tilt, heavy_tilt = genome[_PARITY_TILT:_RINGS, c].round(2).tolist()
        shares += [
            Share(c, 2, parity, parity_tilt),
            Share(c, light, size - parity - heavy - four, light_tilt),
            Share(c, 4, four, light_tilt),
            Share(c, degree, heavy, heavy_tilt),
        ]
    return Recipe(
        dataclasses.replace(frame, gamma=_ring_ratios(frame, genome)),
        tuple(s for s in shares if s.groups),
        seed,
        bool(fixed),
    )


@dataclass
class Lineage:
    """The mean of a population, and the Eb/N0 of its better members."""

    frame: Frame
    genome: Floats
    ebn0_db: float
    fixed: dict[int, int] | None = None
    output_backoff_db: float = 0.0

    def entry(self, seed: int, change: Floats | float = 0.0) -> Entry:
        recipe = recipe_of(self.frame, self.genome + change, seed, self.fixed)
        return Entry(recipe, self.ebn0_db, self.output_backoff_db)

    def adopt(self, measured: Entry) -> None:
        self.ebn0_db, self.output_backoff_db = measured.ebn0_db, measured.output_backoff_db

    def evolve(
        self,
        judge: Judge,
        generations: int,
        rng: np.random.Generator,
        max_papr_db: float,
        keep_rings: bool,
        boldness: float = 1.3,
    ) -> None:
        """Mirrored sampling and weighted recombination, with steps that shrink.

        Averaging the better half averages out the noise of its short simulations, too. Toward the
        end the genome only wanders round the best, so its mean there is kept, not its last value.
        `boldness` is how far the first generations move, in steps to the mean of their better half.
        """
        path = []
        weights = np.log(_OFFSPRING / 2 + 0.5) - np.log(np.arange(1, _OFFSPRING // 2 + 1))
        weights /= weights.sum()
        sizes = np.bincount(self.frame.slot_classes())
        steps = _STEPS * np.ones(len(sizes))
        steps[_SHARES] *= np.sqrt(_USUAL_CLASS / sizes)
        steps[_RINGS] *= not keep_rings
        for scale, pace in np.linspace((1.1, boldness), (0.8, 0.5), generations):
            half = rng.standard_normal((_OFFSPRING // 2, *self.genome.shape)) * steps * scale
            changes = np.concatenate([half, -half])
            entries = [self.entry(int(rng.integers(1 << 20)), change) for change in changes]
            measured = judge.measure("evolving", entries, _FRAMES)
            best = np.argsort([_score_db(e) for e in measured], kind="stable")[: len(weights)]
            step = pace * np.tensordot(weights, changes[best], 1)
            if self.entry(0, step).recipe.frame.points.papr_db > max_papr_db:
                step[_RINGS] = 0
            self.genome = self.genome + step
            # A share may go a little below 0, where it stays out of use but can come back.
            self.genome[_SHARES] = self.genome[_SHARES].clip(-1.5 * steps[_SHARES], 1.1)
            path.append(self.genome)
            if math.isfinite((middle := measured[best[-1]]).ebn0_db):
                self.ebn0_db = (self.ebn0_db + middle.ebn0_db) / 2
                self.output_backoff_db = middle.output_backoff_db
        self.genome = np.mean(path[len(path) * 2 // 3 :], axis=0)


def _score_db(entry: Entry) -> float:
    """The cost, with a tie's worth of charge for each doubling of the decoding time."""
    return entry.cost_db + work.TIE_DB * math.log2(work.iteration_ns_per_bit(entry.recipe))
