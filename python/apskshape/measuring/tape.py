"""Two ways to keep samples until their frames are known: the latest in memory, or all on disk."""

import collections
import contextlib
import tempfile

import numpy as np

from ..support.arrays import Symbols
from ..support.errors import Failure

MOST_TAPE_BYTES = 8 << 30
_SAMPLE_BYTES = 8
# A frame is delivered within this many samples, unless a live decoder is far behind.
_RECENT_SAMPLES = 1 << 23


class Recent:
    def __init__(self) -> None:
        self._blocks: collections.deque[tuple[int, Symbols]] = collections.deque()
        self.end = 0

    @property
    def start(self) -> int:
        return self._blocks[0][0] if self._blocks else self.end

    def add(self, samples: Symbols) -> None:
        while len(self._blocks) > 1 and self.end - self._blocks[1][0] > _RECENT_SAMPLES:
            self._blocks.popleft()
        if len(samples):
            self._blocks.append((self.end, samples))
            self.end += len(samples)

    def forget(self) -> None:
        self._blocks.clear()

    def read(self, start: int, end: int) -> Symbols:
        """As much of that range as is still here."""
        parts = [
            block[max(0, start - at) : end - at]
            for at, block in self._blocks
            if start - len(block) < at < end
        ]
        return np.concatenate(parts) if parts else np.zeros(0, np.complex64)


class Tape:
    """The samples from number `start` on, in a temporary file, up to `MOST_TAPE_BYTES`."""

    def __init__(self, folder: str | None, start: int) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self.start = self.end = start
        self.is_full = False

    def add(self, samples: Symbols) -> None:
        self.is_full |= (self.end - self.start + len(samples)) * _SAMPLE_BYTES > MOST_TAPE_BYTES
        if self.is_full:
            return
        try:
            self._file.write(np.ascontiguousarray(samples, np.complex64).data)
            self._file.flush()
        except OSError as error:
            self.is_full = True
            raise Failure(
                f"cannot keep the samples for --add-noise beside the report: {error.strerror}"
            ) from None
        self.end += len(samples)

    def read(self, start: int, end: int) -> Symbols:
        """Call it only after the last `add`. Samples that it lacks are left out."""
        start, end = max(start, self.start), min(end, self.end)
        self._file.seek((start - self.start) * _SAMPLE_BYTES)
        return np.frombuffer(self._file.read(max(0, end - start) * _SAMPLE_BYTES), np.complex64)

    def close(self) -> None:
        with contextlib.suppress(OSError):  # on a full disk it tries the last write again
            self._file.close()
