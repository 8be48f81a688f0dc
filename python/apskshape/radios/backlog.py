"""A radio's samples, gathered in memory, so that a slow reader loses none."""

import collections
import math
import threading

import numpy as np

from ..support.arrays import Symbols
from .live import Receiving

MOST_BYTES = 1 << 30
_PATIENCE_SECONDS = 0.1


class Backlog:
    """It records until `stop`, the end of `seconds`, a failure, or until it is full.

    Close it before the radio. What it holds can still be taken after that.
    """

    def __init__(self, stream: Receiving, seconds: float | None = None) -> None:
        self._stream, self._wanted_samples = stream, (seconds or math.inf) * stream.sample_rate
        self._blocks: collections.deque[Symbols] = collections.deque()
        self._changed = threading.Condition()
        self._bytes, self._stopping = 0, False
        self.is_recording, self.is_full = True, False
        self.error: Exception | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        try:
            while not self._stopping and self._wanted_samples > 0 and not self.is_full:
                if (samples := self._stream.read()) is None:
                    break
                with self._changed:
                    self._wanted_samples -= len(samples)
                    self._blocks.append(samples)
                    self._bytes += samples.nbytes
                    self.is_full = self._bytes > MOST_BYTES
                    self._changed.notify()
        except Exception as error:
            self.error = error
        finally:
            self.is_recording = False

    def __len__(self) -> int:
        return len(self._blocks)

    def take(self) -> Symbols:
        """The oldest samples, or none if none come soon."""
        with self._changed:
            if not self._changed.wait_for(self.__len__, _PATIENCE_SECONDS):
                return np.zeros(0, np.complex64)
            self._bytes -= self._blocks[0].nbytes
            return self._blocks.popleft()

    def clear(self) -> None:
        with self._changed:
            self._blocks.clear()
            self._bytes = 0

    def stop_within(self, seconds: float) -> None:
        """Of the radio's samples."""
        with self._changed:
            self._wanted_samples = min(self._wanted_samples, seconds * self._stream.sample_rate)

    def stop(self) -> None:
        """A signal handler may call this."""
        self._stopping = True

    def close(self) -> None:
        self.stop()
        self._thread.join()
