"""Reads a file, a pipe or an unpacked stream in one way, and hides all but its samples."""

import contextlib
import io
import lzma
import math
import os
import select
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, cast

from ..support.errors import InputError

_MOST_BYTES_AT_ONCE = 1 << 24


@contextlib.contextmanager
def unpacking(name: str) -> Iterator[None]:
    """Turns the many ways in which Python's unpackers report damage into an InputError."""
    try:
        yield
    except InputError:
        raise
    except (
        *(EOFError, OSError, ValueError, OverflowError, LookupError, RuntimeError, MemoryError),
        *(struct.error, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
    ) as error:
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"cannot read {name}: {error.strerror}; check the file") from None
        raise InputError(
            f"{name} is damaged or cut short ({error!s:.80}); copy or pack it again"
        ) from None


class Source:
    """Bytes in order, with a look ahead. `length` is None unless the file can seek cheaply."""

    def __init__(self, file: BinaryIO, name: str, length: int | None = None) -> None:
        self._file, self.name, self.length = file, name, length
        self._read_once = getattr(file, "read1", file.read)
        self._ahead = b""
        self.position = 0

    @classmethod
    def of(cls, file: BinaryIO, name: str) -> "Source":
        """The rest of a plain file or a pipe."""
        if not file.seekable():
            return cls(file, name)
        start = file.tell()
        length = file.seek(0, os.SEEK_END) - start
        file.seek(start)
        return cls(file, name, length or None)  # a device seeks too, but has no length

    def _fetch(self, count: int) -> bytes:
        with unpacking(self.name):
            while (data := self._read_once(min(count, _MOST_BYTES_AT_ONCE))) is None:
                select.select([self._file], [], [])  # the pipe's other user made it non-blocking
        return data

    def peek(self, count: int) -> bytes:
        """The next `count` bytes, or fewer at the end. They remain to be read."""
        pieces, missing = [self._ahead], count - len(self._ahead)
        while missing > 0 and (piece := self._fetch(missing)):
            pieces.append(piece)
            missing -= len(piece)
        self._ahead = b"".join(pieces)
        return self._ahead[:count]

    def starts_with(self, magic: bytes) -> bool:
        """It waits for no more of a pipe than it takes to tell."""
        return all(self.peek(count) == magic[:count] for count in range(1, len(magic) + 1))

    def read(self, count: int) -> bytes:
        """Up to `count` bytes. Waits only if none have come."""
        if self._ahead:
            data, self._ahead = self._ahead[:count], self._ahead[count:]
        else:
            data = self._fetch(count)
        self.position += len(data)
        return data

    def take(self, count: int) -> bytes:
        """`count` bytes, or fewer at the end."""
        return self.read(count) if self.peek(count) else b""

    def seek(self, position: int) -> None:
        """Needs a `length`."""
        with unpacking(self.name):
            self._file.seek(position - self.position - len(self._ahead), os.SEEK_CUR)
        self.position, self._ahead = position, b""

    def skip(self, count: int) -> None:
        if self.length is not None:
            self.seek(min(self.position + count, max(self.length, self.position)))
            return
        while count > 0 and (piece := self.read(min(count, 1 << 20))):
            count -= len(piece)


class _Samples(io.RawIOBase):
    def __init__(self, source: Source, runs: Iterable[float]) -> None:
        self._source, self._runs = source, iter(runs)
        self._left: float | None = 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        if size < 0:
            return self.readall()
        while size and self._left == 0:
            self._left = next(self._runs, None)
        if not size or self._left is None:
            return b""
        data = self._source.read(int(min(size, self._left)))
        self._left = self._left - len(data) if data else None
        return data


def samples_of(source: Source, runs: Iterable[float] = (math.inf,)) -> BinaryIO:
    """A file of samples alone.

    `runs` gives the length in bytes of each run of samples, and moves the source to the run's start
    before it does. It is asked for the next only when the last has been read.
    """
    return cast(BinaryIO, _Samples(source, runs))
