"""gr-apskshape channel"""

import argparse
import contextlib
import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..modem.air import AMPLITUDE, MIN_SPS, ROLLOFF
from ..modem.channel import PROFILES, Channel, measure_amplitude
from ..recordings import formats as recordings
from ..recordings.samples import RAW, Recording
from ..support import files
from ..support.arrays import Symbols
from ..support.errors import InputError
from . import arguments, channel_options, console, radio_options, signal_options

_BLOCK_SAMPLES = 1 << 16
# This many symbols give a shaped signal's power to about 0.05 dB rms.
_MEASURED_SYMBOLS = 4096


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--in", dest="source", required=True, metavar="FILE", help="a recording; - is stdin")
    add("--out", required=True, metavar="FILE", help="the recording to write; - is stdout")
    add("--profile", choices=list(PROFILES), default="clean", help="(default clean)")
    add("--esn0", type=arguments.between(-100, 200), metavar="DB", help="(default: no noise)")
    add("--seed", type=arguments.seed, default=1, help="(default 1)")
    add("--quiet", action="store_true", help="no summary")

    signal = parser.add_argument_group("signal")
    rates, add = signal.add_mutually_exclusive_group().add_argument, signal.add_argument
    rates("--sps", type=arguments.between(MIN_SPS, 256), help="(default: the recording's, or 2)")
    rates("--symbol-rate", type=arguments.rate, metavar="BAUD", help="such as 800k")
    add("--rate", type=arguments.rate, metavar="HZ", help="sample rate (default: the recording's)")
    add("--rolloff", type=arguments.between(0.05, 1), help=f"(default: likewise, or {ROLLOFF})")
    add("--amplitude", type=arguments.between(1e-12, 1e12), help="its rms (default: measured)")
    add("--format", choices=recordings.FORMATS, help="the input's (default: from its name)")
    add(
        "--out-format",
        choices=recordings.FORMATS,
        help="(default: from its name; for a pipe, as --format)",
    )
    channel_options.add(parser)
    parser.epilog = channel_options.EPILOG


def _blocks(recording: Recording) -> Iterator[Symbols]:
    """The whole samples. From a pipe it takes what has come, and does not wait to fill a block."""
    width, rest = recording.encoding.sample_bytes, b""
    while data := recording.file.read(_BLOCK_SAMPLES * width):
        data = rest + data
        whole = len(data) - len(data) % width
        rest = data[whole:]
        yield recording.encoding.decode(data[:whole])


def _measure_start(blocks: Iterator[Symbols], count: int) -> tuple[float | None, Iterator[Symbols]]:
    """The rms of the first `count` samples after any silence, and all of the stream again."""
    silent, held, length = 0, [], 0
    for block in blocks:
        start = 0 if length else int(np.argmax(block != 0)) if block.any() else len(block)
        silent += start  # counted and not held, as it may go on for any time
        held += [block[start:]] if start < len(block) else []
        if (length := length + len(block) - start) >= count:
            break
    silence = (
        np.zeros(min(_BLOCK_SAMPLES, silent - done), np.complex64)
        for done in range(0, silent, _BLOCK_SAMPLES)
    )
    amplitude = measure_amplitude([np.concatenate(held)[:count]]) if held else None
    return amplitude, itertools.chain(silence, held, blocks)


class _Fitter:
    """Scales samples down into an integer format's range. A new peak lowers the gain from there."""

    def __init__(self, likely_peak: float) -> None:
        self.first_peak = self.peak = np.float32(max(1, likely_peak))

    def __call__(self, samples: Symbols) -> Symbols:
        parts = samples.view(np.float32).reshape(-1, 2)
        if not len(parts) or max(parts.max(), -parts.min()) <= self.peak:
            return (parts / self.peak).view(np.complex64).ravel()
        peaks = np.maximum.accumulate(np.abs(parts).max(axis=1).clip(min=self.peak))
        self.peak = peaks[-1]
        return (parts / peaks[:, None]).view(np.complex64).ravel()

    def remark(self) -> str:
        first_db, last_db = (20 * math.log10(peak) for peak in (self.first_peak, self.peak))
        later = f", rising to {last_db:.1f} dB at unusual peaks" if last_db > first_db else ""
        return f", scaled down by {first_db:.1f} dB so as not to clip{later}" if last_db else ""


def _sps(args: argparse.Namespace, source: Recording) -> float:
    if args.symbol_rate is None:
        return args.sps or source.sps or 2
    if not (rate := args.rate or source.sample_rate):
        raise InputError("--symbol-rate needs the recording's sample rate too; add --rate")
    return rate / args.symbol_rate


def _out_format(args: argparse.Namespace) -> str | None:
    inherits = files.is_stream(args.out) and args.format in RAW
    return args.out_format or (args.format if inherits else None)


def _write(out: Recording, samples: Symbols) -> None:
    data = out.encoding.encoded(samples)
    while data:  # a pipe may take only a part
        data = data[out.file.write(data) :]


def run(args: argparse.Namespace) -> int:
    impairments, out_format = channel_options.impairments_of(args), _out_format(args)
    signal_options.refuse_overwriting(
        recordings.paths_of(args.source, args.format), recordings.paths_of(args.out, out_format)
    )
    with contextlib.ExitStack() as stack:
        sources = stack.enter_context(recordings.open_recordings(args.source, args.format))
        source = next(sources)
        sps, rolloff = _sps(args, source), args.rolloff or source.rolloff or ROLLOFF
        esn0_db = math.inf if args.esn0 is None else args.esn0
        build = functools.partial(
            Channel, esn0_db, sps, impairments, rolloff=rolloff, seed=args.seed
        )
        build()  # finds any mistake before a long recording is measured
        describe = functools.partial(
            Recording,
            sample_rate=args.rate or source.sample_rate or radio_options.DEFAULT_RATE,
            sps=sps,
            rolloff=rolloff,
            frequency_hz=source.frequency_hz,
        )
        out = stack.enter_context(recordings.create_recording(args.out, out_format, describe))

        amplitude, blocks = args.amplitude, _blocks(source)
        if amplitude is None and files.is_stream(args.source):
            amplitude, blocks = _measure_start(blocks, round(_MEASURED_SYMBOLS * sps))
        elif amplitude is None:
            with recordings.open_recording(args.source, args.format) as again:
                amplitude = measure_amplitude(_blocks(again))
        if amplitude is None or not 1e-12 <= amplitude <= 1e12:
            raise InputError(
                f"{args.source} has no signal to measure (rms {amplitude or 0:.3g}); "
                f"check its --format, or state the level, as with --amplitude {AMPLITUDE}"
            )

        channel, count = build(amplitude=amplitude), 0
        fit = None if out.encoding.is_float else _Fitter(channel.likely_peak())
        for samples in channel.stream(blocks):
            _write(out, fit(samples) if fit else samples)
            count += len(samples)
        if next(sources, None):
            raise InputError(f"{args.source} holds several recordings; unpack it, and give one")
    if note := recordings.naming_note(args.out, out_format):
        console.say(note.replace("give --format", "give --out-format"))
    if not args.quiet:
        noise = "no noise" if args.esn0 is None else f"Es/N0 {args.esn0:g} dB"
        console.StatusLine(quiet=False).finish(
            f"wrote {count:,} samples at {sps:g} per symbol: input rms {amplitude:.4g}, "
            f"{noise}{fit.remark() if fit else ''}"
        )
    return 0
