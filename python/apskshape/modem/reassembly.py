"""Puts received segments in their places in a file, and keeps account of what is missing."""

import bisect
from dataclasses import dataclass, field
from typing import Any, Protocol


class Output(Protocol):
    def seekable(self) -> bool: ...
    def seek(self, offset: int, /) -> int: ...
    def write(self, data: bytes, /) -> int: ...
    def read(self, count: int, /) -> bytes: ...


@dataclass
class _Stream:
    """One transmission, which starts at `base` in the output."""

    base: int
    length: int | None = None
    # Another transmission has come with the same number, which is taken from the first frame.
    has_twin: bool = False
    # The starts and ends of the ranges received, in one rising list.
    bounds: list[int] = field(default_factory=list)

    @property
    def extent(self) -> int:
        return self.bounds[-1] if self.bounds else 0

    def add(self, start: int, end: int) -> None:
        first, last = bisect.bisect_left(self.bounds, start), bisect.bisect_right(self.bounds, end)
        self.bounds[first:last] = [start] * (first % 2 == 0) + [end] * (last % 2 == 0)

    def received_within(self, start: int, end: int) -> list[tuple[int, int]]:
        first = bisect.bisect_right(self.bounds, start) // 2 * 2
        near = self.bounds[first : (bisect.bisect_left(self.bounds, end) + 1) // 2 * 2]
        return [(max(a, start), min(b, end)) for a, b in zip(near[::2], near[1::2], strict=True)]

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
    are left out, and a repeat is another transmission.
    """

    def __init__(self, output: Output) -> None:
        self._output = output
        self._streams: list[_Stream] = []
        self._by_number: dict[int, _Stream] = {}
        self._end = 0
        self.kinds: set[str] = set()
        self.bytes_written = 0

    def add(self, segment: Any) -> None:
        self.kinds.add(segment.kind)
        data = segment.data
        if segment.kind == "ts":
            self._write(self._end, data)
        elif segment.kind == "bytes":
            self._place(self._stream_of(segment), segment.offset, data, segment.last)

    def _stream_of(self, segment: Any) -> _Stream:
        stream = self._by_number.get(segment.stream)
        if stream is None or (not self._output.seekable() and segment.offset < stream.extent):
            stream = self._by_number[segment.stream] = _Stream(self._end)
            self._streams.append(stream)
        return stream

    def _place(self, stream: _Stream, start: int, data: bytes, last: bool) -> None:
        end = start + len(data)
        if stream.length is not None and (end > stream.length or (last and end < stream.length)):
            stream.has_twin = True
        # A repeat may be cut into frames differently, so compare it piece by piece.
        repeated = stream.received_within(start, end)
        for low, high in repeated:
            self._output.seek(stream.base + low)
            stream.has_twin |= self._output.read(high - low) != data[low - start : high - start]
        if stream.has_twin or (end > stream.extent and stream.base + stream.extent != self._end):
            return  # or a later transmission lies where this would go
        self.bytes_written -= sum(high - low for low, high in repeated)
        self._write(stream.base + start, data)
        stream.add(start, end)
        if last:
            stream.length = end

    def _write(self, position: int, data: bytes) -> None:
        if self._output.seekable():
            self._output.seek(position)
        self._output.write(data)
        self._end = max(self._end, position + len(data))
        self.bytes_written += len(data)

    def gaps(self) -> list[tuple[int, int | None]]:
        """The missing (start, end) ranges. An end is None where the last frame never came."""
        return [gap for stream in self._streams for gap in stream.gaps()]

    @property
    def complete(self) -> bool:
        """Whether there is a byte stream, and each one is whole."""
        return bool(self._streams) and not self.gaps()

    @property
    def has_twins(self) -> bool:
        """Whether a transmission was left out, because it began just like an earlier one."""
        return any(stream.has_twin for stream in self._streams)
