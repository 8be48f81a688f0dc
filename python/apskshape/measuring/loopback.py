"""The air test on one radio, whose transmit port reaches its receive port through an attenuator."""

import contextlib
import math
import os
import statistics
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..coding.mode import Mode
from ..modem import Frame, Receiver, Transmitter
from ..modem.watcher import Setup
from ..radios.backlog import Backlog
from ..radios.devices import Radio, duplex
from ..radios.live import Transmitting
from ..support.arrays import Symbols
from ..support.errors import Failure
from . import known_frames
from .gain_search import Hearing
from .log import Log

# Short, and the first to be heard.
_PROBE = "dvbs2-qpsk-1_4-short"
_PROBES_A_STEP = 3
# Longer than samples take through the radio, once they have left its queue.
_FLIGHT_SECONDS = 0.3
_MEASURED_SAMPLES = 1 << 16
# The input counts as clipped if this share of I and Q is this near full scale. The status line
# names clipping from the same share.
_CLIPPED_SHARE, _FULL_SCALE = 0.001, 0.98


class _Script:
    """What is sent, with no break: probes, dummy frames until the recording begins, the test."""

    def __init__(
        self, modes: Sequence[Mode], frames: int, sps: float, rolloff: float, pilots: str | None
    ) -> None:
        run, self._modes, self._probe = int.from_bytes(os.urandom(4)), modes, Mode.preset(_PROBE)
        self._plan = known_frames.Plan.of(modes, frames, 1, pilots, run)
        self.probe_plan = known_frames.Plan.of([self._probe], 1, None, run=run)
        options: dict[str, Any] = {"container": known_frames.CONTAINER, "fill": True}
        self._modem = Transmitter(modes, sps, rolloff, pilots=pilots, **options)
        self._prober = Transmitter(self._probe, sps, rolloff, self._modem.amplitude, **options)
        self.probes_made, self.is_probing, self.is_recorded = 0, True, False

    def __iter__(self) -> Iterator[Symbols]:
        for number, _, payload in known_frames.payloads(self.probe_plan, [self._probe]):
            if not self.is_probing:
                break
            self.probes_made = number + 1
            yield from self._prober.send(payload)
        yield from self._prober.finish()
        while not self.is_recorded:
            yield from self._modem.pause()
        for number, mode, payload in known_frames.payloads(self._plan, self._modes):
            yield from known_frames.send(
                self._modem, mode, payload, number % self._plan.frames == 0
            )
        yield from self._modem.finish()


@contextlib.contextmanager
def _playing(pieces: Iterator[Symbols], stream: Transmitting) -> Iterator[Callable[[], bool]]:
    """Sends in another thread. What it yields tells if all has left, and raises any failure."""
    stopping = threading.Event()

    def play() -> None:
        for samples in pieces:
            if stopping.is_set():
                return
            stream.write(samples)
        stream.finish()

    stream.write(next(pieces))  # so a change of gain waits until the radio has been keyed
    with ThreadPoolExecutor(1) as pool:
        try:
            playing = pool.submit(play)
            yield lambda: playing.done() and playing.result() is None
        finally:
            stopping.set()


def _hears_dummy_frames(receiver: Receiver) -> bool:
    return (status := receiver.status())["locked"] and not status["mode"]


