"""A station in real time: a thread each to transmit, to receive and to take packets."""

import threading
import time
from collections.abc import Callable
from typing import Protocol

from ..support.arrays import Symbols
from .station import Station

# Each piece adds its length to the delay, and costs some tens of microseconds.
_PIECE_SECONDS = 0.005
_TICK_SECONDS = 0.05
# Decoding counts as behind from half of this lag, which is all that a radio's queue holds.
_MOST_LAG_SECONDS = 1.0


class SampleSink(Protocol):
    sample_rate: float

    def write(self, samples: Symbols) -> None:
        """It sets the pace."""


class SampleSource(Protocol):
    sample_rate: float

    def read(self) -> Symbols | None:
        """It returns soon, if need be with no samples. None is the end."""


class PacketPort(Protocol):
    def read(self, seconds: float) -> bytes | None: ...

    def write(self, packet: bytes) -> bool:
        """False if it could not be passed on."""


class Running:
    """It runs until `close`, the end of the samples, or an error.

    A packet that finds the queue full is dropped, as in a router, which is how TCP learns the rate.
    """

    def __init__(
        self, station: Station, sink: SampleSink, source: SampleSource, port: PacketPort
    ) -> None:
        self._station, self._sink, self._source, self._port = station, sink, source, port
        self._ended = threading.Event()
        self._errors: list[Exception] = []
        self._lag_seconds = 0.0
        self.undeliverable_packets = 0
        self._threads = [
            threading.Thread(target=self._repeat, args=(step,), daemon=True)
            for step in (self._transmit, self._receive, self._take_packet)
        ]
        for thread in self._threads:
            thread.start()

    def _repeat(self, step: Callable[[], None]) -> None:
        try:
            while not self._ended.is_set():
                step()
        except Exception as error:
            self._errors.append(error)
            self._ended.set()

    def _transmit(self) -> None:
        self._sink.write(self._station.transmit(round(_PIECE_SECONDS * self._sink.sample_rate)))

    def _receive(self) -> None:
        if (samples := self._source.read()) is None:
            self._ended.set()
            return
        start = time.monotonic()
        for packet in self._station.receive(samples):
            self.undeliverable_packets += not self._port.write(packet)
        lost_seconds = time.monotonic() - start - len(samples) / self._source.sample_rate
        self._lag_seconds = min(max(0, self._lag_seconds + lost_seconds), _MOST_LAG_SECONDS)

    def _take_packet(self) -> None:
        if (packet := self._port.read(_TICK_SECONDS)) is not None:
            self._station.send(packet)

    @property
    def is_behind(self) -> bool:
        return self._lag_seconds > _MOST_LAG_SECONDS / 2

    def has_ended(self, seconds: float) -> bool:
        """Waits that long for it. Raises the first error of any thread."""
        has_ended = self._ended.wait(seconds)
        if self._errors:
            raise self._errors[0]
        return has_ended

    def close(self) -> None:
        self._ended.set()
        for thread in self._threads:
            thread.join()
