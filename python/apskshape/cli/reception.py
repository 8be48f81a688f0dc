"""One run of the receiver for `rx`, from a radio or a recording."""

import argparse
import collections
import contextlib
import math
import time
from collections.abc import Generator, Sequence
from typing import Any

from ..coding.mode import Mode
from ..modem import Frame, Receiver, carriers
from ..modem.air import ROLLOFF
from ..modem.delivery import Delivery
from ..modem.diagnosis import Survey
from ..modem.outcomes import Outcome
from ..modem.receiver import Scout
from ..modem.remarks import counted
from ..modem.watcher import Setup, Watcher
from ..radios.devices import Radio
from ..recordings import formats
from ..recordings.reader import Given, Reader
from ..recordings.samples import RAW, Recording, as_symbols
from ..support import files
from ..support.arrays import StoredSamples, Symbols
from ..support.background import Prefetch
from ..support.cores import local_cores
from ..support.errors import Failure, InputError
from ..support.signals import holding_signals, stopping_gently
from . import console, radio_options, signal_options
from .progress import Progress

# How long a radio's signal may be gone before rx stops.
_QUIET_SECONDS = 3.0
# A gap in the samples this long is a pause, in which the last frame is decoded without its margin.
_PAUSE_SECONDS = 0.05
_SURVEY_SECONDS = 0.5
_READ_BYTES = 1 << 20


def _read(path: str, named: str | None) -> Generator[Recording | bytes, None, None]:
    """Each recording in the file, followed by the bytes of its samples."""
    with formats.open_recordings(path, named) as recordings:
        for recording in recordings:
            yield recording
            try:
                while data := recording.file.read(_READ_BYTES):
                    yield data
            except OSError as error:  # as a Failure, it lets rx keep what has come
                raise Failure(f"cannot read {path}: {error.strerror or error}") from None


def threads_of(args: argparse.Namespace) -> int:
    return args.threads or min(local_cores(), 16)


