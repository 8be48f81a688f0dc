"""What a campaign hands its batches of frames to, and the threads of this machine as one."""

import contextlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from ..support.cores import local_cores
from .trial import Trial, simulate_frames


class Workers(Protocol):
    count: int
    batch_frames: int

    def submit(self, trial: Trial, ebn0_db: float, frames: range) -> Any:
        """Starts `simulate_frames`, and returns a job for the other methods."""

    def result(self, job: Any) -> NDArray[Any]:
        """Waits for the job's outcomes."""

    def cancel(self, jobs: Iterable[Any]) -> None: ...


@dataclass
class _Threads:
    executor: ThreadPoolExecutor
    count: int
    batch_frames: int = 8

    def submit(self, trial: Trial, ebn0_db: float, frames: range) -> Any:
        return self.executor.submit(simulate_frames, trial, ebn0_db, frames)

    def result(self, job: Any) -> NDArray[Any]:
        return job.result()

    def cancel(self, jobs: Iterable[Any]) -> None:
        for job in jobs:
            job.cancel()


@contextlib.contextmanager
def local_workers(threads: int | None) -> Iterator[Workers]:
    count = threads or local_cores()
    with ThreadPoolExecutor(count) as executor:
        yield _Threads(executor, count)
