"""gr-apskshape rx"""

import argparse
import contextlib
import functools
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from ..coding.mode import Mode
from ..modem import Reassembler
from ..modem.delivery import Delivery
from ..modem.remarks import Cause, Remark
from ..modem.watcher import Watcher
from ..radios.devices import Radio
from ..recordings import formats
from ..support import files
from ..support.errors import Failure, InputError
from ..support.signals import holding_signals
from . import (
    FAILED,
    INTERRUPTED,
    arguments,
    console,
    progress,
    radio_options,
    signal_options,
)
from .reception import Reception

# How a test frame starts. The module that has it is not worth importing for this alone.
_TEST_MAGIC = b"APSKTEST"


def noise_sweep(text: str) -> list[float]:
    steps = arguments.sweep(text)
    if not -20 <= steps[0] <= steps[-1] <= 60:
        raise argparse.ArgumentTypeError(f"{text!r} is out of range; use Es/N0 of -20 to 60 dB")
    return steps


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--in", dest="source", metavar="FILE", help="a recording; - is stdin")
    add(
        "--out",
        metavar="FILE",
        help="where the data goes; - is stdout, and udp://:PORT sends datagrams",
    )
    add("--mode", nargs="+", default=[], help="your own mode files; the presets need none")
    add(
        "--tune",
        type=arguments.quantity,
        metavar="HZ",
        help="pick one of several signals, by its offset from the centre, such as -250k",
    )
    add(
        "--stream",
        type=arguments.whole_between(0, 255),
        metavar="N",
        help="pick one of several input streams (default: the only one)",
    )
    add(
        "--bbframes",
        action="store_true",
        help="write baseband frames, such as of GSE; with --out NAME.pcap, for Wireshark",
    )
    add("--iterations", type=arguments.count, default=100, help="the limit (default 100)")
    add("--threads", type=arguments.count, help="for decoding (default: all cores)")
    add("--live", action="store_true", help="the input cannot wait, as with a radio")
    add(
        "--timeout",
        type=arguments.between(0.01, 1e9),
        metavar="SECONDS",
        help="stop after this long with no signal (default: 3 once a radio has had one)",
    )
    add(
        "--duration",
        type=arguments.between(0.001, 1e9),
        metavar="SECONDS",
        help="stop after about this much of the signal",
    )

    add = parser.add_argument_group("watching and measuring").add_argument
    add("--json", action="store_true", help="print the final status and the lost ranges as JSON")
    add("--status-json", action="store_true", help="print the status as JSON, a line a second")
    add("--gui", action="store_true", help="show the spectrum, the constellation and the losses")
    add(
        "--report",
        action="append",
        default=[],
        metavar="FILE",
        help="write a report on the link, as .html or .json; may be repeated",
    )
    add(
        "--add-noise",
        type=noise_sweep,
        metavar="START:STOP:STEP",
        help="for the report, decode a strong signal again at each Es/N0, in dB",
    )
    signal_options.add(parser)


@dataclass
class _Result:
    delivery: Delivery
    remarks: list[Remark] = field(default_factory=list)
    interrupted: bool = False

    @property
    def problems(self) -> list[Remark]:
        """Why the output is not all that was sent. There are none if all went well."""
        return [remark for remark in self.remarks if remark.fails]


def _run_reception(
    reception: Reception, radio: Radio | None, result: _Result, may_wait: bool
) -> None:
    """However it ends, the frames in hand are delivered."""
    try:
        reception.from_radio(radio) if radio else reception.from_file()
    except KeyboardInterrupt:
        result.interrupted = True
        if may_wait:
            reception.drain()
    except (Failure, InputError) as error:
        reception.drain()
        if isinstance(error, InputError) and not result.delivery.data.kinds:
            raise
        result.remarks.append(Remark(Cause.STOPPED, str(error)))
    finally:
        with holding_signals():
            result.delivery.data.finish()