class Reception:
    """Feeds the delivery and the watchers, shows the status, and knows when to stop."""

    def __init__(
        self,
        args: argparse.Namespace,
        modes: list[Mode],
        delivery: Delivery,
        watchers: Sequence[Watcher] = (),
    ) -> None:
        self._args, self._modes, self._watchers = args, modes, watchers
        self._delivery, self._account, self._data = delivery, delivery.account, delivery.data
        self._progress = Progress(args)
        # A player or a window needs a recording at its own speed. A pipe has a pace of its own.
        is_file = args.source is not None and not files.is_stream(args.source)
        self._is_paced = is_file and bool(delivery.forward or args.gui)
        # A write to a pipe may wait for ever, so Ctrl-C must be able to break it off.
        self._may_block = bool(args.out and not delivery.forward and files.is_stream(args.out))
        # Only a report waits for the frames, and it should measure the link and not the CPU.
        self._may_lag = not (args.out or args.gui or args.status_json or args.live)
        self._started_at, self._signal_seconds = time.monotonic(), 0.0
        self._stopped, self._recordings = False, 0
        self._modem: Receiver | None = None
        self._outcomes: collections.deque[Outcome] = collections.deque()
        self._recording: Recording | None = None
        self._reader: Reader | None = None
        self._symbol_rate: float | None = None
        self._heard_at, self._last_snr_db = self._now(), math.nan
        self._survey = Survey()

    def _now(self) -> float:
        """In seconds. A radio's time is its samples, however late they are read."""
        return self._signal_seconds if self._args.radio else time.monotonic()

    def _start(
        self, sps: float, rolloff: float, sample_rate: float | None, again: bool = False
    ) -> None:
        args, recording = self._args, self._recording
        self._symbol_rate = sample_rate / sps if sample_rate else None
        self._sample_seconds = 1 / (sample_rate or radio_options.DEFAULT_RATE)
        frequency_hz = recording.frequency_hz if recording else args.freq
        note = recording.description if recording else None
        tune = self._tune(sps, sample_rate)
        setup = Setup(
            self._recordings, sps, rolloff, sample_rate, frequency_hz, note, tune, args.gold
        )
        for watcher in self._watchers:
            watcher.start(setup)
        self._modem = Receiver(
            sps,
            rolloff,
            self._modes,
            max_iterations=args.iterations,
            threads=threads_of(args),
            live=args.live or (args.radio is not None and not self._may_lag),
            tune=tune,
            gold=args.gold,
            stream=args.stream,
            bbframes=args.bbframes,
            on_frame=self._tell if self._watchers else None,
            on_outcome=self._outcomes.append,
        )
        self._outcomes.clear()
        self._account.follow(self._modem, replaces=again)

    def _tell(self, frame: Frame) -> None:
        for watcher in self._watchers:
            watcher.add_frame(frame)

    def _tune(self, sps: float, sample_rate: float | None) -> float | None:
        """In symbol rates."""
        offset_hz = self._args.tune
        if not offset_hz:
            return offset_hz
        if sample_rate is None:
            raise InputError("--tune needs the recording's sample rate too; add --rate")
        if abs(offset_hz) > sample_rate / 2:
            raise InputError(
                f"--tune is {offset_hz:g} Hz, and the samples reach only {sample_rate / 2:g} Hz "
                "each way; give the signal's offset from the centre, not its frequency"
            )
        return offset_hz / sample_rate * sps

    def _deliver(self) -> None:
        if self._outcomes:
            with contextlib.nullcontext() if self._may_block else holding_signals():
                while self._outcomes:
                    self._delivery.add(self._outcomes.popleft())

    def _push(self, samples: StoredSamples) -> None:
        assert self._modem
        # A frame that Ctrl-C kept from a watcher would count as lost on the air.
        with holding_signals() if self._watchers else contextlib.nullcontext():
            for watcher in self._watchers:
                watcher.add_samples(as_symbols(samples))
            self._modem.push(samples)
        self._signal_seconds += len(samples) * self._sample_seconds
        if len(samples) and self._modem.is_in_frame():  # which may outlast the timeout
            self._heard_at = self._now()
        self._deliver()

    def _play(self, samples: StoredSamples) -> None:
        """Pushes them no faster than they were recorded."""
        step = max(1, round(_PAUSE_SECONDS / self._sample_seconds))
        for start in range(0, len(samples), step):
            time.sleep(max(0, self._started_at + self._signal_seconds - time.monotonic()))
            self._push(samples[start : start + step])
            if self._should_stop():
                return

    def _flush(self, is_end: bool) -> None:
        if not self._modem:
            return
        if self._reader and len(rest := self._reader.flush()):
            self._push(rest)
        self._modem.finish() if is_end else self._modem.pause()
        self._deliver()

    def drain(self) -> None:
        """Ends the input, and keeps its last frames."""
        self._flush(is_end=True)

    def survey(self) -> Survey:
        return self._reader.survey(self._rate) if self._reader else self._survey

    def show_summary(self) -> None:
        self._progress.finish(self._account.status(), self._data.bytes_written, self._symbol_rate)

    def _is_over(self, status: dict[str, Any]) -> bool:
        args = self._args
        if status["snr_db"] != self._last_snr_db and not math.isnan(status["snr_db"]):
            self._heard_at, self._last_snr_db = self._now(), status["snr_db"]
        # A live link or a monitor outlasts a fade. A file or a report has an end to wait for.
        wants_file = bool(args.radio and args.out and not self._delivery.forward)
        wants_report = bool(args.radio and args.report)
        has_begun = (wants_file and self._data.kinds) or (wants_report and status["mode"])
        timeout = args.timeout or (_QUIET_SECONDS if has_begun else math.inf)
        return self._now() - self._heard_at > timeout or (wants_file and self._data.complete)

    def _should_stop(self) -> bool:
        self._stopped |= self._signal_seconds >= (self._args.duration or math.inf)
        if not self._stopped and self._progress.is_due():
            status = self._account.status()
            self._progress.show(status, self._data.bytes_written, self._symbol_rate)
            for watcher in self._watchers:
                watcher.add_status(status)
            self._stopped = self._is_over(status) or any(each.is_done for each in self._watchers)
        return self._stopped

    def _start_radio(self, sample_rate: float) -> None:
        sps = signal_options.sps_of(self._args, sample_rate)
        self._start(sps, self._args.rolloff or ROLLOFF, sample_rate)
        self._survey, self._surveyed_at = Survey(sps, sample_rate), -math.inf

    def _survey_radio(self, samples: Symbols) -> None:
        """Until a header has come, notes what else is there."""
        is_due = self._signal_seconds > self._surveyed_at + _SURVEY_SECONDS
        if is_due and len(samples) >= carriers.FEWEST_SAMPLES and math.isnan(self._last_snr_db):
            found = carriers.strongest(self._survey.carrier, *carriers.find_carriers(samples))
            self._survey, self._surveyed_at = (
                self._survey._replace(carrier=found),
                self._signal_seconds,
            )

    def _goes_on_after(self, samples: Symbols) -> bool:
        self._push(samples)
        self._survey_radio(samples)
        return not (samples.size and self._should_stop())  # or else a stall would pass for silence

    def from_radio(self, radio: Radio) -> None:
        if self._may_lag:
            self._from_backlog(radio)
            return
        with radio.receiving() as stream:
            self._start_radio(stream.sample_rate)
            while (samples := stream.read()) is not None and self._goes_on_after(samples):
                pass
        self.drain()

    def _from_backlog(self, radio: Radio) -> None:
        """The first Ctrl-C ends the recording, and what it holds is still decoded."""
        from ..radios.backlog import MOST_BYTES, Backlog

        with radio.receiving() as stream:
            self._start_radio(stream.sample_rate)
            with (
                contextlib.closing(Backlog(stream, self._args.duration)) as backlog,
                stopping_gently(backlog.stop) as interrupts,
            ):
                while backlog.is_recording and self._goes_on_after(backlog.take()):
                    pass
        if backlog.is_full:
            console.say(f"stopped recording, as decoding is {MOST_BYTES >> 20} MiB behind")
        while not self._stopped and len(backlog):
            self._goes_on_after(backlog.take())
        if interrupts:
            raise KeyboardInterrupt
        if backlog.error:
            raise backlog.error
        self.drain()

    def from_file(self) -> None:
        with contextlib.closing(Prefetch(_read(self._args.source, self._args.format))) as source:
            while not source.ended and not self._should_stop():
                item = source.get(_PAUSE_SECONDS)
                if isinstance(item, Recording):
                    self._close_recording()
                    self._open_recording(item)
                elif item:
                    self._take(item)
                elif not source.ended:
                    self._flush(is_end=False)
            self._close_recording()

    def _open_recording(self, recording: Recording) -> None:
        args = self._args
        self._recording, self._recordings = recording, self._recordings + 1
        self._rate = rate = args.rate or recording.sample_rate
        self._rolloff = rolloff = args.rolloff or recording.rolloff or ROLLOFF
        given = Given(
            recording.encoding,
            signal_options.sps_of(args, rate, recording.sps or 2),
            is_raw=recording.is_raw,
            format_is_firm=bool(args.format),
            sps_is_firm=bool(args.sps or args.symbol_rate or recording.sps),
        )
        named = RAW.get(args.format or "", recording.encoding.dtype)
        if named != recording.encoding.dtype and not formats.overrules(args.source, args.format):
            signal_options.warn_of_ignored(["--format"], "the file's header gives the format")
        self._start(given.sps, rolloff, rate)
        self._reader = Reader(
            given, lambda sps: Scout(sps, rolloff, self._modes, self._tune(sps, rate))
        )

    def _take(self, data: bytes) -> None:
        assert self._reader
        (self._play if self._is_paced else self._push)(self._reader.samples(data))
        self._reconsider(at_end=False)

    def _reconsider(self, at_end: bool) -> None:
        """Until a frame has been good, starts again if there is a better way to read the bytes."""
        assert self._reader
        assert self._modem
        if self._modem.status()["good_frames"]:
            self._reader.confirm()
        if found := self._reader.reconsider(at_end):
            console.say(f"found a signal that reads as {found.options}; going on with that")
            self._start(found.sps, self._rolloff, self._rate, again=True)
            self._take(found.data)

    def _close_recording(self) -> None:
        if not self._reader:
            return
        self.drain()
        self._reconsider(at_end=True)
        self.drain()
        if slips := self._reader.slips:
            console.say(
                f"I and Q were out of step at {counted(slips, 'place')}, as if bytes were dropped "
                "or swapped; found their alignment again"
            )
