"""One run of the receiver for `rx`, from a radio or a recording."""

import argparse
import contextlib
import math
import time
from collections.abc import Generator
from types import SimpleNamespace
from typing import Any

from ..coding.mode import Mode
from ..modem import Reassembler, Receiver
from ..modem import status as status_words
from ..modem.air import ROLLOFF
from ..modem.bbframes import Capture
from ..radios.devices import Radio
from ..recordings import formats
from ..recordings.detect import Detector, Finding
from ..recordings.samples import RAW, Recording
from ..support.arrays import Symbols
from ..support.background import Prefetch
from ..support.cores import local_cores
from ..support.errors import Failure, InputError
from . import signal_options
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


class Reception:
    """Feeds `data`, shows the status line, and knows when to stop."""

    def __init__(self, args: argparse.Namespace, data: Reassembler) -> None:
        self._args, self.data = args, data
        self._line = signal_options.StatusLine(args.quiet)
        self._modes = [Mode.named(name) for name in args.mode]
        self._modem: Receiver | None = None
        self._earlier: dict[str, Any] = {}
        self._symbol_rate: float | None = None
        self._heard_at, self._last_snr_db = time.monotonic(), math.nan
        self.hint = "check the frequency, the rates, the gains and the cables"
        self.ledger = Ledger()
        self._capture = Capture() if args.bbframes and args.out.lower().endswith(".pcap") else None
        self._earlier_streams: list[dict[str, Any]] = []
        self._recordings = self._bytes_read = 0
        # Which of an archive's recordings gave transport packets.
        self.transport_recordings: set[int] = set()

    def _start(self, sps: float, rolloff: float, sample_rate: float | None) -> None:
        args = self._args
        self._symbol_rate = sample_rate / sps if sample_rate else None
        self._modem = Receiver(
            sps,
            rolloff,
            self._modes,
            max_iterations=args.iterations,
            threads=args.threads or min(local_cores(), 16),
            live=args.live or args.radio is not None,
            tune=self._tune(sps, sample_rate),
            gold=args.gold,
            stream=args.stream,
            bbframes=args.bbframes,
        )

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
        self._keep(self._modem.push(samples))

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

    def _words(self, status: dict[str, Any]) -> str:
        phrases = status_words.describe(status, self._symbol_rate)
        found = len(status_words.findings(status)) if status["locked"] else 0
        phrases.insert(len(phrases) - found, f"{self.data.bytes_written:,} bytes")
        return ", ".join(phrases)

    def show_summary(self) -> None:
        status = self.status()
        self._line.finish(self._words(status | {"locked": not math.isnan(status["snr_db"])}))

    def _should_stop(self) -> bool:
        if not self._line.is_due():
            return False
        status, on_air = self.status(), self._args.radio is not None
        self._line.show(self._words(status))
        if status["snr_db"] != self._last_snr_db and not math.isnan(status["snr_db"]):
            self._heard_at, self._last_snr_db = time.monotonic(), status["snr_db"]
        timeout = self._args.timeout or (_QUIET_SECONDS if on_air and self.data.kinds else math.inf)
        return time.monotonic() - self._heard_at > timeout or (on_air and self.data.complete)

    def from_radio(self, radio: Radio) -> None:
        with radio.receiving() as stream:
            sps = signal_options.sps_of(self._args, stream.sample_rate)
            self._start(sps, self._args.rolloff or ROLLOFF, stream.sample_rate)
            self._heard_at = time.monotonic()
            while (samples := stream.read()) is not None:
                self._push(samples)
                if samples.size and self._should_stop():  # or else a stall would pass for silence
                    break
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
        self._push(self._encoding.decode(joined))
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
        rate_known = args.sps or args.symbol_rate or recording.sps
        if (found.encoding != self._encoding and args.format) or (
            found.sps != self._sps and rate_known
        ):
            self.hint = f"the format or the rate is wrong; use {found.options}"
            return
        signal_options.say(f"found a signal that reads as {found.options}; going on with that")
        self._encoding, self._sps, self._partial = found.encoding, found.sps, b""
        self._start(found.sps, self._rolloff, self._rate)
        self._take(found.data)
