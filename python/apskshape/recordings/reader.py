"""Turns one recording's bytes into samples for a receiver, and mends a wrong way of reading it."""

from collections.abc import Callable
from typing import NamedTuple

from ..modem.diagnosis import Survey
from ..modem.receiver import Scout
from ..support.arrays import StoredSamples
from .alignment import Aligner
from .detect import Detector, Finding
from .samples import Encoding

# The search for another format or rate waits for this much, by when a good frame usually ends it.
_HELD_BYTES = 6 << 20


class Given(NamedTuple):
    """How a recording is said to be read."""

    encoding: Encoding
    sps: float
    is_raw: bool
    """Whether nothing in the file itself gives its format."""
    format_is_firm: bool
    sps_is_firm: bool
    """A firm value comes from an option or from metadata, and is never overruled."""


class Reader:
    def __init__(self, given: Given, new_scout: Callable[[float], Scout]) -> None:
        self._given, self._new_scout = given, new_scout
        self._encoding, self.sps = given.encoding, given.sps
        self._aligner = Aligner(self._encoding, new_scout(self.sps))
        self._detector = Detector(
            given.encoding, self.sps, try_formats=given.is_raw, try_rates=True
        )
        self._held: list[bytes] = []
        self._is_detecting, self._is_searched = True, False
        self._bytes, self._better_options = 0, ""

    @property
    def slips(self) -> int:
        """How often it has had to find the samples' alignment."""
        return self._aligner.slips

    def samples(self, data: bytes) -> StoredSamples:
        self._bytes += len(data)
        if self._is_detecting:
            self._held.append(data)
        return self._aligner.feed(data)

    def flush(self) -> StoredSamples:
        return self._aligner.flush()

    def confirm(self) -> None:
        """A frame was good, so the reading is right."""
        if self._is_detecting:
            self._is_detecting, self._held = False, []
            self._detector.stop()

    def reconsider(self, at_end: bool = False) -> Finding | None:
        """A better reading, which is then the reader's. Give it the finding's bytes again."""
        if not self._is_detecting or not (at_end or sum(map(len, self._held)) > _HELD_BYTES):
            return None
        held, self._held = self._held, []
        found = self._detector.feed(b"".join(held))
        if at_end and not found:
            found, self._is_searched = self._detector.finish(), True
        if not found:
            return None
        self._is_detecting, given = False, self._given
        # No option names a byte order, so none contradicts one.
        is_other_format = found.encoding.little_endian != given.encoding
        if (is_other_format and given.format_is_firm) or (
            found.sps != self.sps and given.sps_is_firm
        ):
            self._better_options = found.options
            return None
        self._encoding, self.sps = found.encoding, found.sps
        self._aligner = Aligner(self._encoding, self._new_scout(self.sps))
        return found

    def survey(self, sample_rate: float | None) -> Survey:
        samples = self._bytes // self._encoding.sample_bytes if self._is_searched else None
        return Survey(self.sps, sample_rate, samples, self._detector.carrier, self._better_options)
