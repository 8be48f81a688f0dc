"""Ranking designs by simulation, with the default receiver."""

import contextlib
import math
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from tqdm import tqdm

from ..simulation.trial import Trial, simulate_frames
from ..support.cores import local_cores
from ..support.errors import InputError
from .recipe import Recipe

T = TypeVar("T")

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

    Iteration counts say far more than error counts do, frame for frame. A recipe that cannot be
    built gets an infinite Eb/N0.
    """
    try:
        trial = Trial(entry.recipe.build(attempts=1), seed=FIRST_SEARCH_SEED + seed)
    except ValueError:
        return Entry(entry.recipe, math.inf)
    ebn0_db = entry.ebn0_db
    estimates: list[float] = []
    for start in range(0, 4 * frames, _BATCH):
        iterations = simulate_frames(trial, ebn0_db, range(start, start + _BATCH))["iterations"]
        if iterations.min() == trial.max_iterations and not estimates:
            ebn0_db += 0.1
            continue
        estimates.append(
            ebn0_db + _DB_PER_LOG_ITERATIONS * np.log(iterations / _AIM_ITERATIONS).mean()
        )
        ebn0_db = float(np.mean(estimates[len(estimates) // 5 :]))
        if len(estimates) * _BATCH >= frames:
            break
    return Entry(entry.recipe, ebn0_db)


def _tail(entry: Entry, ebn0_db: float, frames: int) -> float:
    """The mean cost of the frames at the waterfall's foot: slow ones a little, bad ones a lot."""
    trial = Trial(entry.recipe.build(), seed=FIRST_SEARCH_SEED - 1)
    batches = [range(start, min(frames, start + 16)) for start in range(0, frames, 16)]
    outcomes = np.concatenate([simulate_frames(trial, ebn0_db, batch) for batch in batches])
    return float(np.mean((outcomes["iterations"] / 100) ** 4 + (outcomes["bit_errors"] > 0)))


class Judge:
    """Simulates designs in parallel. Its verdicts do not depend on the number of workers."""

    def __init__(self, pool: Executor, bar: Any, seed: int) -> None:
        self._pool, self._bar, self._seed = pool, bar, seed << 20

    def map(
        self, stage: str, work: Callable[..., T], items: Sequence[Any], *common: Any
    ) -> list[T]:
        self._bar.set_description(stage)
        # Workers start here and inherit the mask, so Ctrl-C reaches this process alone.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            futures = [self._pool.submit(work, item, *common) for item in items]
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        results = []
        for future in futures:
            results.append(future.result())
            self._bar.update()
        return results

    def measure(self, stage: str, entries: Sequence[Entry], frames: int) -> list[Entry]:
        """Measures each on the same noise, which is new for every call."""
        self._seed += 1
        measured = self.map(stage, measure, entries, frames, self._seed)
        self._bar.set_postfix_str(f"waterfall at {min(e.ebn0_db for e in measured):.2f} dB")
        return measured

    def rank(self, stage: str, entries: Sequence[Entry], frames: int) -> list[Entry]:
        """The entries that can be built, best first."""
        measured = [e for e in self.measure(stage, entries, frames) if math.isfinite(e.ebn0_db)]
        if not measured:
            raise InputError("no such code can be built; lengthen it or lower the degrees")
        return sorted(measured, key=lambda entry: entry.ebn0_db)

    def choose(self, entries: Sequence[Entry], effort: float) -> Entry:
        """The finalists' last round, which also sees a floor or a slow tail."""
        ranked = self.rank("finalists", entries, math.ceil(96 * effort))[:4]
        costs = self.map(
            "last round", _tail, ranked, ranked[0].ebn0_db + 0.11, math.ceil(1000 * effort)
        )
        return ranked[int(np.argmin(costs))]


@contextlib.contextmanager
def judging(seed: int, workers: int | None, progress: bool) -> Iterator[Judge]:
    """Processes, not threads, because building a code is Python's work."""
    if not 0 <= seed < 1 << 19:
        raise InputError(f"the seed is {seed}; use 0 to {(1 << 19) - 1}")
    if workers is not None and not 1 <= workers <= 1024:
        raise InputError(f"workers is {workers}; use 1 to 1024")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers or local_cores(), multiprocessing.get_context("spawn"))
    with pool, tqdm(unit=" designs", leave=False, disable=None if progress else True) as bar:
        try:
            yield Judge(pool, bar, seed)
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()  # its task may have minutes to go
            raise
