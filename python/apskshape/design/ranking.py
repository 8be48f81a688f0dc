"""Ranking designs by simulation, with the default receiver."""

import contextlib
import dataclasses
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

from ..coding.mode import Mode
from ..simulation.channels import Channel, Link
from ..simulation.trial import Simulator, Trial
from ..support.arrays import Floats
from ..support.cores import local_cores
from ..support.errors import InputError
from ..theory.capacity import shannon_ebn0
from . import work
from .recipe import Recipe

T = TypeVar("T")

# Searches use seeds from here up, so that a smaller one is always a fresh test.
FIRST_SEARCH_SEED = 1 << 40
AWGN = Channel()

# A frame at the foot of the waterfall is one that barely finishes in the receiver's 100 iterations.
# So designs are compared where a typical frame needs nearly that many, and may run on past them.
_LIMIT = 100
_AIM_ITERATIONS = 80
_MOST_ITERATIONS = 125
_DB_PER_LOG_ITERATIONS = 0.13
_BATCH = 4
_TRAINING_SYMBOLS = 30_000

# BER 1e-5 is about one bad frame in 5,000, which is this many standard deviations out.
_FOOT_DEVIATIONS = 3.5


@dataclass(frozen=True)
class Entry:
    """A design, the Eb/N0 near the middle of its waterfall, and what else is known of it."""

    recipe: Recipe
    ebn0_db: float
    output_backoff_db: float = 0.0
    foot_ebn0_db: float | None = None

    @property
    def cost_db(self) -> float:
        """The peak power over Shannon's limit, so that a slightly lower rate gains nothing."""
        ebn0_db = self.ebn0_db if self.foot_ebn0_db is None else self.foot_ebn0_db
        return ebn0_db + self.output_backoff_db - shannon_ebn0(self.recipe.frame.rate)


def _simulator(mode: Mode, seed: int, channel: Channel, iterations: int) -> Simulator:
    trial = Trial(mode, FIRST_SEARCH_SEED + seed, channel, iterations, learn_points=True)
    link = Link(channel, mode.constellation, mode.symbols, True, _TRAINING_SYMBOLS)
    return Simulator(trial, link)


def _shortfall_db(outcomes: Any, k: int) -> float:
    """How much more Eb/N0 these frames want. One that failed counts by how far it had to go."""
    slowness = np.log(outcomes["iterations"] / _AIM_ITERATIONS)
    return float(np.mean(_DB_PER_LOG_ITERATIONS * slowness + 0.7 * outcomes["bit_errors"] / k))


