"""Finds the bad frames that belong to no transmission of which `rx` has heard a part."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_DIGEST_BYTES = 32


class Strays(NamedTuple):
    words: str
    may_be_a_repeat: bool


@dataclass
class _Pass:
    """One sending of a file, as far as it was heard."""

    end: int = 0
    frames: int = 0
    ended: bool = False
    holes_bytes: list[int] = field(default_factory=list)


class Ledger:
    """A bad frame does not say whose it is, so this counts the places where one could belong."""

    def __init__(self) -> None:
        self._passes: dict[tuple[int, int], list[_Pass]] = {}
        self._lengths: dict[tuple[int, int], int] = {}
        self._digests: set[bytes] = set()
        self._frame_bytes = 1
        self._has_repeats = False
        self._failed = self._failed_before_data = 0

    def add(self, segments: list[Any], failed_frames: int) -> None:
        """The segments that have just come, and the count of failed frames after them."""
        for segment in segments:
            if segment.kind == "bytes":
                self._add(segment)
                self._failed_before_data = self._failed
        self._failed = failed_frames

    def _add(self, segment: Any) -> None:
        key, size = (segment.container, segment.stream), len(segment.data)
        passes = self._passes.setdefault(key, [_Pass()])
        if passes[-1].ended or segment.offset < passes[-1].end:
            passes.append(_Pass())
        now = passes[-1]
        if segment.offset > now.end:
            now.holes_bytes.append(segment.offset - now.end)
        now.end, now.frames, now.ended = segment.offset + size, now.frames + 1, segment.last
        self._frame_bytes = max(self._frame_bytes, size)
        self._has_repeats |= len(passes) > 1 or segment.digest in self._digests
        if segment.last:
            self._lengths[key] = now.end
        if segment.digest:
            self._digests.add(segment.digest)

    def _places(self) -> float:
        """How many frames are missing from the passes. A file with no end may lack any number."""
        if self._passes.keys() - self._lengths.keys():
            return math.inf
        holes_bytes = []
        for key, passes in self._passes.items():
            for each in passes:
                rest = max(0, self._lengths[key] - each.end) + _DIGEST_BYTES
                holes_bytes += each.holes_bytes + [rest] * (not each.ended)
        return sum(math.ceil(size / self._frame_bytes) for size in holes_bytes)

    def strays(self, status: Mapping[str, Any]) -> Strays | None:
        failed, unreadable = status["failed_frames"], status["foreign_frames"]
        count = failed + unreadable - self._places()
        if count <= 0:
            return None
        longest = max((p.frames for passes in self._passes.values() for p in passes), default=0)
        # Failures ahead of good data may be any number of tries at it. After it, allow for one.
        fits = not unreadable and min(count, failed - self._failed_before_data) <= longest
        frames = "1 frame" if count == 1 else f"{count} frames"
        what = "could not be read" if unreadable else "failed"
        if fits or self._has_repeats:
            words = "that may have been a repeat, or another transmission"
        else:
            words = "another transmission seems to be lost"
        if unreadable:
            words += "; if its mode is your own, give the mode's file with --mode"
        return Strays(
            f"{frames} outside the received data {what}: {words}", fits or self._has_repeats
        )
