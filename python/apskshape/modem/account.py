"""Adds up the receiver's outcomes. The status, the exit status and the report all read this.

A frame that fails does not say whose it was. So the trouble between two good frames waits for the
second, whose numbers or CRC show whether its own stream has lost anything there. What no stream
claims was another transmission.
"""

import collections
import math
from dataclasses import dataclass, field
from typing import Any

from .outcomes import FAILED, UNREADABLE, Fate, Outcome
from .receiver import Receiver

# As many as the deframer follows.
_MOST_STREAMS = 64
# What the receiver measures of the shortest frame, in symbols. Less than that at the end of the
# input is a piece of a frame.
_LEAST_LAST_STRAY = 800


@dataclass
class Trouble:
    """What came in place of good frames."""

    failed: int = 0
    unreadable: int = 0
    absent: int = 0
    strays: int = 0
    """Stretches of signal that no frame explains."""
    overlaps: int = 0

    def __add__(self, other: "Trouble") -> "Trouble":
        return Trouble(*(n + vars(other)[key] for key, n in vars(self).items()))

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def jumps(self) -> bool:
        """Whether the signal was other than whole frames, as if samples were cut or repeated."""
        return bool(self.strays or self.overlaps) and not self.absent

    @property
    def frames(self) -> int:
        """The fewest that it stands for. The rest of a frame that failed may seem stray too."""
        return self.failed + self.unreadable + self.absent or min(self.strays, 1)


@dataclass
class _Transmission:
    unclaimed: Trouble
    """The account's, when it was last heard."""
    frames: int = 0
    ended: bool = False


@dataclass
class Totals:
    fates: collections.Counter[Any] = field(default_factory=collections.Counter)
    lost: collections.Counter[str] = field(default_factory=collections.Counter)
    """Frames, for each kind of payload but files, whose bytes have numbers."""
    unreadable: int = 0
    """Frames beside such a payload."""
    jumps: int = 0
    """Places where frames with no numbers may be missing."""
    of_other_streams: int = 0
    """Lost frames that the chosen input stream did not need."""
    unclaimed: Trouble = field(default_factory=Trouble)
    """Between transmissions, or between frames that follow one another."""
    between_repeats: Trouble = field(default_factory=Trouble)
    before_files: Trouble = field(default_factory=Trouble)
    after_files: Trouble = field(default_factory=Trouble)
    longest_file: int = 0
    """In frames."""
    has_repeats: bool = False
    inputs_with_stream: int = 0
    """Recordings that had transport packets or baseband frames."""
    last_unreadable: Any = None
    last_failed_mode_id: int = -1


