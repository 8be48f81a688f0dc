"""Puts received segments in their places in a file, and keeps account of what is missing."""

import bisect
from dataclasses import dataclass, field
from typing import Any, Protocol


class Output(Protocol):
    def seekable(self) -> bool: ...
    def seek(self, offset: int, /) -> int: ...
    def write(self, data: bytes, /) -> int: ...


@dataclass
class _Stream:
    """One transmission, which starts at `base` in the output."""

    base: int
    length: int | None = None
    # The starts and ends of the ranges received, in one rising list.
    bounds: list[int] = field(default_factory=list)

    @property
    def extent(self) -> int:
        return self.bounds[-1] if self.bounds else 0

    def add(self, start: int, end: int) -> None:
        first, last = bisect.bisect_left(self.bounds, start), bisect.bisect_right(self.bounds, end)
        self.bounds[first:last] = [start] * (first % 2 == 0) + [end] * (last % 2 == 0)

    def gaps(self) -> list[tuple[int, int | None]]:
        edges = [0, *self.bounds]
        pairs = zip(edges[:-1:2], edges[1::2], strict=True)
        inner: list[tuple[int, int | None]] = [
            (self.base + a, self.base + b) for a, b in pairs if a < b
        ]
        return inner + ([(self.base + self.extent, None)] if self.length is None else [])


class Reassembler:
    """Writes transmissions one after another. Transport packets are written as they come.

    In a file, lost bytes are zeros, and a repeat of the transmission fills them in. In a pipe they
    are left out.
    """

    def __init__(self, output: Output) -> None:
        self._output = output
        self._streams: dict[int, _Stream] = {}
        self._end = 0
        self.kinds: set[str] = set()
        self.bytes_written = 0

    def add(self, segment: Any) -> None:
        self.kinds.add(segment.kind)
        data = segment.data
        if segment.kind == "ts":
            self._write(self._end, data)
        if segment.kind != "bytes":
            return
        stream = self._streams.setdefault(segment.stream, _Stream(self._end))
        start, end = segment.offset, segment.offset + len(data)
        if start < stream.extent:
            had = bisect.bisect_right(stream.bounds, start) % 2 == 1
            if had or end > stream.extent or not self._output.seekable():
                return
        elif stream.base + stream.extent != self._end:
            return  # a later transmission lies where this would go
        self._write(stream.base + start, data)
        stream.add(start, end)
        if segment.last:
            stream.length = end

    def _write(self, position: int, data: bytes) -> None:
        if self._output.seekable():
            self._output.seek(position)
        self._output.write(data)
        self._end = max(self._end, position + len(data))
        self.bytes_written += len(data)

    def gaps(self) -> list[tuple[int, int | None]]:
        """The missing (start, end) ranges. An end is None where the last frame never came."""
        return [gap for stream in self._streams.values() for gap in stream.gaps()]

    @property
    def complete(self) -> bool:
        """Whether there is a byte stream, and each one is whole."""
        return bool(self._streams) and not self.gaps()
