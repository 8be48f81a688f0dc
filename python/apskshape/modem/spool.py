"""Places to keep a transmission's bytes, which may come in any order."""

import tempfile
from collections.abc import Iterator
from typing import IO, Protocol

_BLOCK_BYTES = 1 << 16


class File(Protocol):
    def seekable(self) -> bool: ...
    def seek(self, offset: int, /) -> int: ...
    def write(self, data: bytes, /) -> int: ...
    def read(self, count: int, /) -> bytes: ...


class Region:
    """The start of a file."""

    def __init__(self, file: File) -> None:
        self._file = file

    def _runs(self, offset: int, count: int) -> Iterator[tuple[int, int]]:
        """The position in the file and the length of each part of a range."""
        yield offset, count

    def write(self, offset: int, data: bytes) -> None:
        for position, count in self._runs(offset, len(data)):
            self._file.seek(position)
            self._file.write(data[:count])
            data = data[count:]

    def read(self, offset: int, count: int) -> bytes:
        parts = []
        for position, length in self._runs(offset, count):
            self._file.seek(position)
            parts.append(self._file.read(length))
        return b"".join(parts)

    def release(self) -> None:
        """Its bytes are no longer needed."""


class Spool:
    """One temporary file that holds any number of regions, each of which may grow."""

    def __init__(self, folder: str | None) -> None:
        self._folder = folder
        self._file: IO[bytes] | None = None
        self._size = 0
        self.free_blocks: list[int] = []

    def new_block(self) -> int:
        if self.free_blocks:
            return self.free_blocks.pop()
        self._size += _BLOCK_BYTES
        return self._size - _BLOCK_BYTES

    def new_region(self) -> Region:
        self._file = self._file or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        return _SpooledRegion(self._file, self)

    def close(self) -> None:
        if self._file:
            self._file.close()


class _SpooledRegion(Region):
    def __init__(self, file: File, spool: Spool) -> None:
        super().__init__(file)
        self._spool = spool
        self._blocks: dict[int, int] = {}

    def release(self) -> None:
        self._spool.free_blocks += self._blocks.values()
        self._blocks = {}

    def _runs(self, offset: int, count: int) -> Iterator[tuple[int, int]]:
        end = offset + count
        while offset < end:
            block, within = divmod(offset, _BLOCK_BYTES)
            if block not in self._blocks:
                self._blocks[block] = self._spool.new_block()
            length = min(end - offset, _BLOCK_BYTES - within)
            yield self._blocks[block] + within, length
            offset += length
