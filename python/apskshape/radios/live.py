"""The samples of an open radio, and the watch for one that fails or stalls."""

import os
import time
from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from ..support.arrays import Symbols
from . import gains
from .driver_messages import SAMPLE_BYTES
from .driver_process import STARTING_SECONDS, TICK_SECONDS, Port

# How long samples may stand still.
_STALL_SECONDS = 2.0
# Time enough for the samples from before an exception to come through.
_AFTER_EXCEPTION_SECONDS = 0.5

# A read gathers samples for this long, so that the caller gets few and large arrays.
_GATHER_SECONDS = 0.02
_MOST_SAMPLES_A_READ = 1 << 20
_SILENCE = np.zeros(1 << 17, np.complex64)


class _Watch:
    """Counts the time for which the caller has waited in vain."""

    def __init__(self, port: Port) -> None:
        self._port, self._waited_seconds, self._was_running = port, 0.0, False

    def moved(self) -> None:
        self._waited_seconds = 0.0

    def wait(self, seconds: float = TICK_SECONDS, for_samples: bool = True) -> None:
        self._waited_seconds += self._port.driver.wait(seconds, self._port if for_samples else None)
        if self._port.running and not self._was_running:
            self._was_running = True
            self.moved()

    def fail(self) -> NoReturn:
        self._port.driver.fail("failed" if self._port.running else "failed to start")

    def check(self) -> None:
        """Raises Failure if no more samples will move."""
        port, driver = self._port, self._port.driver
        if (
            driver.gone
            or port.ended
            or (driver.log.exception and self._waited_seconds > _AFTER_EXCEPTION_SECONDS)
        ):
            self.fail()
        if self._waited_seconds > (
            limit := _STALL_SECONDS if self._was_running else STARTING_SECONDS
        ):
            what = "stalled" if port.running else "did not start"
            driver.fail(f"{what}: no samples have moved for {limit:g} s")


class _Stream:
    def __init__(self, port: Port) -> None:
        self.sample_rate = port.sample_rate
        self.gain_range_db = gains.total_span(*port.gain_ranges, port.transmit)
        self._port, self._watch = port, _Watch(port)

    def set_gain(self, gain_db: float | Mapping[str, float]) -> None:
        """Takes what a Radio's `gain_db` does, and returns once the radio has it."""
        self._port.set_gains(gains.plan(gain_db, *self._port.gain_ranges, self._port.transmit))


class Receiving(_Stream):
    """Samples from a radio. If they are read too slowly, the radio overflows and prints `O`."""

    def __init__(self, port: Port) -> None:
        super().__init__(port)
        self._buffer = np.empty(_MOST_SAMPLES_A_READ * SAMPLE_BYTES, np.uint8)
        self._filled_bytes = 0
        self._has_delivered = False

    def read(self) -> Symbols | None:
        """What has come, after at most 0.1 s. It may be empty. None ends a finite source.

        Raises Failure for a radio that has failed, once all its samples have been read.
        """
        port, driver, start = self._port, self._port.driver, time.monotonic()
        port.start()
        self._watch.wait(0)
        while True:
            over = port.ended or driver.gone  # if so, all its samples are in the pipe by now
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
        elif over or not (port.ended or driver.gone):
            if port.ended and self._has_delivered and not driver.log.exception:
                return None
            self._watch.check()
        return samples

    def _take(self) -> int:
        try:
            count = os.readv(self._port.samples_fd, [self._buffer[self._filled_bytes :].data])
        except BlockingIOError:
            return 0
        if count:
            self._filled_bytes += count
            self._watch.moved()
        return count


class Transmitting(_Stream):
    """Samples to a radio. Each call raises Failure if the radio has failed."""

    def __init__(self, port: Port, padding: int) -> None:
        super().__init__(port)
        self._padding, self._finished = padding, False

    def write(self, samples: Symbols) -> None:
        """Waits while the queue is full. I and Q are limited to ±1, or a HackRF would wrap."""
        if self._finished:
            raise ValueError("the transmission is finished")
        parts = np.ascontiguousarray(samples, np.complex64).ravel().view(np.float32)
        rest = parts.clip(-1, 1).view(np.uint8).data
        if rest:
            self._port.start()
        while rest:
            self._watch.wait()
            if self._port.driver.log.exception:
                self._watch.fail()
            try:
                count = os.write(self._port.samples_fd, rest)
            except (BlockingIOError, BrokenPipeError):
                self._watch.check()
                continue
            rest = rest[count:]
            self._watch.moved()

    def finish(self) -> None:
        """Adds the silence that pushes the end out, and waits until the radio has taken it."""
        if self._finished or not self._port.started:
            return
        for start in range(0, self._padding, _SILENCE.size):
            self.write(_SILENCE[: self._padding - start])
        self._finished = True
        self._port.end_samples()
        while not self._port.ended:
            self._watch.check()
            self._watch.wait(for_samples=False)
        if self._port.driver.log.exception:  # a flowgraph also ends if its last block has thrown
            self._watch.fail()