def measure(entry: Entry, frames: int, seed: int, channel: Channel = AWGN) -> Entry:
    """Homes in on the Eb/N0 of the aim, by stochastic approximation.

    Iteration counts say far more than error counts do, frame for frame. With one batch of frames
    or less, it takes a single step from the entry's Eb/N0. A recipe that cannot be built gets an
    infinite Eb/N0.
    """
    try:
        mode = entry.recipe.draft()
    except ValueError:
        return Entry(entry.recipe, math.inf)
    simulator = _simulator(mode, seed, channel, _MOST_ITERATIONS)
    ebn0_db, batch = entry.ebn0_db, min(frames, _BATCH)
    estimates: list[float] = []
    for start in range(0, 4 * frames + 80, batch):
        outcomes = simulator.run(ebn0_db, range(start, start + batch), typical=True)
        iterations = outcomes["iterations"]
        if frames > batch and not estimates:
            if iterations.min() == _MOST_ITERATIONS and outcomes["bit_errors"].min() > mode.k / 500:
                ebn0_db += 0.12
                continue
            if iterations.max() < _AIM_ITERATIONS / 2:
                ebn0_db -= 0.15
                continue
        estimates.append(ebn0_db + _shortfall_db(outcomes, mode.k))
        ebn0_db = float(np.mean(estimates[len(estimates) // 3 :]))
        if len(estimates) * batch >= frames:
            break
    return Entry(entry.recipe, ebn0_db, simulator.link.output_backoff_db)


def find_foot(entry: Entry, frames: int, channel: Channel = AWGN) -> Entry:
    """Estimates where the BER falls to 1e-5, on the finished code and with plain noise.

    Each frame has an Eb/N0 at which it just finishes, and these are nearly Gaussian. Their mean
    follows from the entry's Eb/N0. Their spread is that of the frames' paces (the inverse of the
    iterations) over the pace's slope. A frame that ends with a few wrong bits warns of a floor, and
    adds a charge.
    """
    try:
        mode = entry.recipe.build()
    except ValueError:
        return dataclasses.replace(entry, foot_ebn0_db=math.inf)
    simulator = _simulator(mode, -1, channel, _MOST_ITERATIONS)
    step_db = 9 / math.sqrt(mode.symbols)  # about two standard deviations of a frame's SNR

    def paces(ebn0_db: float, count: int) -> tuple[Floats, int]:
        batches = [range(start, min(count, start + 16)) for start in range(0, count, 16)]
        outcomes = np.concatenate([simulator.run(ebn0_db, batch) for batch in batches])
        stuck = (outcomes["bit_errors"] > 0) & (outcomes["bit_errors"] < mode.k / 500)
        return _LIMIT / outcomes["iterations"], int(stuck.sum())

    ebn0_db, few = entry.ebn0_db + 1.5 * step_db, max(4, frames // 6)
    pace, stuck = paces(ebn0_db, max(few, frames))
    lower, higher = (paces(ebn0_db + side * step_db, few)[0] for side in (-0.7, 0.7))
    per_db = max(1.0, float(np.mean(higher - lower)) / (1.4 * step_db))
    middle_db = entry.ebn0_db + _DB_PER_LOG_ITERATIONS * math.log(_AIM_ITERATIONS / _LIMIT)
    foot_db = middle_db + _FOOT_DEVIATIONS * pace.std() / per_db
    return dataclasses.replace(entry, foot_ebn0_db=float(foot_db + 5 * stuck / len(pace)))


def best_of(entries: Sequence[Entry]) -> int:
    """The index of the best entry or, of several that are nearly as good, of the fastest."""
    times = [work.iteration_ns_per_bit(entry.recipe) for entry in entries]
    return work.fastest_of_the_best([entry.cost_db for entry in entries], times)


class Judge:
    """Simulates designs in parallel. Its verdicts do not depend on the number of workers."""

    def __init__(self, pool: Executor, bar: Any, seed: int, channel: Channel) -> None:
        self._pool, self._bar, self._seed, self._channel = pool, bar, seed << 20, channel

    def map(
        self, stage: str, task: Callable[..., T], items: Sequence[Any], *common: Any
    ) -> list[T]:
        self._bar.set_description(stage)
        # Workers start here and inherit the mask, so Ctrl-C reaches this process alone.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            futures = [self._pool.submit(task, item, *common) for item in items]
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
        measured = self.map(stage, measure, entries, frames, self._seed, self._channel)
        self._bar.set_postfix_str(f"waterfall at {min(e.ebn0_db for e in measured):.2f} dB")
        return measured

    def rank(self, stage: str, entries: Sequence[Entry], frames: int) -> list[Entry]:
        """The entries that can be built, best first."""
        measured = [e for e in self.measure(stage, entries, frames) if math.isfinite(e.ebn0_db)]
        if not measured:
            raise InputError("no such code can be built; lengthen it or lower the degrees")
        return sorted(measured, key=lambda entry: entry.cost_db)

    def choose(self, entries: Sequence[Entry], effort: float) -> Entry:
        """The finalists' last round, at the foot of the waterfall."""
        ranked = self.rank("finalists", entries, 4 + math.ceil(12 * effort))[:4]
        judged = self.map("last round", find_foot, ranked, math.ceil(250 * effort), self._channel)
        if not any(math.isfinite(entry.cost_db) for entry in judged):
            raise InputError("no such code can be built; lengthen it or lower the degrees")
        return judged[best_of(judged)]


@contextlib.contextmanager
def judging(
    seed: int, workers: int | None, progress: bool, channel: Channel = AWGN
) -> Iterator[Judge]:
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
            yield Judge(pool, bar, seed, channel)
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()  # its task may have minutes to go
            raise
