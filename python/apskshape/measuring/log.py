"""All that a report needs to keep of a reception."""

import array
import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..modem import Frame
from ..modem.outcomes import Fate
from ..modem.watcher import Setup, Watcher
from ..support.arrays import Symbols
from . import known_frames
from .phase_noise import Capture
from .spectrum import Spectrum
from .tape import Recent, Tape

# About 200 MB of rows.
MOST_FRAMES = 1_000_000

ESTIMATES = (
    *("snr_db", "mer_db", "cfo_cycles_per_symbol", "clock_ppm", "inverted", "rolloff"),
    *("iterations", "phase_noise_rad", "impulse_share"),
)
# Only a frame that was surveyed has these.
FINDINGS = (
    *("echo_db", "echo_spread_symbols", "tones", "tone_db"),
    *("iq_image_db", "compression_db", "clipped_share"),
)
# A row for each frame that was found. `run` indexes `Log.runs`; it and `number` are -1 unless it
# is a good test frame. `missed` is how many the receiver knew to be absent just before it,
# and `absent` how many would fit the time before it.
_OWN = (
    "time",
    "length",
    "mode_id",
    "good",
    "locked",
    "surveyed",
    "missed",
    "absent",
    "cut_short",
    "run",
    "number",
)
ROW = np.dtype([(name, "f8") for name in (*_OWN, *ESTIMATES, *FINDINGS)])

Rows = NDArray[Any]

_SYMBOLS_A_MODE = 100_000
_MOST_PATH_SETS = 1000
_MOST_SPECIMENS = 300
_MOST_CAPTURED_SAMPLES = 1 << 21
_EXCERPT_SYMBOLS, _MOST_EXCERPT_SAMPLES = 4096, 1 << 23
# Each of the first frames is examined, and then ever fewer, so that a long run is covered too.
_FIRST_SPECTRA = 16


class Specimen(NamedTuple):
    """A good frame, kept to be compared with what was sent."""

    mode_id: int
    baseband: bytes
    symbols: Symbols
    capture: Capture | None


