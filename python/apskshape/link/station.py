"""One end of a two-way link: the protocol, on the modem."""

import math
import random
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..modem import Frame, Receiver, Transmitter, bbframes
from ..modem.air import AMPLITUDE, ROLLOFF, largest_amplitude, preset_mode
from ..modem.outcomes import FAILED
from ..modem.thresholds import ladder
from ..support.arrays import Symbols, byte_array, sample_array, whole
from ..support.errors import InputError
from ..support.records import real, text
from . import rungs
from .adviser import Reading
from .outbox import MAX_PACKET_BYTES
from .protocol import Protocol

SYMBOL_RATES = (1e3, 1e8)
# 2 GiB.
_MOST_SAMPLES = 1 << 28
# The first of the SYNC values that ETSI EN 302 307-1, 5.1.6 leaves to private use.
_SYNC = 0xB9


class Station:
    """Carries packets both ways, once and in order, in the fastest modes that the air allows.

    It has no device and no clock: its time is the samples that pass through it. So call `transmit`
    and `receive` all the time, in pieces of some milliseconds. One thread may transmit while
    another receives, and any may send.

    Only stations with the same `pair`, which is any text, talk to each other. `rx_sps` is for a
    receiver at another sample rate. `tune` is where the peer's signal is, to within half a symbol
    rate, or None for anywhere. A station draws random names, which a `seed` makes repeatable;
    every station, and every restart of one, then needs a seed of its own.
    """

    def __init__(
        self,
        symbol_rate: float,
        sps: float = 2,
        *,
        pair: str = "",
        rolloff: float = ROLLOFF,
        rx_sps: float | None = None,
        tune: float | None = 0,
        threads: int = 1,
        seed: int | None = None,
    ) -> None:
        self.symbol_rate = real(symbol_rate, "symbol_rate")
        if not SYMBOL_RATES[0] <= self.symbol_rate <= SYMBOL_RATES[1]:
            raise InputError(f"the symbol rate is {self.symbol_rate:g} baud; use 1e3 to 1e8")
        self._tx_sps = real(sps, "sps")
        self._rx_sps = self._tx_sps if rx_sps is None else real(rx_sps, "rx_sps")
        self._rung = rungs.most_robust()
        self._heard: list[Frame] = []
        self._receiver = Receiver(
            self._rx_sps,
            rolloff,
            threads=threads,
            tune=tune,
            bbframes=True,
            on_frame=self._heard.append,
            symbols=False,
        )
        # The level must not move with the mode. Of all rungs, these have the lowest limits.
        limit = largest_amplitude(map(preset_mode, ladder("shaped2")), rolloff)
        self.amplitude = min(AMPLITUDE, limit)
        self._transmitter = Transmitter(
            preset_mode(self._rung.name), sps, rolloff, self.amplitude, payload="bbframes"
        )
        chance = random.Random(None if seed is None else whole(seed, "seed"))
        self._protocol = Protocol(self.symbol_rate, text(pair, "pair").encode(), chance)
        self._lock = threading.Lock()
        self._frame: Iterator[Symbols] = iter(())
        self._unsent: Symbols = np.zeros(0, np.complex64)
        self._sent_samples = self._received_samples = 0

    def send(self, packet: Any) -> bool:
        """Queues up to 65,535 bytes. Returns False if the queue, of about 100 ms, has no room.

        The packet waits through any outage. It can be lost only if the far station restarts, and
        then `status` counts that in `downs` and `lost_packets`.
        """
        if len(data := byte_array(packet)) > MAX_PACKET_BYTES:
            raise InputError(
                f"the packet has {len(data):,} bytes, and the limit is {MAX_PACKET_BYTES:,}; "
                "split it"
            )
        with self._lock:
            return self._protocol.send(data.tobytes())

    def _next_frame(self) -> Iterator[Symbols]:
        with self._lock:
            rung, data = self._protocol.next_frame()
        if rung != self._rung:
            self._transmitter.set_mode(preset_mode(rung.name))
            self._rung = rung
        return self._transmitter.send(bbframes.generic_frame(data, _SYNC))

    def transmit(self, count: int) -> Symbols:
        """Exactly `count` samples. A frame is made only when its first sample is needed."""
        if not 0 <= (count := whole(count, "count")) <= _MOST_SAMPLES:
            raise InputError(f"count is {count}; ask for 0 to {_MOST_SAMPLES:,} samples")
        samples, done = np.empty(count, np.complex64), 0
        while done < count:
            if (more := self._unsent if len(self._unsent) else next(self._frame, None)) is None:
                self._frame = self._next_frame()
                continue
            part, self._unsent = more[: count - done], more[count - done :]
            samples[done : done + len(part)] = part
            done += len(part)
            self._sent_samples += len(part)
            with self._lock:
                self._protocol.pass_time(sent_symbols=self._sent_samples / self._tx_sps)
        return samples

    def _take(self, frame: Frame) -> list[bytes]:
        self._protocol.pass_time(received_symbols=frame.time_symbols + frame.length_symbols)
        status = frame.status
        levels = (status["snr_db"], status["mer_db"]) if status["locked"] else (math.nan, math.nan)
        reading = Reading(frame.mode, frame.length_symbols, *levels)
        if frame.segment:
            return self._protocol.hear(frame.segment.data[bbframes.HEADER_BYTES :], reading)
        if frame.fate in FAILED:
            self._protocol.miss(reading)
        return []

    def receive(self, samples: ArrayLike) -> list[bytes]:
        """The packets that the samples complete. It waits for the decoder."""
        array = sample_array(samples)
        self._receiver.push(array)
        self._receiver.wait()
        self._received_samples += len(array)
        with self._lock:
            packets = [packet for frame in self._heard for packet in self._take(frame)]
            self._heard.clear()
            self._protocol.pass_time(received_symbols=self._received_samples / self._rx_sps)
        return packets

    def status(self) -> dict[str, Any]:
        """Whether the link is `up`, how many `downs` it has had, and `round_trip_seconds`.

        It `hears` its "peer", a "caller" that seeks one, only "others", or "nothing".

        With `tx_` and `rx_` for each way: the fastest `mode` that is allowed now, the `rate_bps`
        that it would carry, `esn0_db`, and how many frames had `repeats`. What is not known is NaN.
        `rx_packets` and `rx_bytes` were delivered. Of the packets to send, `refused_packets` found
        no room, `unconfirmed_packets` are on their way, and `lost_packets` may not have arrived
        before the far station restarted.
        """
        with self._lock:
            return self._protocol.status()