def _receive(
    args: argparse.Namespace,
    radio: Radio | None,
    modes: list[Mode],
    watchers: list[Watcher],
    out: BinaryIO,
    forward: Callable[[Any], object] | None = None,
) -> _Result:
    data = Reassembler(out, os.path.dirname(os.path.realpath(args.out or ".")))
    as_pcap = args.bbframes and (args.out or "").lower().endswith(".pcap")
    result = _Result(delivery := Delivery(data, forward, as_pcap))
    reception = Reception(args, modes, delivery, watchers)
    # A pipe might never take the last frames.
    _run_reception(reception, radio, result, out.seekable() or bool(forward) or not args.out)
    reception.show_summary()
    if delivery.first_data.startswith(_TEST_MAGIC) and not args.report and not args.quiet:
        console.say("this is a test signal; --report report.html measures the link with it")
    if not args.out and delivery.account.status()["good_frames"]:
        pass  # no data was asked for, so none is missing
    elif delivery.has_data:
        result.remarks += delivery.losses(args.stream, on_air=radio is not None)
    elif not result.remarks:
        stopped = Remark(Cause.STOPPED, "interrupted")
        result.remarks.append(
            stopped if result.interrupted else delivery.why_nothing(args.stream, reception.survey())
        )
    return result


def _receive_to_file(args: argparse.Namespace, receive: Callable[[BinaryIO], _Result]) -> _Result:
    """An incomplete result never takes the place of an earlier file."""

    def tell(partial: str) -> None:
        console.say(f"kept the earlier {args.out}; what was received is in {partial}")

    with files.keeping(args.out, tell) as out:
        result = receive(out.file)
        data = result.delivery.data
        out.is_wanted = result.delivery.has_data
        out.is_complete = not result.problems and (data.complete or not result.interrupted)
    return result


def _receive_to_output(args: argparse.Namespace, receive: Callable[..., _Result]) -> _Result:
    if signal_options.is_udp(args.out):
        from .datagrams import Forwarder

        with contextlib.closing(Forwarder(args.out)) as udp, files.writing(os.devnull) as out:
            result = receive(out, udp.add)
        result.remarks += [Remark(Cause.LEFT_OUT, text) for text in udp.losses()]
        return result
    if args.out and not files.is_stream(args.out):
        return _receive_to_file(args, receive)
    with files.writing(args.out or os.devnull) as out:
        return receive(out)


def _check(args: argparse.Namespace) -> None:
    """Refuses options that cannot go together, and names those that have no effect."""
    if args.add_noise and not args.report:
        raise InputError("--add-noise needs a report for its curves; add --report report.html")
    if not (args.out or args.report or args.gui or args.status_json):
        raise InputError("give --out FILE for the data, or --report FILE, --gui or --status-json")
    outputs = [path for path in (args.out, *args.report) if path]
    signal_options.refuse_overwriting(args.mode, outputs)
    if args.radio:
        signal_options.warn_of_ignored(["--format"] * bool(args.format), "it is for recordings")
        return
    signal_options.refuse_udp(args.source, "--in")
    signal_options.refuse_overwriting(formats.paths_of(args.source, args.format), outputs)
    if formats.overrules(args.source, args.format):
        signal_options.warn_of_ignored(["--format"], "the SigMF metadata gives the format")
    signal_options.warn_of_ignored(
        radio_options.given(args), "that is for a radio, and a recording is tuned already"
    )


def _print_json(args: argparse.Namespace, delivery: Delivery) -> None:
    document = progress.plain(delivery.account.status()) | {
        "bytes": delivery.data.bytes_written,
        "lost_ranges": delivery.data.gaps(),
        "verified": delivery.data.verified,
        "streams": delivery.account.streams(),
    }
    print(json.dumps(document), file=progress.json_stream(args))


def run(args: argparse.Namespace) -> int:
    radio = radio_options.radio_of(args, args.source, "--in")
    _check(args)
    modes = [Mode.named(name) for name in args.mode]
    watchers: list[Watcher] = []
    with contextlib.ExitStack() as stack:
        # Most runs need neither, and their modules are slow to import.
        if args.report:
            from .reporting import Reporting

            reporting = stack.enter_context(contextlib.closing(Reporting(args, modes)))
            watchers.append(reporting.log)
        if args.gui:
            from .window import Window

            watchers.append(window := stack.enter_context(contextlib.closing(Window(modes))))
        result = _receive_to_output(args, functools.partial(_receive, args, radio, modes, watchers))
        for remark in result.remarks:
            console.say(remark.text)
        status = result.delivery.account.status()
        if args.report:
            reporting.write(status, result.problems)
        if args.json:
            _print_json(args, result.delivery)
        if args.gui and not result.interrupted:
            window.linger(status)
    return INTERRUPTED if result.interrupted else FAILED if result.problems else 0
