"""The frames of a test signal. Each carries the whole plan, so one tells of all that were lost.

docs/measuring.md gives the format.
"""

import hashlib
import itertools
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..coding.mode import Mode
from ..modem import Transmitter
from ..modem.air import air_mode, pilot_layout
from ..support.arrays import Symbols
from ..support.errors import InputError

MAGIC = b"APSKTEST"
VERSION = 1
# Version 2 would take room in the last frame for a hash, which known frames do not need.
CONTAINER = 1
MOST_MODES = 255
MOST_FRAMES = 1_000_000
MOST_PASSES = 1_000_000

# Magic, version, run, frame number, frames in each mode, passes (0 has no end), modes.
_HEAD = struct.Struct(">8sBIQIIB")
_ENTRY = struct.Struct(">HI")
_MOST_FRAME_SYMBOLS = 1 << 24
_MOST_FRAME_NUMBER = 1 << 48


class Entry(NamedTuple):
    mode_id: int
    frame_symbols: int


@dataclass(frozen=True)
class Plan:
    """A pass is `frames` frames in each mode in turn. Frames are numbered on through the passes."""

    entries: tuple[Entry, ...]
    frames: int
    passes: int | None
    """None goes on until it is stopped."""
    run: int = 0

    @classmethod
    def of(
        cls,
        modes: Sequence[Mode],
        frames: int,
        passes: int | None = 1,
        pilots: str | None = None,
        run: int = 0,
    ) -> "Plan":
        if not 1 <= frames <= MOST_FRAMES:
            raise InputError(f"a test has 1 to {MOST_FRAMES:,} frames in each mode, not {frames:,}")
        if passes is not None and not 1 <= passes <= MOST_PASSES:
            raise InputError(f"a test has 1 to {MOST_PASSES:,} passes, not {passes:,}")
        framed = [air_mode(mode, pilots) for mode in modes]
        for mode, each in zip(modes, framed, strict=True):
            room = min(MOST_MODES, max(0, each.payload_bytes - _HEAD.size) // _ENTRY.size)
            if len(modes) > room:
                raise InputError(
                    f"each test frame lists every mode, and one of {mode.name} has room for "
                    f"{room}; test fewer modes at a time, or leave that one out"
                )
        layout = pilot_layout(pilots)
        entries = (
            Entry(each.id, each.frame_symbols_with(layout) if pilots else each.frame_symbols)
            for each in framed
        )
        return cls(tuple(entries), frames, passes, run)

    @property
    def pass_frames(self) -> int:
        return self.frames * len(self.entries)

    @property
    def total_frames(self) -> int | None:
        return self.passes and self.passes * self.pass_frames

    def index_of(self, number: int) -> int:
        """Which of the entries is a frame's."""
        return number // self.frames % len(self.entries)

    def counts_before(self, number: int) -> list[int]:
        """For each entry, how many of its frames have a lower number."""
        passes, rest = divmod(number, self.pass_frames)
        return [
            passes * self.frames + min(self.frames, max(0, rest - index * self.frames))
            for index in range(len(self.entries))
        ]

    def start_symbols(self, number: int) -> int:
        """How long after the first frame this one starts."""
        counts = zip(self.counts_before(number), self.entries, strict=True)
        return sum(count * entry.frame_symbols for count, entry in counts)

    def number_at(self, time_symbols: float) -> int:
        """The frame that is being sent this long after the first began. Before that, it is 0."""
        passes, rest = divmod(max(0, time_symbols), self.start_symbols(self.pass_frames))
        number = int(passes) * self.pass_frames
        for entry in self.entries:
            whole = min(self.frames, int(rest // entry.frame_symbols))
            number, rest = number + whole, rest - whole * entry.frame_symbols
            if whole < self.frames:
                break
        return number

    def payload(self, number: int, size: int) -> bytes:
        fields = (self.run, number, self.frames, self.passes or 0, len(self.entries))
        head = _HEAD.pack(MAGIC, VERSION, *fields)
        head += b"".join(_ENTRY.pack(*entry) for entry in self.entries)
        return head + hashlib.shake_128(head).digest(size - len(head))


class Stamp(NamedTuple):
    plan: Plan
    number: int


def read(payload: bytes) -> Stamp | None:
    """None unless every byte is that of a test frame."""
    if len(payload) < _HEAD.size or not payload.startswith(MAGIC):
        return None
    _, _, run, number, frames, passes, count = _HEAD.unpack_from(payload)
    listed = payload[_HEAD.size : _HEAD.size + count * _ENTRY.size]
    if not count or len(listed) < count * _ENTRY.size:
        return None
    plan = Plan(tuple(map(Entry._make, _ENTRY.iter_unpack(listed))), frames, passes or None, run)
    is_sound = (
        1 <= frames <= MOST_FRAMES
        and passes <= MOST_PASSES
        and number < (plan.total_frames or _MOST_FRAME_NUMBER)
        and all(0 < entry.frame_symbols < _MOST_FRAME_SYMBOLS for entry in plan.entries)
    )
    is_known = is_sound and payload == plan.payload(number, len(payload))
    return Stamp(plan, number) if is_known else None


def is_newer(payload: bytes) -> bool:
    """Whether it says that it is a test frame of a later release."""
    return payload.startswith(MAGIC) and payload[len(MAGIC) :][:1] > bytes([VERSION])


def payloads(plan: Plan, modes: Sequence[Mode]) -> Iterator[tuple[int, Mode, bytes]]:
    """Each frame's number and mode, and the bytes that just fill it."""
    sizes = [air_mode(mode).payload_bytes for mode in modes]
    for number in itertools.islice(itertools.count(), plan.total_frames):
        index = plan.index_of(number)
        yield number, modes[index], plan.payload(number, sizes[index])


def send(modem: Transmitter, mode: Mode, payload: bytes, is_new_mode: bool) -> Iterator[Symbols]:
    # A full frame leaves when the next byte comes, so that byte must go ahead of the new mode.
    yield from modem.send(payload[:1])
    if is_new_mode:
        modem.set_mode(mode)
    yield from modem.send(payload[1:])
