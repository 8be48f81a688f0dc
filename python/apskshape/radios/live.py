"""The samples of an open radio, and the watch for one that fails or stalls."""

import os
import time
from typing import NoReturn

import numpy as np

from ..support.arrays import Symbols
from .driver_flowgraph import SAMPLE_BYTES
from .driver_process import TICK_SECONDS, Driver

# How long samples may stand still. A Lime calibrates itself as its stream starts.
_STALL_SECONDS = 2.0
_STARTING_SECONDS = 5.0
# Time enough for the samples from before an exception to come through.
_AFTER_EXCEPTION_SECONDS = 0.5

# A read gathers samples for this long, so that the caller gets few and large arrays.
_GATHER_SECONDS = 0.02
_MOST_SAMPLES_A_READ = 1 << 20
_SILENCE = np.zeros(1 << 17, np.complex64)


class _Watch:
    """Counts the time for which the caller has waited in vain."""

    def __init__(self, driver: Driver) -> None:
        self._driver, self._waited_seconds = driver, 0.0

    def moved(self) -> None:
        self._waited_seconds = 0.0

    def wait(self, seconds: float = TICK_SECONDS, for_samples: bool = True) -> None:
        was_running = self._driver.running
        self._waited_seconds += self._driver.wait(seconds, for_samples)
        if self._driver.running and not was_running:
            self.moved()

    def fail(self) -> NoReturn:
        self._driver.fail("failed" if self._driver.running else "failed to start")

    def check(self) -> None:
        """Raises Failure if no more samples will move."""
        driver = self._driver
        if (
            driver.gone
            or driver.ended
            or (driver.log.exception and self._waited_seconds > _AFTER_EXCEPTION_SECONDS)
        ):
            self.fail()
        if self._waited_seconds > (
            limit := _STALL_SECONDS if driver.running else _STARTING_SECONDS
        ):
            what = "stalled" if driver.running else "did not start"
            driver.fail(f"{what}: no samples have moved for {limit:g} s")


class Receiving:
    """Samples from a radio. If they are read too slowly, the radio overflows and prints `O`."""

    def __init__(self, driver: Driver) -> None:
        self.sample_rate = driver.sample_rate
        self._driver, self._watch = driver, _Watch(driver)
        self._buffer = np.empty(_MOST_SAMPLES_A_READ * SAMPLE_BYTES, np.uint8)
        self._filled_bytes = 0
        self._has_delivered = False

    def read(self) -> Symbols | None:
        """What has come, after at most 0.1 s. It may be empty. None ends a finite source.

        Raises Failure for a radio that has failed, once all its samples have been read.
        """
        driver, start = self._driver, time.monotonic()
        driver.start()
        self._watch.wait(0)
        while True:
            over = driver.ended or driver.gone  # if so, all its samples are in the pipe by now
            is_dry = not self._take()
            wanted = _GATHER_SECONDS if self._filled_bytes >= SAMPLE_BYTES else TICK_SECONDS
            left = start + wanted - time.monotonic()
            if left <= 0 or self._filled_bytes == self._buffer.size or (over and is_dry):
                break
            self._watch.wait(left)

        whole, part = self._filled_bytes // SAMPLE_BYTES, self._filled_bytes % SAMPLE_BYTES
        samples = self._buffer.view(np.complex64)[:whole].copy()
        self._buffer[:part] = self._buffer[self._filled_bytes - part : self._filled_bytes]
        self._filled_bytes = part
        if whole:
            self._has_delivered = True
        elif over or not (driver.ended or driver.gone):
            if driver.ended and self._has_delivered and not driver.log.exception:
                return None
            self._watch.check()
        return samples

    def _take(self) -> int:
        try:
            count = os.readv(self._driver.samples_fd, [self._buffer[self._filled_bytes :].data])
        except BlockingIOError:
            return 0
        if count:
            self._filled_bytes += count
            self._watch.moved()
        return count


class Transmitting:
    """Samples to a radio. Each call raises Failure if the radio has failed."""

    def __init__(self, driver: Driver, padding: int) -> None:
        self.sample_rate = driver.sample_rate
        self._driver, self._watch, self._padding = driver, _Watch(driver), padding
        self._finished = False

    def write(self, samples: Symbols) -> None:
        """Waits while the queue is full. I and Q are limited to ±1, or a HackRF would wrap."""
        if self._finished:
            raise ValueError("the transmission is finished")
        parts = np.ascontiguousarray(samples, np.complex64).ravel().view(np.float32)
        rest = parts.clip(-1, 1).view(np.uint8).data
        if rest:
            self._driver.start()
        while rest:
            self._watch.wait()
            if self._driver.log.exception:
                self._watch.fail()
            try:
                count = os.write(self._driver.samples_fd, rest)
            except (BlockingIOError, BrokenPipeError):
                self._watch.check()
                continue
            rest = rest[count:]
            self._watch.moved()

    def finish(self) -> None:
        """Adds the silence that pushes the end out, and waits until the radio has taken it."""
        if self._finished or not self._driver.started:
            return
        for start in range(0, self._padding, _SILENCE.size):
            self.write(_SILENCE[: self._padding - start])
        self._finished = True
        self._driver.end_samples()
        while not self._driver.ended:
            self._watch.check()
            self._watch.wait(for_samples=False)
        if self._driver.log.exception:  # a flowgraph also ends if its last block has thrown
            self._watch.fail()