class Take:
    """One recording, or one session with a radio. Times are in symbols from its start."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.recent = setup, Recent()
        self.tape: Tape | None = None
        self._excerpts: list[Symbols] = []
        self._excerpt_samples = 0
        self._values = array.array("d")

    def append(self, values: list[float]) -> None:
        self._values.extend(values)

    def add_excerpt(self, samples: Symbols) -> None:
        """Of a frame, for the spectrum. That is worked out later, as a radio cannot wait for it."""
        if self._excerpt_samples > _MOST_CAPTURED_SAMPLES:
            samples = samples[: round(_EXCERPT_SYMBOLS * self.setup.sps)].copy()
        if self._excerpt_samples < _MOST_EXCERPT_SAMPLES:
            self._excerpts.append(samples)
            self._excerpt_samples += len(samples)

    @functools.cached_property
    def spectrum(self) -> Spectrum:
        """Ask for it only after the last frame."""
        spectrum = Spectrum(self.setup.sps)
        for samples in self._excerpts:
            spectrum.add(samples)
        return spectrum

    @property
    def count(self) -> int:
        return len(self._values) // (ROW.itemsize // 8)

    @property
    def rows(self) -> Rows:
        return np.frombuffer(self._values, ROW).copy()

    @property
    def whole_rows(self) -> Rows:
        """Without a last frame that failed, as the signal may have ended within it."""
        rows = self.rows
        return rows[:-1] if len(rows) > 1 and not rows["good"][-1] else rows

    @property
    def end_symbols(self) -> float:
        return self.recent.end / self.setup.sps


class Log(Watcher):
    """With a `tape_folder`, it keeps the samples there too, from the first frame on."""

    def __init__(self, tape_folder: str | None = None) -> None:
        self._tape_folder = tape_folder
        self.takes: list[Take] = []
        self.runs: list[known_frames.Plan] = []
        self.names: dict[int, str] = {}
        self.symbols: dict[int, Symbols] = {}
        self.paths: list[list[tuple[float, complex]]] = []
        self.specimens: list[Specimen] = []
        self._captured_samples = 0
        self.has_newer_test = False
        self._decoded: set[int] = set()
        self._last_number = self._missed = self._frames = self._next_spectrum = 0

    def start(self, setup: Setup) -> None:
        if self.takes and self.takes[-1].setup.recording == setup.recording:
            if tape := self.takes.pop().tape:
                tape.close()
            if not self.takes:
                self.symbols, self.paths, self.specimens = {}, [], []
                self._captured_samples, self._decoded = 0, set()
        elif self.takes:  # of the samples in memory, only their count is needed again
            self.takes[-1].recent.forget()
        self.takes.append(Take(setup))
        self._missed = self._next_spectrum = 0

    def add_samples(self, samples: Symbols) -> None:
        take = self.takes[-1]
        take.recent.add(samples)
        if take.tape:
            take.tape.add(samples)

    def _place(self, frame: Frame) -> list[float]:
        """The run and the number of a test frame."""
        data = frame.segment.data if frame.segment else b""
        if not (stamp := known_frames.read(data)):
            self.has_newer_test |= known_frames.is_newer(data)
            return [-1, -1]
        if not self.runs or stamp.plan != self.runs[-1] or stamp.number <= self._last_number:
            self.runs.append(stamp.plan)
        self._last_number = stamp.number
        return [len(self.runs) - 1, stamp.number]

    def _keep_pictures(self, take: Take, frame: Frame) -> None:
        if frame.good and frame.mode_id not in self._decoded:  # it has the better symbols
            self._decoded.add(frame.mode_id)
            self.symbols.pop(frame.mode_id, None)
        kept = self.symbols.get(frame.mode_id, frame.symbols[:0])
        if len(kept) < _SYMBOLS_A_MODE and (frame.good or frame.mode_id not in self._decoded):
            self.symbols[frame.mode_id] = np.concatenate([kept, frame.symbols])
        if frame.good and frame.surveyed and len(self.paths) < _MOST_PATH_SETS:
            self.paths.append(frame.paths)
        if take.count >= self._next_spectrum:
            self._next_spectrum = take.count + 1 + take.count // _FIRST_SPECTRA
            start, sps = frame.time_symbols * take.setup.sps, take.setup.sps
            first, count = round(start), round(frame.length_symbols * sps)
            take.add_excerpt(samples := take.recent.read(first, first + count))
            if frame.baseband and len(self.specimens) < _MOST_SPECIMENS:
                capture = None
                if len(samples) == count and self._captured_samples < _MOST_CAPTURED_SAMPLES:
                    self._captured_samples += count
                    place = (start - first, frame.length_symbols)
                    capture = Capture(take.setup, samples, *place, frame.status)
                self.specimens.append(
                    Specimen(frame.mode_id, frame.baseband, frame.symbols, capture)
                )

    def add_frame(self, frame: Frame) -> None:
        take, status = self.takes[-1], frame.status
        missed = status["missed_frames"] + status["dropped_frames"]
        own = [frame.time_symbols, frame.length_symbols, frame.mode_id, frame.good]
        is_measured = status["locked"] and frame.fate != Fate.cut_short
        own += [is_measured, frame.surveyed, missed - self._missed]
        own += [frame.absent_before, frame.fate == Fate.cut_short, *self._place(frame)]
        take.append(own + [status[key] for key in (*ESTIMATES, *FINDINGS)])
        self._missed, self._frames = missed, self._frames + 1
        self.names.setdefault(frame.mode_id, frame.mode)
        self.is_done = self._frames >= MOST_FRAMES
        if is_measured:
            self._keep_pictures(take, frame)
        if self._tape_folder is not None and not take.tape:
            take.tape = Tape(self._tape_folder, take.recent.start)
            take.tape.add(take.recent.read(take.recent.start, take.recent.end))

    def rows(self) -> Rows:
        """Of every take, for their estimates."""
        return np.concatenate([np.zeros(0, ROW), *(take.whole_rows for take in self.takes)])

    def close(self) -> None:
        for take in self.takes:
            if take.tape:
                take.tape.close()


def median(values: NDArray[Any]) -> float | None:
    """Of those that are finite."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else None


def trusted(rows: Rows) -> Rows:
    """The good frames if there are any, as the decoder has helped with their estimates."""
    return rows[rows["good" if rows["good"].any() else "locked"] > 0]
