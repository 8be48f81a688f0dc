"""gr-apskshape rx"""

import argparse
import contextlib
import itertools
import json
import math
import os
import sys
import time
from collections.abc import Callable
from typing import Any, BinaryIO

from gnuradio import blocks, gr

from ..blocks import flowgraphs
from ..blocks.links import receiver
from ..coding.mode import Mode
from ..modem import status as status_words
from ..modem.air import ROLLOFF
from ..modem.reassembly import Reassembler
from ..radios import hints, streams
from ..recordings import formats as recordings
from ..recordings.samples import RAW
from ..support import files
from ..support.cores import local_cores
from . import FAILED, INTERRUPTED, arguments, signal_options

_QUIET_SECONDS = 3.0
_MOST_GAPS_LISTED = 50


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--in", dest="source", metavar="FILE", help="a recording; - is stdin")
    add("--out", required=True, metavar="FILE", help="where the data goes; - is stdout")
    add("--mode", nargs="+", default=[], help="your own mode files; the presets need none")
    add("--iterations", type=arguments.count, default=100, help="the limit (default 100)")
    add("--threads", type=arguments.count, help="for decoding (default: all cores)")
    add("--live", action="store_true", help="the input cannot wait, as with a radio")
    add(
        "--timeout",
        type=arguments.between(0.01, 1e9),
        metavar="SECONDS",
        help="stop after this long with no signal (default: 3 once a radio has had one)",
    )
    add("--json", action="store_true", help="print the final status and the lost ranges as JSON")
    signal_options.add(parser)


class _Reception:
    """One run of the receiver into an open file."""

    def __init__(self, args: argparse.Namespace, stack: contextlib.ExitStack) -> None:
        self._args, self._guard = args, streams.Guard()
        self._line = signal_options.StatusLine(args.quiet)
        self._radio = signal_options.radio_of(args, args.source, "--in")
        self._modes = [Mode.named(name) for name in args.mode]
        self._rolloff = args.rolloff or ROLLOFF
        self._hint: Callable[[], str] = lambda: (
            "check the frequency, the rates, the gains and the cables"
        )
        rate: float | None
        if self._radio:
            self._source, rate = self._radio.open(transmit=False)
            self._sps = signal_options.sps_of(args, rate)
        else:
            signal_options.refuse_overwriting(
                recordings.paths_of(args.source, args.format), [args.out]
            )
            recording = stack.enter_context(recordings.open_recording(args.source, args.format))
            self._source = streams.Source(
                recording.file, self._guard, recording.encoding, recording.size
            )
            rate = args.rate or recording.sample_rate
            self._sps = signal_options.sps_of(args, rate, recording.sps or 2)
            self._rolloff = args.rolloff or recording.rolloff or ROLLOFF
            is_raw = recordings.format_of(args.source, args.format) in RAW
            self._hint = lambda: hints.hint(
                bytes(self._source.first_bytes), recording.encoding, self._sps, is_raw
            )
        self._symbol_rate = rate / self._sps if rate else None
        self.interrupted = False

    def run(self, out: BinaryIO) -> None:
        args, guard = self._args, self._guard
        self.data = Reassembler(streams.Writer(out, guard))
        self._modem = receiver(
            self._sps,
            self._rolloff,
            self._modes,
            max_iterations=args.iterations,
            threads=args.threads or min(local_cores(), 16),
            live=args.live or self._radio is not None,
            on_segment=lambda segment: guard.attempt(self.data.add, segment),
        )
        graph = gr.top_block()
        graph.connect(self._source, self._modem, blocks.null_sink(1))
        self._heard_at, self._last_snr_db = time.monotonic(), math.nan
        try:
            flowgraphs.run(graph, self._tick, guard.stopping.set)
        except KeyboardInterrupt:
            self.interrupted = True
        guard.check()
        self.status: dict[str, Any] = self._modem.status()
        heard = not math.isnan(self.status["snr_db"])
        self._line.finish(self._words(self.status | {"locked": heard}))

    def _words(self, status: dict[str, Any]) -> str:
        phrases = status_words.describe(status, self._symbol_rate)
        return ", ".join([*phrases, f"{self.data.bytes_written:,} bytes"])

    def _tick(self) -> bool:
        """Returns whether to stop."""
        self._guard.check()
        status = self._modem.status()
        self._line.show(self._words(status))
        if status["snr_db"] != self._last_snr_db and not math.isnan(status["snr_db"]):
            self._heard_at, self._last_snr_db = time.monotonic(), status["snr_db"]
        timeout = self._args.timeout or (
            _QUIET_SECONDS if self._radio and self.data.kinds else math.inf
        )
        return time.monotonic() - self._heard_at > timeout or bool(
            self._radio and self.data.complete
        )

    def why_nothing(self) -> str:
        status = self.status
        if self.data.kinds:
            return "the signal carries PDUs; receive it with the PDU receiver block"
        if status["failed_frames"]:
            return (
                f"found {status['mode']} at Es/N0 {status['snr_db']:.1f} dB, but no frame passed "
                "its checks; `gr-apskshape modes` lists what each mode needs"
            )
        if status["mode"].startswith("unknown mode"):
            return "the signal is in a mode that is no preset here; give its file with --mode"
        if status["foreign_frames"]:
            return (
                f"found {status['mode']}, which this receiver cannot read; it takes single-stream "
                "APSK with pilots"
            )
        if not math.isnan(status["snr_db"]):
            return "found dummy frames only; the transmitter has nothing to send"
        return f"found no frame: {self._hint()}"

    def losses(self) -> list[str]:
        gaps = self.data.gaps()
        lines = [
            f"lost bytes {start} to {end - 1}" if end else f"lost the end, from byte {start} on"
            for start, end in gaps[:_MOST_GAPS_LISTED]
        ]
        if len(gaps) > _MOST_GAPS_LISTED:
            lines.append(f"and {len(gaps) - _MOST_GAPS_LISTED} more ranges; --json lists all")
        if self.data.has_twins:
            lines.append("left out a second file that begins like the first; receive it by itself")
        if "ts" in self.data.kinds and self.status["lost_frames"]:
            lines.append(
                f"lost the transport packets of at least {self.status['lost_frames']} frames"
            )
        return lines


