"""The chunks of a WAV file: RIFF, its big-endian RIFX, RF64 and BW64 (EBU Tech 3306), and Wave64.

A data chunk's size is often wrong: it wraps at 4 GiB, and a recorder that is killed or writes to a
pipe never fills it in. So the samples end at their stated size only if a chunk or the end of the
file is there. Reading too much costs a moment of noise, and too little loses frames.
"""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass

from ..support.errors import InputError
from .source import Source

_WRAP = 1 << 32
_TAIL_BYTES = 1 << 16
MOST_CHUNK_BYTES = 1 << 24

_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9_ ]{3}")
_NOTES = re.compile(rb"LIST|auxi|id3 |ID3 |cue |bext|iXML|axml|JUNK|junk|PAD |PEAK|fact|smpl|_PMX")
_ESSENTIALS = (b"data", b"fmt ", b"kiwi", b"ds64")


@dataclass(frozen=True)
class _Layout:
    head: struct.Struct  # a chunk's name and size
    counted: int = 0  # the bytes of the head that the size includes
    alignment: int = 2
    form: bytes = b"WAVE"


_LITTLE = _Layout(struct.Struct("<4sI"))
# Wave64 names a chunk by a GUID, which begins with the usual four letters.
_WAVE64 = _Layout(struct.Struct("<4s12xQ"), 24, 8, b"wave")
_LAYOUTS = {
    **dict.fromkeys((b"RIFF", b"RF64", b"BW64"), _LITTLE),
    b"RIFX": _Layout(struct.Struct(">4sI")),
    b"riff": _WAVE64,
}


def is_wave(source: Source) -> bool:
    """Whether a WAV file starts here. Looks no further ahead than it must."""
    if not any(magic.startswith(source.peek(1)) for magic in _LAYOUTS):
        return False
    layout = _LAYOUTS.get(source.peek(4))
    return bool(layout and source.peek(layout.head.size + 4)[layout.head.size :] == layout.form)


class Chunks:
    """Walks through the WAV file that starts at the source's position."""

    def __init__(self, source: Source) -> None:
        if not is_wave(source):
            raise InputError("this is not a WAV file; name its real format with --format")
        self._source, self._layout = source, _LAYOUTS[source.peek(4)]
        self.order = self._layout.head.format[0]
        self._long_data_bytes: int | None = None
        self._padding = 0
        self._start = source.position
        _, size = self._layout.head.unpack(source.take(self._layout.head.size))
        self._stated_end = source.position + size - self._layout.counted
        source.skip(16 if self._layout is _WAVE64 else 4)

    def _head_at(self, offset: int) -> tuple[bytes, int] | None:
        head = self._layout.head
        ahead = self._source.peek(offset + head.size)[offset:]
        if len(ahead) < head.size:
            return None
        name, size = head.unpack(ahead)
        return name, max(0, size - self._layout.counted)

    def _is_chunk(self, offset: int) -> bool:
        name, size = self._head_at(offset) or (b"", 0)
        if name in _ESSENTIALS or _NOTES.fullmatch(name):
            return True
        if name in _LAYOUTS:
            return False
        # Samples can spell a name by chance, so an unknown one must also fit in the file.
        room = (self._stated_end - self._source.position) % _WRAP
        return bool(_NAME.fullmatch(name)) and size < min(room, MOST_CHUNK_BYTES)

    def next(self, *, maybe_samples: bool = False) -> tuple[bytes, int] | None:
        """Enters the next chunk, and gives its name and size. None if there is no chunk here."""
        # Some writers leave out the padding after a chunk of odd size.
        offset = next((at for at in (self._padding, 0) if self._is_chunk(at)), None)
        if offset is None and maybe_samples:
            return None
        offset = self._padding if offset is None else offset
        if (head := self._head_at(offset)) is None:
            return None
        self._source.take(offset + self._layout.head.size)
        name, size = head
        if name == b"ds64" and len(sizes := self._source.peek(16)) == 16:
            whole, self._long_data_bytes = struct.unpack("<QQ", sizes)
            self._stated_end = self._start + 8 + whole
        if name == b"data" and size == _WRAP - 1 and self._long_data_bytes is not None:
            size = self._long_data_bytes
        self._padding = -size % self._layout.alignment
        return name, size

    def _start_of_last_notes(self) -> float:
        """Where the chunks that end the file begin, found from its end. A pipe cannot tell."""
        source, head = self._source, self._layout.head
        if source.length is None:
            return math.inf
        here = source.position
        first = max(here, source.length - _TAIL_BYTES)
        source.seek(first)
        tail = source.take(_TAIL_BYTES)
        source.seek(here)
        starts = {len(tail)}
        for match in reversed(list(_NOTES.finditer(tail[: max(0, len(tail) - head.size + 4)]))):
            size = head.unpack_from(tail, match.start())[1] - self._layout.counted
            end = match.start() + head.size + size
            if starts & {end, end + -size % self._layout.alignment}:
                starts.add(match.start())
        return first + min(starts) if len(starts) > 1 else math.inf

    def runs(self, size: int) -> Iterator[float]:
        """The runs of samples from the data chunk just entered, until this WAV file ends."""
        source, end = self._source, self._start_of_last_notes()
        while True:
            yield max(0, min(size, end - source.position))
            in_data = True
            while source.position < end and (chunk := self.next(maybe_samples=True)):
                if chunk[0] == b"data":
                    size = chunk[1]
                    break
                source.skip(chunk[1])
                in_data = False
            else:
                if not in_data:
                    source.take(self._padding)
                is_whole = not in_data and source.position == self._stated_end
                if is_whole or source.position >= end or not self._head_at(0) or is_wave(source):
                    return
                size = _WRAP
