"""The link without the modem: frames of bytes in and out, on a time that is counted in symbols.

Both stations send all the time, and every frame starts with its sender's report and advice. So
those overtake all data, and a silence always means that something is wrong.
"""

import collections
import math
import random
from dataclasses import dataclass
from typing import Any

from . import frames, rungs
from .adviser import Adviser, Reading
from .frames import Advice, LinkFrame
from .inbox import Inbox
from .outbox import Outbox
from .pairing import Pairing

QUEUE_SECONDS = 0.1
# With room for only one frame, TCP loses packets and slows down before it has filled it.
_LEAST_QUEUE_FRAMES = 1.5
# The peer counts as unheard after two lost frames and the one that is coming, and this pause.
_UNHEARD_FRAMES, _UNHEARD_SECONDS = 3, 0.05
# A receiver that is given no samples hears nothing either. But they may come in large pieces.
_UNFED_SECONDS = 0.5
# The link is reported down when it has been stuck for this long, or for three of the pauses above.
_DOWN_SECONDS, _DOWN_PAUSES = 1.0, 3
# After this long without its peer, a station takes any other.
_LOYAL_SECONDS = 30
# As for TCP, in RFC 6298.
_ROUND_TRIP_WEIGHT = 1 / 8
_MOST_TIMED_FRAMES = 4096
# The load is a mean over two or three long frames.
_LOAD_SYMBOLS = 100_000


@dataclass
class _Counts:
    downs: int = 0
    refused_packets: int = 0
    lost_packets: int = 0
    tx_repeats: int = 0
    rx_repeats: int = 0
    rx_packets: int = 0
    rx_bytes: int = 0


@dataclass
class _Clocks:
    """The symbols that have passed each way."""

    sent: float = 0
    received: float = 0


def _allowed_by(advice: Advice | None) -> rungs.Allowed:
    return rungs.Allowed.numbered((advice or Advice()).modes)


