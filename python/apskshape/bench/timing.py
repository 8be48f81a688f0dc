"""Timing on a machine whose speed drifts: short runs, taken in turn, and their medians."""

import contextlib
import ctypes
import os
import platform
import re
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from tqdm import tqdm

# Runs once, and returns what it measured by name.
Probe = Callable[[], Mapping[str, float]]


def cpu_name() -> str:
    with contextlib.suppress(OSError):
        info = dict(re.findall(r"^(.+?)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.M))
        if "model name" in info:
            return (
                f"{info['model name']} (family {info.get('cpu family')}, model {info.get('model')})"
            )
    return platform.machine()


def resident_bytes() -> int:
    with contextlib.suppress(AttributeError):  # freed memory would hide new allocations
        ctypes.CDLL(None).malloc_trim(0)
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


@contextlib.contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Confines this thread, and the threads and programs that it starts."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def seconds(work: Callable[[], object], cores: int = 1) -> float:
    with on_cores(cores):
        start = time.perf_counter()
        work()
        return time.perf_counter() - start


class Samples:
    """The probes' measurements. Each round runs every probe once."""

    def __init__(self, probes: list[Probe], rounds: int) -> None:
        self.values: dict[str, list[float]] = {}
        for _ in tqdm(range(rounds), unit="round", leave=False, disable=None):
            for probe in probes:
                for name, value in probe().items():
                    self.values.setdefault(name, []).append(value)

    def median(self, name: str) -> float:
        return statistics.median(self.values[name])

    def total(self, name: str) -> int:
        return round(sum(self.values[name]))

    def ratio(self, name: str, other: str) -> float:
        """The median of the ratio within each round, which cancels slow drift."""
        pairs = zip(self.values[name], self.values[other], strict=True)
        return statistics.median(a / b for a, b in pairs)
