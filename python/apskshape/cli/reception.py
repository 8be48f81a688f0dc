"""One run of the receiver for `rx`, from a radio or a recording."""

import argparse
import contextlib
import math
import time
from collections.abc import Callable, Generator, Sequence
from types import SimpleNamespace
from typing import Any

from ..coding.mode import Mode
from ..modem import Frame, Reassembler, Receiver
from ..modem.air import ROLLOFF
from ..modem.bbframes import Capture
from ..modem.watcher import Setup, Watcher
from ..radios.devices import Radio
from ..recordings import formats
from ..recordings.detect import Detector, Finding
from ..recordings.samples import RAW, Recording
from ..support import files
from ..support.arrays import Symbols
from ..support.background import Prefetch
from ..support.cores import local_cores
from ..support.errors import Failure, InputError
from ..support.signals import holding_signals, stopping_gently
from . import radio_options, signal_options
from .progress import Progress
from .strays import Ledger

# How long a radio's signal may be gone before rx stops.
_QUIET_SECONDS = 3.0
# A gap in the samples this long is a pause, in which the last frame is decoded without its margin.
_PAUSE_SECONDS = 0.05
_READ_BYTES = 1 << 20
# The search for another format or rate waits for this much, by when a good frame usually ends it.
_HELD_BYTES = 6 << 20
# About the length of a normal 16-APSK frame. A shorter recording may well hold no whole frame.
_FRAME_SYMBOLS = 17_000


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
    """Feeds `data`, `forward` and the watchers, shows the status, and knows when to stop."""

    def __init__(
        self,
        args: argparse.Namespace,
        modes: list[Mode],
        data: Reassembler,
        watchers: Sequence[Watcher] = (),
        forward: Callable[[Any], object] | None = None,
    ) -> None:
        self._args, self._modes, self.data = args, modes, data
        self._watchers, self._forward = watchers, forward
        self._progress = Progress(args)
        # A player or a window needs a recording at its own speed. A pipe has a pace of its own.
        is_file = args.source is not None and not files.is_stream(args.source)
        self._is_paced = is_file and bool(forward or args.gui)
        # Only a report waits for the frames, and it should measure the link and not the CPU.
        self._may_lag = not (args.out or args.gui or args.status_json or args.live)
        self._started_at, self._signal_seconds = time.monotonic(), 0.0
        self._stopped, self.first_data = False, b""
        self._modem: Receiver | None = None
        self._recording: Recording | None = None
        self._earlier: dict[str, Any] = {}
        self._symbol_rate: float | None = None
        self._heard_at, self._last_snr_db = time.monotonic(), math.nan
        self.hint = "check the frequency, the rates, the gains and the cables"
        self.ledger = Ledger()
        is_pcap = (args.out or "").lower().endswith(".pcap")
        self._capture = Capture() if args.bbframes and is_pcap else None
        self._earlier_streams: list[dict[str, Any]] = []
        self._recordings = self._bytes_read = 0
        # Which of an archive's recordings gave transport packets.
        self.transport_recordings: set[int] = set()

    def _start(self, sps: float, rolloff: float, sample_rate: float | None) -> None:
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
        )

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

    def _keep(self, segments: list[Any]) -> None:
        for segment in segments:
            self.first_data = self.first_data or segment.data
            if self._forward:
                self._forward(segment)
            if self._capture:
                self.data.add(
                    SimpleNamespace(kind="bbframes", data=self._capture.wrap(segment.data))
                )
            else:
                self.data.add(segment)
            if segment.kind in ("ts", "bbframes"):
                self.transport_recordings.add(self._recordings)
        self.ledger.add(segments, self.status()["failed_frames"])

    def _push(self, samples: Symbols) -> None:
        assert self._modem
        # A frame that Ctrl-C kept from a watcher would count as lost on the air.
        with holding_signals() if self._watchers else contextlib.nullcontext():
            for watcher in self._watchers:
                watcher.add_samples(samples)
            segments = self._modem.push(samples)
        self._signal_seconds += len(samples) * self._sample_seconds
        self._keep(segments)

    def _play(self, samples: Symbols) -> None:
        """Pushes them no faster than they were recorded."""
        step = max(1, round(_PAUSE_SECONDS / self._sample_seconds))
        for start in range(0, len(samples), step):
            time.sleep(max(0, self._started_at + self._signal_seconds - time.monotonic()))
            self._push(samples[start : start + step])
            if self._should_stop():
                return

    def drain(self) -> None:
        """Ends the input, and keeps its last frames."""
        if self._modem:
            self._keep(self._modem.finish())

    def status(self) -> dict[str, Any]:
        """With the counts of all the recordings so far."""
        now = (self._modem or Receiver()).status()
        counts = {key: n + self._earlier.get(key, 0) for key, n in now.items() if "frames" in key}
        return (self._earlier if self._earlier and math.isnan(now["snr_db"]) else now) | counts

    def streams(self) -> list[dict[str, Any]]:
        """The input streams of all the recordings so far."""
        merged: dict[int | None, dict[str, Any]] = {}
        for stream in self._earlier_streams + (self._modem.streams() if self._modem else []):
            before = merged.get(stream["number"], {})
            counts = ("frames", "breaks")
            merged[stream["number"]] = (
                stream
                | {key: stream[key] + before.get(key, 0) for key in counts}
                | {"taken": stream["taken"] or before.get("taken", False)}
            )
        return list(merged.values())

    def show_summary(self) -> None:
        self._progress.finish(self.status(), self.data.bytes_written, self._symbol_rate)

    def _is_over(self, status: dict[str, Any]) -> bool:
        args = self._args
        if status["snr_db"] != self._last_snr_db and not math.isnan(status["snr_db"]):
            self._heard_at, self._last_snr_db = time.monotonic(), status["snr_db"]
        # A live link or a monitor outlasts a fade. A file or a report has an end to wait for.
        wants_file = bool(args.radio and args.out and not self._forward)
        wants_report = bool(args.radio and args.report)
        has_begun = (wants_file and self.data.kinds) or (wants_report and status["mode"])
        timeout = args.timeout or (_QUIET_SECONDS if has_begun else math.inf)
        return time.monotonic() - self._heard_at > timeout or (wants_file and self.data.complete)

    def _should_stop(self) -> bool:
        self._stopped |= self._signal_seconds >= (self._args.duration or math.inf)
        if not self._stopped and self._progress.is_due():
            status = self.status()
            self._progress.show(status, self.data.bytes_written, self._symbol_rate)
            for watcher in self._watchers:
                watcher.add_status(status)
            self._stopped = self._is_over(status) or any(each.is_done for each in self._watchers)
        return self._stopped

    def _start_radio(self, sample_rate: float) -> None:
        sps = signal_options.sps_of(self._args, sample_rate)
        self._start(sps, self._args.rolloff or ROLLOFF, sample_rate)
        self._heard_at = time.monotonic()

    def _goes_on_after(self, samples: Symbols) -> bool:
        self._push(samples)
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
            signal_options.say(f"stopped recording, as decoding is {MOST_BYTES >> 20} MiB behind")
        while not self._stopped and len(backlog):
            self._goes_on_after(backlog.take())
        if interrupts:
            raise KeyboardInterrupt
        if backlog.error:
            raise backlog.error
        self.drain()

    def from_file(self) -> None:
        with contextlib.closing(Prefetch(_read(self._args.source, self._args.format))) as source:
            opened = False
            while not source.ended and not self._should_stop():
                item = source.get(_PAUSE_SECONDS)
                if isinstance(item, Recording):
                    if opened:
                        self._close_recording()
                        self._earlier, self._earlier_streams = self.status(), self.streams()
                    self._open_recording(item)
                    opened = True
                elif item:
                    self._bytes_read += len(item)
                    self._take(item)
                elif self._modem and not source.ended:
                    self._keep(self._modem.pause())
            if opened:
                self._close_recording()

    def _open_recording(self, recording: Recording) -> None:
        args = self._args
        self._recording, self._encoding, self._partial = recording, recording.encoding, b""
        self._recordings, self._bytes_read = self._recordings + 1, 0
        self._held: list[bytes] = []
        self._rate = args.rate or recording.sample_rate
        self._sps = signal_options.sps_of(args, self._rate, recording.sps or 2)
        self._rolloff = args.rolloff or recording.rolloff or ROLLOFF
        self._start(self._sps, self._rolloff, self._rate)
        is_raw = not recording.format_known or formats.format_of(args.source, args.format) in RAW
        self._detector: Detector | None = Detector(
            recording.encoding, self._sps, try_formats=is_raw, try_rates=True
        )

    def _hint_without_signal(self) -> str:
        samples = self._bytes_read // self._encoding.sample_bytes
        if not samples:
            return "the recording is empty; check the program that made it"
        if samples < _FRAME_SYMBOLS * self._sps:
            return (
                f"the recording is too short: it has {samples:,} samples, and a frame can take "
                f"{_FRAME_SYMBOLS * self._sps:,.0f} or more; record for longer"
            )
        return (
            "the recording shows no signal in any format or at any rate; check the frequency, "
            "the gains and the cables"
        )

    def _take(self, data: bytes) -> None:
        joined = self._partial + data
        self._partial = joined[len(joined) - len(joined) % self._encoding.sample_bytes :]
        (self._play if self._is_paced else self._push)(self._encoding.decode(joined))
        if self._needed_detector():
            self._held.append(data)
            if sum(map(len, self._held)) > _HELD_BYTES:
                self._consult_detector()

    def _consult_detector(self) -> None:
        held, self._held = self._held, []
        if self._detector:
            self._follow(self._detector.feed(b"".join(held)))

    def _needed_detector(self) -> Detector | None:
        if self._detector and self._modem and self._modem.status()["good_frames"]:
            self._detector, self._held = None, []
        return self._detector

    def _close_recording(self) -> None:
        self.drain()
        if self._needed_detector():
            self._consult_detector()
            self.drain()
        if detector := self._needed_detector():
            self.hint = self._hint_without_signal()
            self._follow(detector.finish())
            self.drain()

    def _follow(self, found: Finding | None) -> None:
        """Starts again with a better reading, unless that would overrule an option or metadata."""
        if found is None:
            return
        args, recording, self._detector = self._args, self._recording, None
        rate_known = args.sps or args.symbol_rate or (recording and recording.sps)
        if (found.encoding != self._encoding and args.format) or (
            found.sps != self._sps and rate_known
        ):
            self.hint = f"the format or the rate is wrong; use {found.options}"
            return
        signal_options.say(f"found a signal that reads as {found.options}; going on with that")
        self._encoding, self._sps, self._partial = found.encoding, found.sps, b""
        self._start(found.sps, self._rolloff, self._rate)
        self._take(found.data)
