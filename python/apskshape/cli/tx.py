"""gr-apskshape tx"""

import argparse
import contextlib
import functools
import math
import time

from gnuradio import gr

from ..blocks import flowgraphs
from ..blocks.links import transmitter
from ..coding.mode import Mode
from ..modem.air import ROLLOFF
from ..radios import streams
from ..recordings import formats as recordings
from ..recordings.samples import Recording
from ..support import files
from ..support.errors import InputError
from . import arguments, signal_options

DEFAULT_MODE = "shaped-r3.0"

_LEAD_IN_SECONDS = 0.05
_DUMMY_FRAME_SYMBOLS = 3330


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
    add("--ts", action="store_true", help="send an MPEG transport stream as DVB-S2 does")
    add("--amplitude", type=arguments.between(1e-6, 1), help="rms, of full scale (default 0.25)")
    signal_options.add(parser)


def run(args: argparse.Namespace) -> int:
    radio = signal_options.radio_of(args, args.out, "--out")
    modes, rolloff = [Mode.named(name) for name in args.mode], args.rolloff or ROLLOFF
    guard, line = streams.Guard(), signal_options.StatusLine(args.quiet)
    build = functools.partial(
        transmitter,
        modes,
        rolloff=rolloff,
        amplitude=args.amplitude,
        payload="ts" if args.ts else "bytes",
    )
    with contextlib.ExitStack() as stack:
        source = streams.Source(stack.enter_context(files.reading(args.source)), guard)
        if radio:
            build()  # find any mistake before the radio is keyed
            sink, rate = radio.open(transmit=True)
            sps = signal_options.sps_of(args, rate)
            lead_in = min(1000, math.ceil(_LEAD_IN_SECONDS * rate / sps / _DUMMY_FRAME_SYMBOLS))
            modem = build(sps, fill=True, lead_in=lead_in, padding=radio.padding())
        else:
            rate = args.rate or signal_options.DEFAULT_RATE
            sps = signal_options.sps_of(args, rate)
            modem = build(sps)
            signal_options.refuse_overwriting(
                [args.source], recordings.paths_of(args.out, args.format)
            )
            describe = functools.partial(
                Recording, sample_rate=rate, sps=sps, rolloff=rolloff, frequency_hz=args.freq
            )
            out = stack.enter_context(recordings.create_recording(args.out, args.format, describe))
            sink = streams.Sink(out.file, guard, out.encoding)

        graph, start = gr.top_block(), time.monotonic()
        graph.connect(source, modem, sink)

        def progress() -> str:
            guard.check()
            return (
                f"{source.bytes_read:,} bytes, {modem.frames()} frames, "
                f"{time.monotonic() - start:.1f} s"
            )

        flowgraphs.run(graph, lambda: line.show(f"sending: {progress()}"), guard.stopping.set)
        summary = progress()
        if modem.skipped_bytes() > source.bytes_read / 10 + 187:
            raise InputError(
                f"{args.source} is not a transport stream of 188-byte packets; drop --ts"
            )
    line.finish(f"sent {summary}")
    if modem.skipped_bytes():
        line.finish(
            f"left out {modem.skipped_bytes()} bytes that were in no whole transport packet"
        )
    return 0
