"""Puts received segments in their places in a file, and keeps account of what is missing."""

import array
import bisect
import collections
import hashlib
from collections.abc import Iterator
from typing import Any

from .spool import File, Region, Spool

Gap = tuple[int, int | None]

_TRANSPORT = (0, 0)
_CHUNK_BYTES = 1 << 20
# How many repeats' own numbers are remembered, for frames of theirs that come late.
_MOST_ALIASES = 256


class _Stream:
    """One transmission, or one run of transport packets. In a pipe it has no `store`."""

    def __init__(self, key: tuple[int, int], store: Region | None) -> None:
        self.key, self.store = key, store
        self.length: int | None = 0 if key == _TRANSPORT else None
        self.digest: bytes | None = None
        # Another transmission with other bytes has come under the same number.
        self.has_twin = False
        # The starts and ends of the ranges received, in one rising list.
        self.bounds: list[int] = []
        self._hash, self._hashed = hashlib.sha256(), 0

    @property
    def extent(self) -> int:
        return self.bounds[-1] if self.bounds else 0

    @property
    def size(self) -> int:
        return sum(self.bounds[1::2]) - sum(self.bounds[::2])

    @property
    def lacks_last_byte(self) -> bool:
        """A last frame with nothing but the hash gives the length, and may follow a lost one."""
        return self.extent > 0 and self.bounds[-2] == self.extent

    def _received_within(self, start: int, end: int) -> list[tuple[int, int]]:
        first = bisect.bisect_right(self.bounds, start) // 2 * 2
        near = self.bounds[first : (bisect.bisect_left(self.bounds, end) + 1) // 2 * 2]
        return [(max(a, start), min(b, end)) for a, b in zip(near[::2], near[1::2], strict=True)]

    def chunks(self, start: int = 0, end: int | None = None) -> Iterator[tuple[int, bytes]]:
        """The offsets and bytes of all that is stored from `start` on, and before `end`."""
        if not self.store:
            return
        for low, high in self._received_within(start, self.extent if end is None else end):
            for offset in range(low, high, _CHUNK_BYTES):
                yield offset, self.store.read(offset, min(_CHUNK_BYTES, high - offset))

    def leads_to(self, segment: Any) -> bool:
        return self.length is None and segment.offset >= self.extent

    def contradicts(self, start: int, data: bytes, last: bool) -> bool:
        end = start + len(data)
        if self.length is not None and (end > self.length or (last and end < self.length)):
            return True
        # A repeat may be cut into frames differently, so compare it range by range.
        return (last and end < self.extent) or any(
            self.store and self.store.read(low, high - low) != data[low - start : high - start]
            for low, high in self._received_within(start, end)
        )

    def add(self, start: int, data: bytes) -> None:
        end = start + len(data)
        if self.store:
            self.store.write(start, data)
        first, last = bisect.bisect_left(self.bounds, start), bisect.bisect_right(self.bounds, end)
        self.bounds[first:last] = [start] * (first % 2 == 0) + [end] * (last % 2 == 0)
        if start == self._hashed and self.key[0] > 1:
            self._add_to_hash(data)

    def fill_from(self, repeat: "_Stream") -> None:
        """Takes only what is missing. What has come already may be in the hash, so it must stay."""
        self.has_twin |= repeat.has_twin
        for start, end in self._holes():
            for offset, data in repeat.chunks(start, end):
                self.add(offset, data)

    def _add_to_hash(self, data: bytes) -> None:
        self._hash.update(data)
        self._hashed += len(data)

    def _holes(self) -> list[Gap]:
        edges = [0, *self.bounds]
        pairs = zip(edges[:-1:2], edges[1::2], strict=True)
        inner: list[Gap] = [(a, b) for a, b in pairs if a < b]
        return inner + ([(self.extent, None)] if self.length is None else [])

    @property
    def is_corrupt(self) -> bool:
        """Whether every byte has come, and yet they are not what the transmitter hashed."""
        if self.key[0] < 2 or self._holes():
            return False
        for _, data in self.chunks(self._hashed):
            self._add_to_hash(data)
        return self._hash.digest() != self.digest

    def gaps(self) -> list[Gap]:
        return [(0, self.extent)] if self.is_corrupt else self._holes()


class _Past:
    """All that need be known of the transmissions that have left a pipe."""

    def __init__(self) -> None:
        self.extent = self.size = 0
        self.is_corrupt = self.has_twin = self.lacks_digest = False
        self._edges = array.array("q")  # an open end is -1

    def add(self, stream: _Stream) -> None:
        for start, end in stream.gaps():
            self._edges.extend([self.extent + start, -1 if end is None else self.extent + end])
        self.extent, self.size = self.extent + stream.extent, self.size + stream.size
        self.is_corrupt |= stream.is_corrupt
        self.has_twin |= stream.has_twin
        self.lacks_digest |= not stream.digest

    def gaps(self) -> list[Gap]:
        pairs = zip(self._edges[::2], self._edges[1::2], strict=True)
        return [(start, None if end < 0 else end) for start, end in pairs]


class Reassembler:
    """Writes transmissions one after another, in the order in which they were first heard.

    In a file, lost bytes are zeros, and a repeat of the transmission fills them in. The first
    transmission is written as it comes. Later ones wait in a temporary file in `spool_folder` until
    `finish`, because an earlier one may still grow.

    In a pipe, everything is written as it comes. Lost bytes are left out, and a repeat is another
    transmission. Frames that were only heard twice are written once.
    """

    def __init__(self, output: File, spool_folder: str | None = None) -> None:
        self._output, self._spool = output, Spool(spool_folder)
        self._streams: list[_Stream] = []
        self._by_key: dict[tuple[int, int], _Stream] = {}
        self._by_digest: dict[bytes, _Stream] = {}
        self._aliases: collections.deque[tuple[int, int]] = collections.deque()
        self._past = _Past()
        self.kinds: set[str] = set()

    def add(self, segment: Any) -> None:
        self.kinds.add(segment.kind)
        if segment.kind == "pdus" or self._is_too_late(segment):
            return
        data, transport = segment.data, segment.kind in ("ts", "bbframes")
        key = _TRANSPORT if transport else (getattr(segment, "container", 1), segment.stream)
        stream = self._stream_of(key, segment)
        if not stream.store:
            self._output.write(data)
        if transport:
            stream.add(stream.extent, data)
            return
        stream.has_twin |= stream.contradicts(segment.offset, data, segment.last)
        if stream.has_twin:
            return
        stream.add(segment.offset, data)
        if segment.last:
            stream.length, stream.digest = stream.extent, getattr(segment, "digest", None)
            self._join_repeat(stream)

    def _is_too_late(self, segment: Any) -> bool:
        """Whether its place in a pipe has passed, and no new pass is under way."""
        if self._output.seekable() or segment.kind != "bytes" or not self._streams:
            return False
        latest = self._streams[-1]
        is_own = latest.key == (getattr(segment, "container", 1), segment.stream)
        is_behind = is_own and latest.length is None and 0 < segment.offset < latest.extent
        is_behind = is_behind and segment.offset + len(segment.data) <= latest.extent
        return getattr(segment, "repeated", False) or is_behind

    def _stream_of(self, key: tuple[int, int], segment: Any) -> _Stream:
        latest = self._streams[-1] if self._streams else None
        if key != _TRANSPORT and self._output.seekable():
            if key in self._by_key:
                return self._by_key[key]
        elif latest and latest.key == key and (key == _TRANSPORT or latest.leads_to(segment)):
            return latest
        if not self._output.seekable():
            if latest:
                self._past.add(latest)
            self._streams = [_Stream(key, None)]
            return self._streams[0]
        store = self._spool.new_region() if latest else Region(self._output)
        self._streams.append(stream := _Stream(key, store))
        self._by_key[key] = stream
        return stream

    def _join_repeat(self, stream: _Stream) -> None:
        """From a pipe, each repeat has its own number. Only its hash shows that it is one."""
        if not stream.store or stream.digest is None:
            return
        other = self._by_digest.setdefault(stream.digest, stream)
        if other is stream:
            return
        first, second = sorted((stream, other), key=self._streams.index)
        first.fill_from(second)
        self._streams.remove(second)
        self._by_digest[stream.digest] = first
        self._by_key |= {key: first for key, known in self._by_key.items() if known is second}
        assert second.store
        second.store.release()
        self._aliases.append(second.key)
        if len(self._aliases) > _MOST_ALIASES:
            self._by_key.pop(self._aliases.popleft(), None)

    def _placed(self) -> Iterator[tuple[int, _Stream]]:
        base = self._past.extent
        for stream in self._streams:
            yield base, stream
            base += stream.extent

    def finish(self) -> None:
        """Writes the transmissions after the first. Add nothing after this."""
        for base, stream in list(self._placed())[1:]:
            for offset, data in stream.chunks():
                Region(self._output).write(base + offset, data)
        for base, stream in self._placed():
            if stream.store and stream.lacks_last_byte:
                Region(self._output).write(base + stream.extent - 1, b"\0")
        self.gaps()  # the hashes need the spool
        self._spool.close()

    @property
    def bytes_written(self) -> int:
        return self._past.size + sum(stream.size for stream in self._streams)

    def gaps(self) -> list[Gap]:
        """The missing (start, end) ranges. An end is None where the last frame never came."""
        return self._past.gaps() + [
            (base + start, None if end is None else base + end)
            for base, stream in self._placed()
            for start, end in stream.gaps()
        ]

    @property
    def complete(self) -> bool:
        """Whether there is a byte stream, and each one is whole."""
        return "bytes" in self.kinds and not self.gaps()

    @property
    def verified(self) -> bool:
        """Whether all of it is whole, and matches the transmitter's SHA-256."""
        has_digests = all(stream.digest for stream in self._streams)
        return self.complete and has_digests and not self._past.lacks_digest

    @property
    def is_corrupt(self) -> bool:
        """Whether a transmission failed its hash. All its bytes then count as missing."""
        return self._past.is_corrupt or any(stream.is_corrupt for stream in self._streams)

    @property
    def has_twins(self) -> bool:
        """Whether a transmission was left out, because it had the number of an earlier one."""
        return self._past.has_twin or any(stream.has_twin for stream in self._streams)