def _receive_to_file(reception: _Reception, path: str) -> None:
    """An incomplete result never takes the place of an earlier file."""
    target = os.path.realpath(path)
    names = (f"{target}.partial{number or ''}" for number in itertools.count())
    partial = next(name for name in names if not os.path.lexists(name))
    with files.replacing(partial) as out:
        reception.run(out)
    if not reception.data.kinds - {"pdus"}:
        os.remove(partial)
    elif (
        reception.losses() or (reception.interrupted and not reception.data.complete)
    ) and os.path.exists(target):
        print(f"kept the earlier {path}; what was received is in {partial}", file=sys.stderr)
    else:
        os.replace(partial, target)


def run(args: argparse.Namespace) -> int:
    to_stream = files.is_stream(args.out)
    if not to_stream:
        files.check_writable(args.out)
    with contextlib.ExitStack() as stack:
        reception = _Reception(args, stack)
        if to_stream:
            reception.run(stack.enter_context(files.writing(args.out)))
        else:
            _receive_to_file(reception, args.out)

    problems = reception.losses()
    if not reception.data.kinds - {"pdus"}:
        problems = ["interrupted" if reception.interrupted else reception.why_nothing()]
    for problem in problems:
        print(f"gr-apskshape: {problem}", file=sys.stderr)
    if args.json:
        known = {key: value for key, value in reception.status.items() if value == value}
        report = known | {
            "bytes": reception.data.bytes_written,
            "lost_ranges": reception.data.gaps(),
        }
        print(json.dumps(report), file=sys.stderr if args.out == "-" else sys.stdout)
    return INTERRUPTED if reception.interrupted else FAILED if problems else 0
