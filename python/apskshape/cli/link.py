"""gr-apskshape link"""

import argparse
import contextlib
import json
import math
import time
from typing import Any

from ..link import Station
from ..link import status as status_words
from ..link.running import PacketPort, Running, SampleSink, SampleSource
from ..modem.air import ROLLOFF
from ..radios import devices, pipes
from ..recordings.samples import RAW, Encoding
from ..support import tun, udp
from ..support.cores import local_cores
from ..support.errors import Failure, InputError
from . import arguments, console, progress, radio_options, signal_options

_SIDES = {"tx": "--out", "rx": "--in"}
_TICK_SECONDS = 0.25


def configure(parser: argparse.ArgumentParser) -> None:
    packets = parser.add_argument_group("packets")
    either, add = packets.add_mutually_exclusive_group(required=True), packets.add_argument
    either.add_argument("--tun", metavar="NAME", help="the network interface, such as apsk0")
    either.add_argument("--udp", metavar="ADDRESS", help="take datagrams, such as at udp://:5000")
    add("--address", metavar="IP/PREFIX", help="for --tun, such as 10.73.0.1/24")
    add("--udp-to", metavar="ADDRESS", help="where datagrams go (default: to the latest sender)")
    add("--pair", default="", metavar="NAME", help="talk only to a station with the same name")

    signal_options.add_pulses(parser)
    add = parser.add_argument_group("radios").add_argument
    add("--radio", metavar="DEVICE", help="one for both ways: uhd, uhd:ARGS or soapy:driver=NAME")
    for side, default_gain in (("tx", "the lowest"), ("rx", "40%% of the range")):
        add(f"--{side}-radio", metavar="DEVICE", help="one for this way alone; it may be hackrf")
        add(f"--{side}-freq", type=arguments.rate, metavar="HZ", help="such as 915M")
        add(
            f"--{side}-gain",
            type=radio_options.gain,
            metavar="DB",
            help=f"such as 30, or LNA=24,VGA=20 (default: {default_gain})",
        )
        add(f"--{side}-antenna", metavar="PORT", help="such as TX/RX or RX2")
    radio_options.add_front_end(add)

    add = parser.add_argument_group("pipes, in place of a radio").add_argument
    add("--out", metavar="PIPE", help="samples to transmit, at the pace of --rate; - is stdout")
    add("--in", dest="source", metavar="PIPE", help="samples received; - is stdin")
    add("--format", choices=list(RAW), default="cf32", help="(default cf32)")

    add = parser.add_argument
    add("--threads", type=arguments.count, help="for decoding (default: all cores)")
    add("--status-json", action="store_true", help="print the status as JSON, a line a second")
    add("--quiet", action="store_true", help="no status line")
    parser.epilog = "The link neither encrypts nor authenticates."


def _radio(args: argparse.Namespace, side: str, pipe: str | None) -> devices.Radio | None:
    """None if that way is a pipe."""
    own = {key: getattr(args, f"{side}_{key}") for key in ("radio", "freq", "gain", "antenna")}
    if sum(each is not None for each in (args.radio, own["radio"], pipe)) != 1:
        raise InputError(f"give one of --radio, --{side}-radio and {_SIDES[side]} PIPE")
    if pipe is not None:
        signal_options.refuse_udp(pipe, _SIDES[side], "--udp udp://...")
        ignored = [f"--{side}-{key}" for key, value in own.items() if value is not None]
        signal_options.warn_of_ignored(ignored, "that is for a radio, and a pipe is not tuned")
        return None
    if own["freq"] is None:
        raise InputError(f"a radio needs a frequency that you may use, such as --{side}-freq 915M")
    device = own["radio"] if args.radio is None else args.radio
    radio = radio_options.set_up(args, device, own["freq"], own["gain"], own["antenna"])
    radio_options.advise_on_rate(args, radio)
    return radio


def _check_apart(tx: devices.Radio | None, rx: devices.Radio | None, width_hz: float) -> None:
    if tx and rx and abs(tx.frequency_hz - rx.frequency_hz) < width_hz:
        raise InputError(
            f"the two ways overlap, as each is {width_hz / 1e6:g} MHz wide; set --tx-freq and "
            "--rx-freq far apart, and the other way round at the far station"
        )


def _station(args: argparse.Namespace, tx_rate: float, rx_rate: float) -> Station:
    return Station(
        args.symbol_rate,
        signal_options.sps_of(args, tx_rate),
        rx_sps=signal_options.sps_of(args, rx_rate),
        pair=args.pair,
        rolloff=args.rolloff or ROLLOFF,
        threads=args.threads or local_cores(),
    )


def _open_port(args: argparse.Namespace) -> tun.Tun | udp.Exchange:
    if args.tun is not None:
        signal_options.warn_of_ignored(["--udp-to"] * bool(args.udp_to), "that is for --udp")
        return tun.Tun(args.tun, None if args.address is None else tun.parse_address(args.address))
    signal_options.warn_of_ignored(["--address"] * bool(args.address), "that is for --tun")
    target = None if args.udp_to is None else signal_options.udp_address(args.udp_to)
    return udp.Exchange(signal_options.udp_address(args.udp), target)


def _watch(args: argparse.Namespace, station: Station, running: Running) -> None:
    json_stream = progress.json_stream(args) if args.status_json else None
    line = console.StatusLine(args.quiet or progress.garbles_status_line(json_stream))
    started_at, seconds_told, was_up = time.monotonic(), 0, False
    while not running.has_ended(_TICK_SECONDS):
        status, seconds = station.status(), time.monotonic() - started_at
        remarks = ["CPU behind"] * running.is_behind
        remarks += [f"{n} packets undeliverable" for n in [running.undeliverable_packets] if n]
        start = "".join(f"{remark} | " for remark in remarks)
        words = status_words.describe(status, (console.terminal_columns() or math.inf) - len(start))
        (line.show if status["up"] == was_up else line.finish)(start + words)
        was_up = status["up"]
        if json_stream and int(seconds) > seconds_told:
            seconds_told = int(seconds)
            entries = progress.plain({"time_s": round(seconds, 3), **status})
            print(json.dumps(entries), file=json_stream, flush=True)


def run(args: argparse.Namespace) -> int:
    rate, encoding = args.rate or radio_options.DEFAULT_RATE, Encoding(RAW[args.format])
    args.symbol_rate = args.symbol_rate or rate / (args.sps or 2)
    tx, rx = _radio(args, "tx", args.out), _radio(args, "rx", args.source)
    _check_apart(tx, rx, args.symbol_rate * (1 + (args.rolloff or ROLLOFF)))
    _station(args, rate, rate)  # finds any mistake before a radio is opened
    sink: SampleSink
    source: SampleSource
    with contextlib.ExitStack() as stack:

        def closing(end: Any) -> Any:
            return stack.enter_context(contextlib.closing(end))

        port: PacketPort = closing(_open_port(args))
        if tx and rx:
            sink, source = stack.enter_context(devices.duplex(tx, rx))
        else:
            source = (
                stack.enter_context(rx.receiving())
                if rx
                else closing(pipes.PipeIn(args.source, encoding, rate))
            )
            sink = (
                stack.enter_context(tx.transmitting())
                if tx
                else closing(pipes.PipeOut(args.out, encoding, rate))
            )
        station = _station(args, sink.sample_rate, source.sample_rate)
        running = closing(Running(station, sink, source, port))
        if isinstance(sink, pipes.PipeOut):
            stack.callback(sink.stop)
        _watch(args, station, running)
    raise Failure("the received samples have ended, and the link with them")
