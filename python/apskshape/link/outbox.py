"""The sending half of selective repeat.

Packets are joined into one stream of bytes, each after its length. Frames carry pieces of that, so
what is lost can be cut afresh for any mode. Frames never overtake one another, so a piece is lost
once a later frame is reported and the piece is not. That needs no timer, whatever the round trip.
"""

import collections
from collections.abc import Iterator

from .frames import PIECE_OVERHEAD_BYTES, Piece, Report, Span

LENGTH_BYTES = 2
MAX_PACKET_BYTES = 2 ** (8 * LENGTH_BYTES) - 1
# How far sending may run ahead of the first gap: a second of the fastest mode at 10 Mbaud.
WINDOW_BYTES = 8 << 20
# Of pieces that are unreported or lost: 8 s of the shortest frames at 1 Mbaud.
_MOST_PIECES = 4096


def _missing(span: Span, report: Report) -> Iterator[Span]:
    start = max(span.start, report.whole_bytes)
    for run in (*report.runs, Span(span.end, span.end)):
        if start < (end := min(run.start, span.end)):
            yield Span(start, end)
        start = max(start, run.start, run.end)


class Outbox:
    def __init__(self) -> None:
        self._queue: collections.deque[bytes] = collections.deque()
        self._queued_bytes = 0
        self._ends: collections.deque[int] = collections.deque()
        self.restart()

    def restart(self) -> int:
        """Begins a new stream with the packets that wait. Returns how many others it gave up.

        Those may have arrived, so to send them again could deliver them twice.
        """
        given_up = len(self._ends)
        self._ends.clear()
        self._stream, self._start, self._sent = bytearray(), 0, 0
        self._unreported: collections.deque[tuple[int, Span]] = collections.deque()
        self._lost: list[Span] = []
        return given_up

    def add(self, packet: bytes) -> None:
        self._queue.append(len(packet).to_bytes(LENGTH_BYTES) + packet)
        self._queued_bytes += len(self._queue[-1])

    @property
    def _end(self) -> int:
        return self._start + len(self._stream)

    @property
    def waiting_bytes(self) -> int:
        """Those that are yet to be sent, or to be sent again."""
        lost = sum(span.end - span.start for span in self._lost)
        return self._queued_bytes + self._end - self._sent + lost

    @property
    def unconfirmed_packets(self) -> int:
        return len(self._queue) + len(self._ends)

    def _new_span(self, most_bytes: int) -> Span:
        end = min(self._sent + most_bytes, self._start + WINDOW_BYTES)
        while self._queue and self._end < end:
            self._queued_bytes -= len(self._queue[0])
            self._stream += self._queue.popleft()
            self._ends.append(self._end)
        start, self._sent = self._sent, min(end, self._end)
        return Span(start, self._sent)

    def _lost_span(self, most_bytes: int) -> Span:
        start, end = self._lost.pop(0)
        if start + most_bytes < end:
            self._lost.insert(0, Span(start + most_bytes, end))
        return Span(start, min(end, start + most_bytes))

    def fill(self, frame_number: int, room_bytes: int) -> tuple[tuple[Piece, ...], bool]:
        """A frame's pieces, with what was lost first, and whether any of them is a repeat."""
        pieces, has_repeats = [], False
        while (room_bytes := room_bytes - PIECE_OVERHEAD_BYTES) > 0:
            if len(self._unreported) >= _MOST_PIECES:
                break
            has_repeats |= bool(self._lost)
            span = self._lost_span(room_bytes) if self._lost else self._new_span(room_bytes)
            if span.start == span.end:
                break
            data = bytes(self._stream[span.start - self._start : span.end - self._start])
            pieces.append(Piece(span.start, data))
            self._unreported.append((frame_number, span))
            room_bytes -= len(data)
        return tuple(pieces), has_repeats

    def take_report(self, report: Report) -> None:
        if not self._start <= report.whole_bytes <= self._sent:
            return
        doubtful = self._lost
        while self._unreported and self._unreported[0][0] <= report.newest_frame:
            doubtful.append(self._unreported.popleft()[1])
        self._lost = sorted(gap for span in doubtful for gap in _missing(span, report))
        if len(self._lost) > _MOST_PIECES:
            self._lost = [Span(self._lost[0].start, max(span.end for span in self._lost))]
        del self._stream[: report.whole_bytes - self._start]
        self._start = report.whole_bytes
        while self._ends and self._ends[0] <= self._start:
            self._ends.popleft()
