"""The receiving half of selective repeat: pieces in any order, to packets once and in order."""

from dataclasses import dataclass

from .frames import MOST_RUNS, Piece, Report, Span
from .outbox import LENGTH_BYTES, WINDOW_BYTES


@dataclass
class _Run:
    start: int
    data: bytearray

    @property
    def end(self) -> int:
        return self.start + len(self.data)


class Inbox:
    def __init__(self) -> None:
        # The first has the start of the next packet, if anything. A gap follows each.
        self._runs = [_Run(0, bytearray())]

    def report(self, newest_frame: int) -> Report:
        first, *later = self._runs
        return Report(newest_frame, first.end, tuple(Span(run.start, run.end) for run in later))

    def add(self, piece: Piece) -> list[bytes]:
        """The packets that it completes. One that there is no room for goes unreported."""
        whole_bytes = self._runs[0].end
        start = max(piece.offset, whole_bytes)
        new = _Run(start, bytearray(piece.data[start - piece.offset :]))
        if not new.data or new.end > whole_bytes + WINDOW_BYTES:
            return []
        runs: list[_Run] = []
        for run in sorted([*self._runs, new], key=lambda run: run.start):
            if runs and run.start <= runs[-1].end:
                runs[-1].data += run.data[runs[-1].end - run.start :]
            else:
                runs.append(run)
        if len(runs) <= 1 + MOST_RUNS:  # or else it touched none, and they are as they were
            self._runs = runs
        return self._whole_packets()

    def _whole_packets(self) -> list[bytes]:
        first, packets = self._runs[0], []
        while (size := LENGTH_BYTES + int.from_bytes(first.data[:LENGTH_BYTES])) <= len(first.data):
            packets.append(bytes(first.data[LENGTH_BYTES:size]))
            del first.data[:size]
            first.start += size
        return packets
