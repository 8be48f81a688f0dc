"""gr-apskshape tx"""

import argparse
import contextlib
import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

from ..coding.mode import Mode
from ..modem import Transmitter
from ..modem.air import PILOT_CHOICES, ROLLOFF
from ..radios.devices import Radio
from ..recordings import formats
from ..recordings.samples import Recording
from ..support import files
from ..support.errors import InputError
from . import arguments, console, radio_options, signal_options
from .sending import Output, Sending

DEFAULT_MODE = "shaped-r3.0"
TEST_FRAMES = 20

_LEAD_IN_SECONDS = 0.05
_DUMMY_FRAME_SYMBOLS = 3330

_Build = Callable[..., Transmitter]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source(
        "--in",
        dest="source",
        metavar="FILE",
        help="what to send; - is stdin, and udp://:PORT listens for datagrams",
    )
    source("--test", action="store_true", help="send known frames, for rx --report")
    add("--out", metavar="FILE", help="a recording to write; - is stdout")
    add(
        "--mode",
        nargs="+",
        action=_Modes,
        default=[DEFAULT_MODE],
        help="a preset, a mode file, or for the ladder's rung a rate such as 3.2 or an Es/N0 such "
        f"as 10dB; several take turns (default {DEFAULT_MODE}). With --test, shaped3 or shaped2 "
        "(the default) is that ladder with its unshaped rivals",
    )
    add(
        "--frames",
        type=arguments.count,
        metavar="N",
        help=f"of --test, in each mode (default {TEST_FRAMES})",
    )
    add(
        "--repeat",
        nargs="?",
        type=arguments.count,
        const=math.inf,
        metavar="N",
        help="send it N times, or until stopped (default: once, but --test on a radio goes on)",
    )
    add(
        "--timeout",
        type=arguments.between(0.01, 1e9),
        metavar="SECONDS",
        help="stop when no datagram has come for this long",
    )
    payload = parser.add_mutually_exclusive_group().add_argument
    payload("--ts", action="store_true", help="send an MPEG transport stream as DVB-S2 does")
    payload("--bbframes", action="store_true", help="send ready baseband frames, such as of GSE")
    add("--amplitude", type=arguments.between(1e-6, 1), help="rms, of full scale (default 0.25)")
    add(
        "--pilots",
        choices=PILOT_CHOICES,
        help="lean costs least, and spread follows phase noise and fading best; off is for the "
        "standards' modes (default: the mode's own)",
    )
    add(
        "--container",
        type=int,
        choices=(1, 2),
        help="2 (the default) lets rx verify the whole file; 1 is for older receivers",
    )
    signal_options.add(parser)


class _Modes(argparse.Action):
    """Notes that modes were given, since a test has other defaults. A test may repeat the flag."""

    def __call__(self, _: object, args: argparse.Namespace, values: object, __: object = 0) -> None:
        assert isinstance(values, list)
        args.every_mode = [*getattr(args, "every_mode", []), *values]
        args.mode = values


@contextlib.contextmanager
def _to_radio(args: argparse.Namespace, radio: Radio, build: _Build) -> Iterator[Output]:
    signal_options.warn_of_ignored(["--format"] * bool(args.format), "it is for recordings")
    build()  # find any mistake before the radio is opened
    with radio.transmitting() as stream:
        sps = signal_options.sps_of(args, stream.sample_rate)
        lead_in = math.ceil(_LEAD_IN_SECONDS * stream.sample_rate / sps / _DUMMY_FRAME_SYMBOLS)
        again = functools.partial(build, sps, fill=True)
        yield Output(again(lead_in=min(1000, lead_in)), again, stream.write)
        stream.finish()


@contextlib.contextmanager
def _to_recording(args: argparse.Namespace, build: _Build) -> Iterator[Output]:
    rate = args.rate or radio_options.DEFAULT_RATE
    sps = signal_options.sps_of(args, rate)
    modem, kind = build(sps), formats.format_of(args.out, args.format)
    sources = [args.source] if args.source else []
    signal_options.refuse_overwriting(sources, formats.paths_of(args.out, args.format))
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
            console.say(note)
        yield Output(
            modem,
            functools.partial(build, sps),
            lambda samples: out.file.write(out.encoding.encoded(samples)),
        )


def _check(args: argparse.Namespace) -> None:
    """Refuses options that cannot go together, and names those that have no effect."""
    signal_options.refuse_udp(args.out, "--out")
    from_udp = signal_options.is_udp(args.source)
    if args.test and (args.ts or args.bbframes):
        raise InputError("--test makes its own frames; drop --ts and --bbframes")
    if args.frames and not args.test:
        raise InputError("--frames is for --test; to send a file several times, use --repeat")
    if args.repeat and from_udp:
        raise InputError("datagrams are sent as they come, and cannot be repeated; drop --repeat")
    if args.repeat == math.inf and args.out and not files.is_stream(args.out):
        raise InputError("--repeat alone would fill the disk; give a count, as in --repeat 3")
    if args.timeout and not from_udp:
        signal_options.warn_of_ignored(["--timeout"], "it is for --in udp://...")
    if args.container and (args.ts or args.bbframes or args.test):
        what = "a transport stream has" if args.ts else "ready frames have"
        reason = "a test has its own" if args.test else f"{what} none"
        signal_options.warn_of_ignored(["--container"], reason)


def run(args: argparse.Namespace) -> int:
    radio = radio_options.radio_of(args, args.out, "--out")
    _check(args)

    def open_output(modes: list[Mode], **options: Any) -> contextlib.AbstractContextManager[Output]:
        build = functools.partial(
            Transmitter,
            modes,
            rolloff=args.rolloff or ROLLOFF,
            amplitude=args.amplitude,
            gold=args.gold,
            pilots=args.pilots,
            **options,
        )
        return _to_radio(args, radio, build) if radio else _to_recording(args, build)

    sending = Sending(args, open_output)
    if args.test:
        return sending.test(getattr(args, "every_mode", []), args.frames or TEST_FRAMES)
    modes = [Mode.named(name) for name in args.mode]
    return sending.datagrams(modes) if signal_options.is_udp(args.source) else sending.file(modes)
