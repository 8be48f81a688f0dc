"""Ranking designs by simulation, with the default receiver."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..simulation.trial import Trial, simulate_frames
from .recipe import Recipe

# Searches use seeds from here up, so that a smaller one is always a fresh test.
FIRST_SEARCH_SEED = 1 << 40

_BATCH = 4
# The search aims at where this many iterations are needed on average, out of 100.
_AIM_ITERATIONS = 62
_DB_PER_LOG_ITERATIONS = 0.17


@dataclass(frozen=True)
class Entry:
    recipe: Recipe
    ebn0_db: float


def measure(entry: Entry, frames: int, seed: int) -> Entry:
    """Homes in on the Eb/N0, just above the waterfall's middle, by stochastic approximation.

    Iteration counts say far more than error counts do, frame for frame.
    """
    trial = Trial(entry.recipe.build(), seed=FIRST_SEARCH_SEED + seed)
    ebn0_db, estimates = entry.ebn0_db, []
    for start in range(0, 4 * frames, _BATCH):
        iterations = simulate_frames(trial, ebn0_db, range(start, start + _BATCH))["iterations"]
        if iterations.min() == trial.max_iterations and len(estimates) < 2:
            ebn0_db, estimates = ebn0_db + 0.1, []
            continue
        estimates.append(ebn0_db + _DB_PER_LOG_ITERATIONS * np.log(iterations / _AIM_ITERATIONS).mean())
        ebn0_db = float(np.mean(estimates[len(estimates) // 5 :]))
        if len(estimates) * _BATCH >= frames:
            break
    return Entry(entry.recipe, ebn0_db)


def rank(pool: Executor, entries: list[Entry], frames: int, seed: int) -> list[Entry]:
    """Measures each on the same noise. The best is first."""
    measured = pool.map(lambda entry: measure(entry, frames, seed), entries)
    return sorted(measured, key=lambda entry: entry.ebn0_db)