class Loopback:
    """Keys the radio at the transmitter's own gain. Call `listen` as needed, and then `test`.

    `sps_at` gives the samples per symbol for the sample rate that the radio takes.
    """

    def __init__(
        self,
        transmitter: Radio,
        receiver: Radio,
        modes: Sequence[Mode],
        *,
        frames: int,
        pilots: str | None,
        rolloff: float,
        sps_at: Callable[[float], float],
        new_receiver: Callable[[Setup, Callable[[Frame], object]], Receiver],
    ) -> None:
        self._new_receiver = new_receiver
        with contextlib.ExitStack() as stack:
            self._sending, receiving = stack.enter_context(duplex(transmitter, receiver))
            self.gain_range_db, rate = self._sending.gain_range_db, receiving.sample_rate
            self._setup = Setup(0, sps_at(rate), rolloff, rate, receiver.frequency_hz)
            self._script = _Script(
                modes, frames, sps_at(self._sending.sample_rate), rolloff, pilots
            )
            self.backlog = stack.enter_context(contextlib.closing(Backlog(receiving)))
            self._has_sent = stack.enter_context(_playing(iter(self._script), self._sending))
            self._radio = stack.pop_all()
        probe_samples = self._script.probe_plan.entries[0].frame_symbols * self._setup.sps
        self._patience_samples = _FLIGHT_SECONDS * rate + _PROBES_A_STEP * probe_samples

    def close(self) -> None:
        self._radio.close()

    def _take(self) -> Symbols:
        self._has_sent()
        if self.backlog.error:
            raise self.backlog.error
        return self.backlog.take()

    def _follow(
        self, is_enough: Callable[[Receiver], bool], on_frame: Callable[[Frame], object]
    ) -> Symbols:
        """Decodes from now until enough is heard, or no probe comes. Returns the last samples."""
        self.backlog.clear()
        receiver = self._new_receiver(self._setup, on_frame)
        latest, quiet_samples = np.zeros(0, np.complex64), 0
        while not is_enough(receiver) and quiet_samples < self._patience_samples:
            if not self.backlog.is_recording and not self.backlog.error:
                raise Failure("the CPU cannot keep up with the radio; lower the sample rate")
            samples = self._take()
            latest = np.concatenate([latest, samples])[-_MEASURED_SAMPLES:]
            segments = receiver.push(samples) + receiver.pause()
            is_heard = any(self._probe_number(each) is not None for each in segments)
            quiet_samples = 0 if is_heard else quiet_samples + len(samples)
        return latest

    def _probe_number(self, segment: Any) -> int | None:
        stamp = known_frames.read(segment.data)
        return stamp.number if stamp and stamp.plan == self._script.probe_plan else None

    def listen(self, gain_db: float) -> Hearing:
        self._sending.set_gain(gain_db)
        first_number = self._script.probes_made  # earlier ones may have left at the last gain
        levels_db: list[float] = []
        others: list[Frame] = []

        def note(frame: Frame) -> None:
            if not frame.segment:
                return
            if (number := self._probe_number(frame.segment)) is None:
                others.append(frame)
            elif number >= first_number:
                levels_db.append(frame.status["mer_db"])

        latest = self._follow(lambda _: len(levels_db) >= _PROBES_A_STEP, note)
        return Hearing(
            gain_db,
            statistics.median(levels_db) if levels_db else None,
            10 * math.log10(float(np.var(latest)) + 1e-20),
            bool(np.mean(np.abs(latest.view(np.float32)) > _FULL_SCALE) >= _CLIPPED_SHARE),
            bool(others),
        )

    def test(
        self, gain_db: float, log: Log, note: str, on_progress: Callable[[Receiver], object]
    ) -> dict[str, Any]:
        """Sends the test into the log, and closes the radio. Returns the receiver's status."""
        self._sending.set_gain(gain_db)
        self._script.is_probing = False
        self._follow(_hears_dummy_frames, lambda _: None)  # so that no probe is in the report
        log.start(self._setup._replace(note=note))
        receiver = self._new_receiver(self._setup, log.add_frame)
        self._script.is_recorded = True
        while (self.backlog.is_recording or len(self.backlog)) and not log.is_done:
            if self._has_sent():
                self.backlog.stop_within(_FLIGHT_SECONDS)
            if not self.backlog.is_recording:
                self.close()
            log.add_samples(samples := self._take())
            receiver.push(samples)
            on_progress(receiver)
        self.close()
        if self.backlog.error:
            raise self.backlog.error
        receiver.finish()
        return receiver.status()
