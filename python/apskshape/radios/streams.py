"""Files and pipes as the ends of a flowgraph.

GNU Radio's own file blocks take a read error for the end of the file, and cannot be stopped while
they wait on a pipe. These keep the error for the main thread, and never block for long.
"""

import io
import os
import select
import threading
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np
from gnuradio import gr

from ..recordings.samples import Encoding

_PATIENCE_SECONDS = 0.1
_DONE = -1


class Guard:
    """Carries the first error from the flowgraph's threads to the main one, and a stop back."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._error: Exception | None = None

    def attempt(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """The work's result, or GNU Radio's "done" once anything has failed."""
        try:
            return _DONE if self._error else work(*arguments)
        except Exception as error:
            self._error = self._error or error
            return _DONE

    def check(self) -> None:
        if self._error:
            raise self._error


class Writer:
    """A file whose writes give up when the guard stops, if it is a pipe that nobody reads."""

    def __init__(self, file: BinaryIO, guard: Guard) -> None:
        self._file, self._guard = file, guard
        self.read, self.seek, self.seekable = file.read, file.seek, file.seekable

    def write(self, data: bytes) -> int:
        if self.seekable():
            return self._file.write(data)
        self._file.flush()
        rest = memoryview(data)
        while rest and not self._guard.stopping.is_set():
            if select.select([], [self._file], [], _PATIENCE_SECONDS)[1]:
                rest = rest[os.write(self._file.fileno(), rest[: select.PIPE_BUF]) :]
        return len(data) - len(rest)


class Source(gr.sync_block):
    """Reads samples or, with no `encoding`, bytes. A last partial sample is left out."""

    def __init__(
        self,
        file: BinaryIO,
        guard: Guard,
        encoding: Encoding | None = None,
        size: int | None = None,
    ) -> None:
        super().__init__("file_source", None, [np.complex64 if encoding else np.uint8])
        self.set_min_output_buffer(0, 1 << 18)
        self._file, self._guard, self._encoding = file, guard, encoding
        self._item_bytes = encoding.sample_bytes if encoding else 1
        self._size, self._partial = size, b""
        self.bytes_read = 0
        self.first_bytes = bytearray()

    def _read(self, count: int) -> bytes | None:
        """None if a pipe has nothing yet."""
        if self._size is not None:
            count = min(count, self._size - self.bytes_read)
        if self._file.seekable() or not isinstance(self._file, io.BufferedReader):
            return self._file.read(count)
        if select.select([self._file], [], [], _PATIENCE_SECONDS)[0]:
            return self._file.read1(count)
        return None

    def _fill(self, out: Any) -> int:
        data = self._read(min(len(out), 1 << 17) * self._item_bytes - len(self._partial))
        if not data:
            return 0 if data is None else _DONE
        self.bytes_read += len(data)
        self.first_bytes += data[: (1 << 22) - len(self.first_bytes)]
        data = self._partial + data
        count = len(data) // self._item_bytes
        self._partial = data[count * self._item_bytes :]
        out[:count] = (
            self._encoding.decode(data) if self._encoding else np.frombuffer(data, np.uint8)
        )
        return count

    def work(self, input_items: Any, output_items: Any) -> int:
        return self._guard.attempt(self._fill, output_items[0])


class Sink(gr.sync_block):
    """Writes samples."""

    def __init__(self, file: BinaryIO, guard: Guard, encoding: Encoding) -> None:
        super().__init__("file_sink", [np.complex64], None)
        self._writer, self._guard, self._encoding = Writer(file, guard), guard, encoding

    def _drain(self, samples: Any) -> int:
        self._writer.write(self._encoding.encode(samples))
        return len(samples)

    def work(self, input_items: Any, output_items: Any) -> int:
        return self._guard.attempt(self._drain, input_items[0])
