"""Error curves from one strong recording: its frames are decoded again under added noise."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..modem import Frame, Receiver
from ..modem.channel import Channel
from ..modem.watcher import Setup
from ..support.arrays import Symbols
from . import waterfall
from .log import Log, Rows, median, trusted
from .spectrum import Levels, Spectrum
from .tape import Tape
from .waterfall import Point

MOST_FRAMES = 1000
# A point ends at this many lost frames, which are also the slowest to decode.
MOST_LOST = 30

# Enough for the pulses and the echoes at each end, and too little for the next frame's header.
_MARGIN_SYMBOLS = 40
_SLACK_SYMBOLS = 30
_BLOCK_SAMPLES = 1 << 17

NewReceiver = Callable[[Setup, Callable[[Frame], object]], Receiver]


@dataclass(frozen=True)
class _Stretch:
    """Frames of one mode that follow one another."""

    setup: Setup
    tape: Tape
    span: range
    times: NDArray[np.float64]
    """Of the frames, in symbols from the start of the span."""
    levels: Levels


def _blocks(tape: Tape, span: range) -> Iterator[Symbols]:
    for start in span[::_BLOCK_SAMPLES]:
        yield tape.read(start, min(span.stop, start + _BLOCK_SAMPLES))


def _ends(rows: Rows) -> Rows:
    return rows["time"] + rows["length"] / (1 + 1e-6 * (median(rows["clock_ppm"]) or 0))


def _stretch(setup: Setup, tape: Tape, rows: Rows, overdrive: float) -> _Stretch | None:
    """None if its level cannot be measured."""
    start, end, clear = rows["time"][0], _ends(rows)[-1], trusted(rows)
    spectrum = Spectrum(setup.sps)
    for block in _blocks(tape, range(round(start * setup.sps), round(end * setup.sps))):
        spectrum.add(block)
    keys = ("cfo_cycles_per_symbol", "rolloff", "snr_db")
    offset, rolloff, snr_db = (median(clear[key]) for key in keys)
    if offset is None or snr_db is None:
        return None
    levels = spectrum.levels(offset, rolloff or setup.rolloff, snr_db, overdrive)
    first = max(tape.start, round((start - _MARGIN_SYMBOLS) * setup.sps))
    span = range(first, min(tape.end, round((end + _MARGIN_SYMBOLS) * setup.sps)))
    times = rows["time"] - first / setup.sps
    return _Stretch(setup, tape, span, times, levels) if 0 < levels.signal < math.inf else None


def _stretches(log: Log, mode_id: int, overdrive: float) -> Iterator[_Stretch]:
    room = MOST_FRAMES
    for take in log.takes:
        rows, tape, sps = take.rows, take.tape, take.setup.sps
        if not tape:
            continue
        rows = rows[(rows["mode_id"] == mode_id) & (rows["time"] + 2 >= tape.start / sps)]
        rows = rows[_ends(rows) - 2 <= tape.end / sps][:room]
        breaks = np.flatnonzero(np.abs(rows["time"][1:] - _ends(rows)[:-1]) > _SLACK_SYMBOLS) + 1
        for run in np.split(rows, breaks):
            # A last frame that fails with no added noise was cut by a gap in the samples.
            run = run[:-1] if len(run) and not run["good"][-1] else run
            if len(run) and (stretch := _stretch(take.setup, tape, run, overdrive)):
                room -= len(run)
                yield stretch


def _decode(stretch: _Stretch, esn0_db: float, seed: int, new: NewReceiver) -> Iterator[bool]:
    """Whether each frame is good, in order, as soon as that is known."""
    signal, noise = stretch.levels
    added = signal / 10 ** (esn0_db / 10) - noise
    added_db = 10 * math.log10(signal / added) if added > 1e-12 * signal else math.inf
    # The recording may have any scale, which the channel's limits need not suit.
    channel = Channel(added_db, stretch.setup.sps, amplitude=1, seed=seed)
    scaled = (block * np.float32(signal**-0.5) for block in _blocks(stretch.tape, stretch.span))
    good, done, reached = np.zeros(len(stretch.times), bool), 0, 0

    def note(frame: Frame) -> None:
        nonlocal reached
        place = int(np.abs(stretch.times - frame.time_symbols).argmin())
        if abs(stretch.times[place] - frame.time_symbols) < _SLACK_SYMBOLS:
            good[place] |= frame.good
            reached = max(reached, place)

    receiver = new(stretch.setup, note)
    for block in channel.stream(scaled):
        receiver.push(block)
        yield from good[done:reached].tolist()
        done = reached
    receiver.finish()
    yield from good[done:].tolist()


def curve(
    log: Log,
    mode_id: int,
    steps_db: Sequence[float],
    overdrive: float,
    new_receiver: NewReceiver,
    on_step: Callable[[float], object],
) -> list[Point]:
    """The steps are Es/N0 with the recording's own noise. Those above its own are left out.

    `overdrive` is as in `Spectrum.levels`.
    """
    stretches = list(_stretches(log, mode_id, overdrive))
    if not stretches:
        return []

    def measure(esn0_db: float) -> Point:
        on_step(esn0_db)
        frames = lost = 0
        for index, stretch in enumerate(stretches):
            entropy = np.random.SeedSequence([mode_id, index, round(esn0_db * 1e6) % 2**32])
            for good in _decode(stretch, esn0_db, int(entropy.generate_state(1)[0]), new_receiver):
                frames, lost = frames + 1, lost + (not good)
                if lost == MOST_LOST:
                    return Point(esn0_db, frames, lost)
        return Point(esn0_db, frames, lost)

    highest_db = float(np.median([stretch.levels.snr_db for stretch in stretches]))
    return waterfall.trace([step for step in steps_db if step <= highest_db], measure)
