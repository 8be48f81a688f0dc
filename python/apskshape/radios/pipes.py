"""Pipes in a radio's place: samples go out at the pace of the clock, and in as they come.

A named pipe is like the air: the program at its other end may start late, and may start again.
"""

import errno
import os
import select
import stat
import time

import numpy as np

from ..recordings.samples import Encoding
from ..support.arrays import Symbols
from ..support.errors import InputError

_TICK_SECONDS = 0.05
_MOST_BYTES_A_READ = 1 << 20
# If the reader feeds a radio, whose clock may be a little fast, then it is what sets the pace.
_HASTE = 1.001
# After a longer hold-up the time is given up, as to catch up would only fill the reader's queue.
_MOST_LAG_SECONDS = 0.1


class _Pipe:
    def __init__(self, path: str, writes: bool) -> None:
        self._path, self._writes, self._standard_fd = path, writes, int(writes)
        self._fd: int | None = None
        mode = (os.fstat(self._standard_fd) if path == "-" else os.stat(path)).st_mode
        if not (stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)):
            name = {"-": ("stdin", "stdout")[writes]}.get(path, path)
            raise InputError(f"{name} is no pipe, and a link runs live; make one with mkfifo")
        # /dev/fd/63 and the like lead to no file.
        self._is_named = path != "-" and os.path.exists(os.path.realpath(path))
        self._open()

    def _open(self) -> None:
        if self._path == "-":
            self._fd = os.dup(self._standard_fd)
            os.set_blocking(self._fd, False)
            return
        access = os.O_WRONLY if self._writes else os.O_RDONLY
        try:
            self._fd = os.open(self._path, access | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO or not self._is_named:  # that means no reader yet
                raise

    def close(self) -> None:
        if self._fd is not None:
            os.set_blocking(self._fd, True)  # stdin and stdout may be another program's too
            os.close(self._fd)
        self._fd = None


class PipeIn(_Pipe):
    def __init__(self, path: str, encoding: Encoding, sample_rate: float) -> None:
        super().__init__(path, writes=False)
        self.sample_rate, self._encoding, self._rest = sample_rate, encoding, b""

    def read(self) -> Symbols | None:
        """What has come, after a short wait. It may be empty. None ends a pipe with no name."""
        assert self._fd is not None
        if not select.select([self._fd], [], [], _TICK_SECONDS)[0]:
            return np.zeros(0, np.complex64)
        if more := os.read(self._fd, _MOST_BYTES_A_READ):
            data = self._rest + more
            self._rest = data[len(data) - len(data) % self._encoding.sample_bytes :]
            return self._encoding.decode(data)
        if not self._is_named:
            return None
        # The new one first, so that a writer that has just come never lacks a reader.
        ended, self._rest = self._fd, b""
        self._open()
        os.close(ended)
        return np.zeros(0, np.complex64)


class PipeOut(_Pipe):
    def __init__(self, path: str, encoding: Encoding, sample_rate: float) -> None:
        super().__init__(path, writes=True)
        self.sample_rate, self._encoding = sample_rate, encoding
        self._due_at, self._is_stopping = 0.0, False

    def write(self, samples: Symbols) -> None:
        """Returns when more are due. While a named pipe has no reader, they are lost."""
        if self._fd is None:
            self._open()
        try:
            self._write(self._encoding.encoded(samples))
        except BrokenPipeError:
            if not self._is_named:
                raise
            self.close()
        now = time.monotonic()
        self._due_at = max(self._due_at or now, now - _MOST_LAG_SECONDS)
        self._due_at += len(samples) / self.sample_rate / _HASTE
        time.sleep(max(0, self._due_at - now))

    def _write(self, rest: memoryview) -> None:
        while rest and self._fd is not None and not self._is_stopping:
            try:
                rest = rest[os.write(self._fd, rest) :]
            except BlockingIOError:
                select.select([], [self._fd], [], _TICK_SECONDS)

    def stop(self) -> None:
        """Lets another thread's `write` return, though nothing reads."""
        self._is_stopping = True
