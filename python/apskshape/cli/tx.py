"""gr-apskshape tx"""

import argparse
import contextlib
import functools
import hashlib
import io
import math
import os
import stat
import time
from collections.abc import Callable, Generator, Iterator
from typing import cast

from ..coding.mode import Mode
from ..modem import Transmitter
from ..modem.air import PILOT_CHOICES, ROLLOFF
from ..radios.devices import Radio
from ..recordings import formats
from ..recordings.samples import Recording
from ..support import files
from ..support.arrays import Symbols
from ..support.background import Prefetch
from ..support.errors import InputError
from . import arguments, radio_options, signal_options

DEFAULT_MODE = "shaped-r3.0"

_LEAD_IN_SECONDS = 0.05
_DUMMY_FRAME_SYMBOLS = 3330
_READ_BYTES = 1 << 16
# A gap in the input this long is a pause, which a radio needs filled.
_PAUSE_SECONDS = 0.005

_Build = Callable[..., Transmitter]
_Output = tuple[Transmitter, Callable[[Symbols], object]]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--in", dest="source", required=True, metavar="FILE", help="what to send; - is stdin")
    add("--out", metavar="FILE", help="a recording to write; - is stdout")
    add(
        "--mode",
        nargs="+",
        default=[DEFAULT_MODE],
        help=f"preset or mode file; several take turns (default {DEFAULT_MODE})",
    )
    payload = parser.add_mutually_exclusive_group().add_argument
    payload("--ts", action="store_true", help="send an MPEG transport stream as DVB-S2 does")
    payload("--bbframes", action="store_true", help="send ready baseband frames, such as of GSE")
    add("--amplitude", type=arguments.between(1e-6, 1), help="rms, of full scale (default 0.25)")
    add(
        "--pilots",
        choices=PILOT_CHOICES,
        help="spread follows phase noise and fading better; off is for the standards' modes "
        "(default: the mode's own)",
    )
    add(
        "--container",
        type=int,
        choices=(1, 2),
        help="2 (the default) lets rx verify the whole file; 1 is for older receivers",
    )
    signal_options.add(parser)


def _read(path: str, hashed: bool) -> Generator[bytes, None, None]:
    """First a hash of the whole content, or b"" if it cannot be read twice. Then the content."""
    with files.reading(path) as opened:
        file = cast(io.BufferedReader, opened)
        if hashed and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            start = file.tell()
            yield hashlib.file_digest(file, "sha256").digest()
            file.seek(start)
        else:
            yield b""
        while data := file.read1(_READ_BYTES):
            yield data


def _check_packets(path: str, size: int, skipped: int) -> None:
    """Refuses a transport stream of which too much was left out. One packet may have been cut."""
    name = "stdin" if path == "-" else path
    if 0 < size == skipped:
        raise InputError(
            f"{name} is not a transport stream of 188-, 192-, 204- or 208-byte packets; drop --ts"
        )
    if skipped > size / 10 + 187:
        raise InputError(
            f"{name} is not a transport stream, or is a damaged one: {skipped:,} of its {size:,} "
            "bytes are in no whole packet. To send every byte, drop --ts"
        )


@contextlib.contextmanager
def _to_radio(args: argparse.Namespace, radio: Radio, build: _Build) -> Iterator[_Output]:
    signal_options.warn_of_ignored(["--format"] * bool(args.format), "it is for recordings")
    build()  # find any mistake before the radio is opened
    with radio.transmitting() as stream:
        sps = signal_options.sps_of(args, stream.sample_rate)
        lead_in = math.ceil(_LEAD_IN_SECONDS * stream.sample_rate / sps / _DUMMY_FRAME_SYMBOLS)
        yield build(sps, fill=True, lead_in=min(1000, lead_in)), stream.write
        stream.finish()


@contextlib.contextmanager
def _to_recording(args: argparse.Namespace, build: _Build) -> Iterator[_Output]:
    rate = args.rate or radio_options.DEFAULT_RATE
    sps = signal_options.sps_of(args, rate)
    modem, kind = build(sps), formats.format_of(args.out, args.format)
    signal_options.refuse_overwriting([args.source], formats.paths_of(args.out, args.format))
    ignored = [flag for flag in radio_options.given(args) if (flag, kind) != ("--freq", "sigmf")]
    signal_options.warn_of_ignored(ignored, "there is no radio; to use one, give --radio for --out")
    if args.rate and not args.symbol_rate and kind not in ("wav", "sigmf"):
        signal_options.warn_of_ignored(["--rate"], "raw samples keep no rate; see --symbol-rate")
    describe = functools.partial(
        Recording,
        sample_rate=rate,
        sps=sps,
        rolloff=args.rolloff or ROLLOFF,
        frequency_hz=args.freq,
    )
    with formats.create_recording(args.out, args.format, describe) as out:
        if note := formats.naming_note(args.out, args.format):
            signal_options.say(note)
        yield modem, lambda samples: out.file.write(out.encoding.encode(samples))


def run(args: argparse.Namespace) -> int:
    radio, line = (
        radio_options.radio_of(args, args.out, "--out"),
        signal_options.StatusLine(args.quiet),
    )
    modes = [Mode.named(name) for name in args.mode]
    payload = "ts" if args.ts else "bbframes" if args.bbframes else "bytes"
    if payload != "bytes" and args.container:
        what = "a transport stream has" if args.ts else "ready frames have"
        signal_options.warn_of_ignored(["--container"], f"{what} none")
    with contextlib.ExitStack() as stack:
        source = Prefetch(_read(args.source, payload == "bytes" and args.container != 1))
        stack.callback(source.close)
        digest = source.get(None)
        build = functools.partial(
            Transmitter,
            modes,
            rolloff=args.rolloff or ROLLOFF,
            amplitude=args.amplitude,
            payload=payload,
            gold=args.gold,
            pilots=args.pilots,
            container=args.container or 2,
            stream_id=int.from_bytes(digest[:7]) if digest else None,
        )
        output = _to_radio(args, radio, build) if radio else _to_recording(args, build)
        modem, write = stack.enter_context(output)
        size, start, data = 0, time.monotonic(), digest

        def progress() -> str:
            return f"{size:,} bytes, {modem.frames()} frames, {time.monotonic() - start:.1f} s"

        while not source.ended:
            data = source.get((0 if data is None else _PAUSE_SECONDS) if radio else 0.25)
            size += len(data or b"")
            idle = modem.finish() if source.ended else modem.pause() if radio else iter(())
            for samples in modem.send(data) if data else idle:
                write(samples)
                if line.is_due():
                    line.show(f"sending: {progress()}")
        _check_packets(args.source, size, modem.skipped_bytes())
        if args.bbframes and not modem.frames():
            raise InputError("the input holds no baseband frame; check the program that made it")
    line.finish(f"sent {progress()}")
    if skipped := modem.skipped_bytes():
        signal_options.say(f"left out {skipped} bytes that were in no whole transport packet")
    return 0