class Protocol:
    def __init__(self, symbol_rate: float, pair: bytes, chance: random.Random) -> None:
        self._symbol_rate, self._pair = symbol_rate, pair
        self._pairing, self._outbox = Pairing(chance), Outbox()
        self._now, self._counts = _Clocks(), _Counts()
        self._symbols_made, self._load = 0, 0.0
        self._is_up = False
        self._overheard, self._overheard_until = "nothing", 0.0
        self._begin_session()

    def _begin_session(self) -> None:
        self._set_up(False)
        self._counts.lost_packets += self._outbox.restart()
        self._inbox, self._adviser = Inbox(), Adviser(self._symbol_rate)
        self._number = 0
        self._starts: collections.deque[tuple[int, int]] = collections.deque(
            maxlen=_MOST_TIMED_FRAMES
        )
        self._round_trip_symbols = math.nan
        self._latest: LinkFrame | None = None
        self._pause_symbols = 0.0
        self._heard_at = self._flowed_at = _Clocks(-math.inf, -math.inf)

    def _symbols_since(self, then: _Clocks) -> float:
        unfed = self._now.sent - then.sent - _UNFED_SECONDS * self._symbol_rate
        return max(self._now.received - then.received, unfed)

    @property
    def _hears(self) -> bool:
        return self._symbols_since(self._heard_at) <= self._pause_symbols

    @property
    def _is_free(self) -> bool:
        return self._symbols_since(self._heard_at) > _LOYAL_SECONDS * self._symbol_rate

    @property
    def _feedback(self) -> Advice | None:
        """None unless the stations hear each other."""
        return self._latest.advice if self._hears and self._latest and self._latest.hears else None

    def _set_up(self, is_up: bool) -> None:
        self._counts.downs += self._is_up and not is_up
        self._is_up = is_up

    def pass_time(self, sent_symbols: float = 0, received_symbols: float = 0) -> None:
        """Sets either clock, in symbols from the start. Neither goes back."""
        self._now = _Clocks(
            max(self._now.sent, sent_symbols), max(self._now.received, received_symbols)
        )
        if not self._hears:
            self._adviser.forget()
        patience = max(_DOWN_SECONDS * self._symbol_rate, _DOWN_PAUSES * self._pause_symbols)
        if self._symbols_since(self._flowed_at) > patience:
            self._set_up(False)

    def send(self, packet: bytes) -> bool:
        rung = _allowed_by(self._feedback).fastest
        frames_held = max(_LEAST_QUEUE_FRAMES, QUEUE_SECONDS * self._symbol_rate / rung.symbols)
        if self._outbox.waiting_bytes >= frames_held * rung.data_bytes:
            self._counts.refused_packets += 1
            return False
        self._outbox.add(packet)
        return True

    def next_frame(self) -> tuple[rungs.Rung, bytes]:
        """Without feedback it has no data, as that would most likely be lost."""
        feedback, hears = self._feedback, self._hears
        report = self._inbox.report(self._latest.number if self._latest else 0)
        overhead_bytes = frames.overhead_bytes(report)
        wanted_bytes = overhead_bytes + frames.PIECE_OVERHEAD_BYTES + self._outbox.waiting_bytes
        rung = _allowed_by(feedback).choose(wanted_bytes, self._load, self._symbol_rate)
        self._number += 1
        room_bytes = rung.data_bytes - overhead_bytes if feedback else 0
        pieces, has_repeats = self._outbox.fill(self._number, room_bytes)
        self._counts.tx_repeats += has_repeats
        self._starts.append((self._number, self._symbols_made))
        self._symbols_made += rung.symbols
        names, advice = self._pairing.names(not hears, self._is_free), self._adviser.advice
        frame = LinkFrame(names, self._number, hears, report, advice, has_repeats, pieces)
        data = frames.pack(frame, self._pair)
        weight = 1 - math.exp(-rung.symbols / _LOAD_SYMBOLS)
        self._load += weight * (8 * len(data) / rung.symbols - self._load)
        return rung, data

    def miss(self, reading: Reading) -> None:
        """Takes a frame that failed. It may be anyone's, unless the peer has just been heard."""
        if self._hears:
            self._adviser.add(reading, is_good=False)

    def hear(self, data: bytes, reading: Reading) -> list[bytes]:
        """Takes a frame that was decoded, and returns the packets that it completes."""
        frame = frames.unpack(data, self._pair)
        names = frame.names if frame else frames.Names()
        if not self._pairing.is_peers(names):
            self._overhear(names, reading)
        if not (frame and self._pairing.is_peers(names)):
            return []
        if self._latest and frame.number <= self._latest.number:
            return []
        self._note(frame, reading)
        self._outbox.take_report(frame.report)
        packets = [packet for piece in frame.pieces for packet in self._inbox.add(piece)]
        self._counts.rx_repeats += frame.has_repeats
        self._counts.rx_packets += len(packets)
        self._counts.rx_bytes += sum(map(len, packets))
        return packets

    def _overhear(self, names: frames.Names, reading: Reading) -> None:
        self._overheard = "caller" if self._pairing.is_call(names) else "others"
        self._overheard_until = self._now.received + _UNHEARD_FRAMES * reading.symbols
        if self._pairing.consider(names, not self._hears, self._is_free):
            self._begin_session()

    def _note(self, frame: LinkFrame, reading: Reading) -> None:
        self._latest, self._heard_at = frame._replace(pieces=()), self._now
        self._adviser.add(reading, is_good=True)
        coming = (*self._adviser.allowed, rungs.most_robust())
        longest = max(reading.symbols, *(rung.symbols for rung in coming))
        self._pause_symbols = _UNHEARD_FRAMES * longest + _UNHEARD_SECONDS * self._symbol_rate
        if frame.hears:
            self._flowed_at = self._now
            self._set_up(True)
            self._time_round_trip(frame.report.newest_frame)

    def _time_round_trip(self, reported: int) -> None:
        while self._starts and self._starts[0][0] <= reported:
            number, start = self._starts.popleft()
            if number == reported:
                taken, mean = self._now.sent - start, self._round_trip_symbols
                mean = taken if math.isnan(mean) else mean
                self._round_trip_symbols = mean + _ROUND_TRIP_WEIGHT * (taken - mean)

    def _direction(self, side: str, advice: Advice | None) -> dict[str, Any]:
        rung = _allowed_by(advice).fastest
        overhead_bytes = frames.overhead_bytes(frames.Report()) + frames.PIECE_OVERHEAD_BYTES
        frames_a_second = self._symbol_rate / rung.symbols
        return {
            f"{side}_mode": rung.name,
            f"{side}_esn0_db": math.nan if not advice or advice.esn0_db is None else advice.esn0_db,
            f"{side}_rate_bps": 8 * (rung.data_bytes - overhead_bytes) * frames_a_second,
        }

    def status(self) -> dict[str, Any]:
        round_trip_symbols = self._round_trip_symbols if self._is_up else math.nan
        overheard = self._overheard if self._now.received < self._overheard_until else "nothing"
        return {
            "up": self._is_up,
            "hears": "peer" if self._hears else overheard,
            **self._direction("tx", self._feedback),
            **self._direction("rx", self._adviser.advice),
            "round_trip_seconds": round_trip_symbols / self._symbol_rate,
            "unconfirmed_packets": self._outbox.unconfirmed_packets,
            **vars(self._counts),
        }
