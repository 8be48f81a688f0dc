"""Runs trials over Eb/N0 points, on local threads or a Dask cluster, and can resume."""

import collections
import contextlib
import dataclasses
import os
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from ..support import files
from ..support.errors import InputError
from .cluster import cluster_workers
from .results import Point, Results
from .trial import Trial
from .workers import Workers, local_workers

_SAVE_EVERY_SECONDS = 1.0


def _start_workers(
    threads: int | None, scheduler: str | None
) -> contextlib.AbstractContextManager[Workers]:
    most = 1024 if scheduler is None else 100_000
    if threads is not None and not 1 <= threads <= most:
        raise InputError(f"workers is {threads}; use 1 to {most}")
    return local_workers(threads) if scheduler is None else cluster_workers(scheduler, threads)


def _extend(
    point: Point, trial: Trial, frames: int, frame_errors: int | None, workers: Workers
) -> Iterator[None]:
    """Adds frames in order, and yields after each batch.

    It stops on the very frame that reaches `frame_errors`, so no count depends on the batching.
    """
    starts = iter(range(point.frames, frames, workers.batch_frames))
    pending: collections.deque[Any] = collections.deque()
    try:
        while point.frames < frames and (frame_errors is None or point.frame_errors < frame_errors):
            while len(pending) < 2 * workers.count and (start := next(starts, None)) is not None:
                batch = range(start, min(frames, start + workers.batch_frames))
                pending.append(workers.submit(trial, point.ebn0_db, batch))
            outcomes = workers.result(pending.popleft())
            if frame_errors is not None:
                seen = point.frame_errors + np.cumsum(outcomes["bit_errors"] > 0)
                outcomes = outcomes[: np.searchsorted(seen, frame_errors) + 1]
            point.add(outcomes)
            yield
    finally:
        workers.cancel(pending)


def _stored(path: files.PathLike | None) -> Results:
    return Results.load(path) if path is not None and os.path.isfile(path) else Results()


def _store(results: Results, path: files.PathLike) -> None:
    """Adds to the file, which another run may share. Of two counts, the longer holds the other."""
    with files.taking_turns(path):
        merged = _stored(path)
        for curve in results.curves:
            kept = next((c for c in merged.curves if c.settings == curve.settings), None)
            if kept is None:
                merged.curves.append(curve)
                continue
            for point in curve.points:
                if point.frames > (earlier := kept.point(point.ebn0_db)).frames:
                    vars(earlier).update(vars(point))
        merged.save(path)


def run(
    trials: Trial | Sequence[Trial],
    ebn0_db: Sequence[float],
    frames: int,
    *,
    frame_errors: int | None = None,
    path: files.PathLike | None = None,
    results: Results | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Results:
    """Simulates each trial at each Eb/N0, to `frames` frames or `frame_errors` errors.

    It carries on from `results`, or else from the file at `path`, which it keeps up to date.
    Other curves and points there stay as they are.
    """
    if frames < 1 or (frame_errors is not None and frame_errors < 1):
        raise InputError("the numbers of frames and of errors must be 1 or more")
    for value in ebn0_db:
        if not -30 <= value <= 100:
            raise InputError(f"Eb/N0 is {value} dB; use -30 to 100")
    if path is not None:
        files.check_writable(path)
    if results is None:
        results = _stored(path)

    saved_at = time.monotonic()
    with _start_workers(workers, scheduler) as pool, contextlib.ExitStack() as on_exit:
        if path is not None:
            on_exit.callback(_store, results, path)
        for asked in [trials] if isinstance(trials, Trial) else trials:
            curve = results.curve(asked)
            plain = curve.settings != asked.settings()
            trial = dataclasses.replace(asked, shortcuts=False) if plain else asked
            for point in map(curve.point, ebn0_db):
                with tqdm(
                    desc=f"{curve.label} at {point.ebn0_db:g} dB",
                    initial=point.frames,
                    total=frames,
                    unit="frame",
                    leave=False,
                    disable=None if progress else True,
                ) as bar:
                    for _ in _extend(point, trial, frames, frame_errors, pool):
                        bar.set_postfix(errors=point.frame_errors, refresh=False)
                        bar.update(point.frames - bar.n)
                        if path is not None and time.monotonic() - saved_at > _SAVE_EVERY_SECONDS:
                            _store(results, path)
                            saved_at = time.monotonic()
    return results