class Account:
    """Give `add` to each Receiver as its `on_outcome`, and the Receiver to `follow`."""

    def __init__(self) -> None:
        self.totals = Totals()
        self._receiver: Receiver | None = None
        self._earlier_status: dict[str, Any] = {}
        self._earlier_streams: list[dict[str, Any]] = []
        self._earlier_fates: collections.Counter[Any] = collections.Counter()
        self._transmissions: dict[tuple[int, int], _Transmission] = {}
        self._last_file: tuple[bytes, Trouble] | None = None
        self._start_input()

    def _start_input(self) -> None:
        self._pending, self._kind, self._has_stream = Trouble(), "", False

    def follow(self, receiver: Receiver, *, replaces: bool = False) -> None:
        """With `replaces`, the last receiver had misread its input, and had no good frame."""
        if replaces:
            self.totals.fates = self._earlier_fates.copy()
        elif self._receiver:
            self._earlier_status, self._earlier_streams = self.status(), self.streams()
            self._earlier_fates = self.totals.fates.copy()
        self._receiver = receiver
        self._start_input()

    def status(self) -> dict[str, Any]:
        """The latest estimates, and the counts of all the receivers so far."""
        now, earlier = (self._receiver or Receiver()).status(), self._earlier_status
        if not earlier:
            return now
        counts = [key for key in now if key.endswith(("_frames", "_packets", "_pdus"))]
        latest = earlier if math.isnan(now["snr_db"]) else now
        return latest | {key: now[key] + earlier[key] for key in counts}

    def streams(self) -> list[dict[str, Any]]:
        """The input streams of all the receivers so far."""
        merged: dict[int | None, dict[str, Any]] = {}
        for stream in self._earlier_streams + (self._receiver.streams() if self._receiver else []):
            before = merged.get(stream["number"], {})
            merged[stream["number"]] = (
                stream
                | {key: stream[key] + before.get(key, 0) for key in ("frames", "breaks")}
                | {"taken": stream["taken"] or before.get("taken", False)}
            )
        return list(merged.values())

    def add(self, outcome: Outcome) -> None:
        fate, gap, totals = outcome.fate, outcome.gap, self.totals
        totals.fates[fate] += 1
        if any(gap):
            strays = int(gap.stray_symbols > (_LEAST_LAST_STRAY if outcome.ends_input else 0))
            self._pending += Trouble(gap.dropped, 0, gap.absent, strays, gap.overlaps)
        if fate == Fate.delivered:
            self._settle(outcome.segment)
        elif fate in FAILED:
            self._pending.failed += 1
            totals.last_failed_mode_id = outcome.mode_id
        elif fate in UNREADABLE:
            self._pending.unreadable += 1
            totals.last_unreadable = fate
        elif fate == Fate.repeated:  # what was missed on the way back will come again
            self._pending = Trouble()
        elif outcome.ends_input:
            self.end_input()

    def end_input(self) -> None:
        """Settles what came after the last good frame."""
        trouble, totals = self._pending, self.totals
        if self._kind in ("bytes", ""):
            totals.after_files += trouble
        elif trouble.jumps:
            totals.jumps += 1
        else:
            self._lose(self._kind, trouble)
        self._start_input()

    def _lose(self, kind: str, trouble: Trouble) -> None:
        self.totals.lost[kind] += trouble.frames - trouble.unreadable
        self.totals.unreadable += trouble.unreadable

    def _settle(self, segment: Any) -> None:
        trouble, kind, is_first = self._pending, segment.kind, not self._kind
        self._pending, self._kind = Trouble(), kind
        if is_first:  # the signal may have begun at any time before
            trouble.absent = trouble.strays = 0
        if kind in ("bytes", "pdus"):
            self._settle_numbered(segment, trouble, is_first)
            return
        self.totals.inputs_with_stream += not self._has_stream
        self._has_stream = True
        if segment.follows:
            self.totals.of_other_streams += 0 if trouble.jumps else trouble.frames
        elif segment.frames_missing:
            self.totals.lost[kind] += max(0, segment.frames_missing - trouble.unreadable)
            self.totals.unreadable += trouble.unreadable
        elif trouble.jumps:
            self.totals.jumps += 1
        elif kind == "bbframes" or is_first:  # a new transport stream may come after any pause
            self._lose(kind, trouble)
        else:
            self._lose(kind, Trouble(trouble.failed, trouble.unreadable))

    def _settle_numbered(self, segment: Any, trouble: Trouble, is_first: bool) -> None:
        totals, key = self.totals, (segment.container, segment.stream)
        is_latest = key == next(reversed(self._transmissions), None)
        known = self._transmissions.pop(key, None)
        trouble.absent = 0  # a pause may be as long as some number of frames
        totals.lost["pdus"] += segment.frames_missing if segment.kind == "pdus" else 0
        starts_again = bool(known and known.ended and segment.offset == 0)
        if is_first and segment.kind == "pdus" and not trouble.jumps:
            self._lose("pdus", trouble)
        elif known and not segment.follows and not starts_again:
            totals.unclaimed = min(totals.unclaimed, known.unclaimed, key=lambda t: t.frames)
        elif not trouble or (not known and segment.offset > 0 and segment.kind == "bytes"):
            pass  # a file's missing start is listed by itself
        elif is_first and segment.kind == "bytes":
            totals.before_files += trouble
        elif is_latest and starts_again and segment.kind == "bytes":
            totals.between_repeats += trouble
        elif not (is_latest and segment.follows and trouble.jumps):
            totals.unclaimed += trouble

        frames = known.frames + 1 if known and segment.follows else 1
        totals.longest_file = max(totals.longest_file, frames)
        totals.has_repeats |= bool(known) and segment.offset == 0
        if segment.last and segment.kind == "bytes":
            self._end_file(segment.digest)
        self._transmissions[key] = _Transmission(totals.unclaimed, frames, segment.last)
        if len(self._transmissions) > _MOST_STREAMS:
            del self._transmissions[next(iter(self._transmissions))]

    def _end_file(self, digest: bytes | None) -> None:
        """From a pipe, each repeat has a number of its own. Only its hash shows that it is one."""
        totals = self.totals
        if self._last_file and self._last_file[0] == digest:
            before, now = vars(self._last_file[1]), vars(totals.unclaimed)
            totals.between_repeats += Trouble(*(max(0, n - before[key]) for key, n in now.items()))
            totals.unclaimed, totals.has_repeats = self._last_file[1], True
        self._last_file = (digest, totals.unclaimed) if digest else None
