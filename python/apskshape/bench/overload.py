"""A probe of a live receiver that is offered more than it can decode."""

import itertools
import time
from collections.abc import Iterator, Mapping

import numpy as np

from ..coding.mode import Mode
from ..modem import Receiver, Transmitter, find_headers
from ..modem.air import air_mode
from ..modem.channel import Channel
from ..recordings.samples import RAW, Encoding
from ..support.arrays import StoredSamples
from .timing import on_cores

LOAD = 1.25
_LOAD_AFTER = 0.5
_LOOP_FRAMES = 48


def looped_frames(mode: Mode, esn0_db: float, frames: int) -> list[StoredSamples]:
    """Frames in white noise, as cs8 at 2 samples per symbol. The first can follow the last."""
    sender = Transmitter(mode, stream_id=0)
    data = np.random.default_rng(0).bytes((frames + 2) * air_mode(mode).payload_bytes)
    clean = np.concatenate(list(sender.send(data)))
    first, second = (round(2 * header.time) for header in find_headers(clean)[:2])
    loop = np.concatenate(list(Channel(esn0_db, amplitude=sender.amplitude).stream([clean])))
    cs8 = Encoding(RAW["cs8"])
    return np.split(cs8.view(cs8.encode(loop[first:][: frames * (second - first)])), frames)


def _offer(receiver: Receiver, frames: Iterator[StoredSamples], rate: float) -> Iterator[float]:
    """Pushes `rate` frames a second. Yields the time since the start after each."""
    start = time.perf_counter()
    for sent, frame in enumerate(frames):
        time.sleep(max(start + sent / rate - time.perf_counter(), 0))
        receiver.push(frame)
        yield time.perf_counter() - start


def _losses(receiver: Receiver) -> int:
    status = receiver.status()
    return int(status["failed_frames"] + status["dropped_frames"] + status["missed_frames"])


class OverloadProbe:
    """Finds the rate that two threads keep up with, offers more for `frames`, and then less."""

    def __init__(self, name: str, esn0_db: float, frames: int) -> None:
        self._loop = looped_frames(Mode.named(name), esn0_db, min(frames, _LOOP_FRAMES))
        self._frames = frames

    def _capacity(self, source: Iterator[StoredSamples]) -> float:
        receiver, count = Receiver(threads=2), max(self._frames // 4, 1)
        start = 0.0
        for _ in range(2):  # the first time builds the tables
            start = time.perf_counter()
            for frame in itertools.islice(source, count):
                receiver.push(frame)
            receiver.wait()
        return count / (time.perf_counter() - start)

    def __call__(self) -> Mapping[str, float]:
        source = itertools.cycle(self._loop)
        with on_cores(2):
            capacity = self._capacity(source)
            receiver = Receiver(threads=2, live=True)
            *_, took = _offer(receiver, itertools.islice(source, self._frames), LOAD * capacity)
            lost, recovery = _losses(receiver), 0.0
            calm = itertools.islice(source, self._frames // 4)
            for now in _offer(receiver, calm, _LOAD_AFTER * capacity):
                if _losses(receiver) > lost:
                    lost, recovery = _losses(receiver), now
        return {
            "load": self._frames / took / capacity,
            "delivered": 1 - lost / self._frames,
            "recovery_s": recovery,
        }
