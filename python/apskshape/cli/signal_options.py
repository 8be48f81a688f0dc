"""The options and the status line that tx and rx share."""

import argparse
import os
import shutil
import sys
import time

from ..modem.air import ROLLOFF
from ..radios.devices import Radio
from ..recordings import formats as recordings
from ..support.errors import InputError
from . import arguments

DEFAULT_RATE = 2e6


def add(parser: argparse.ArgumentParser) -> None:
    signal = parser.add_argument_group("signal")
    rates = signal.add_mutually_exclusive_group()
    rates.add_argument(
        "--sps", type=arguments.between(2, 256), help="samples a symbol, whole or not (default 2)"
    )
    rates.add_argument("--symbol-rate", type=arguments.rate, metavar="BAUD", help="such as 800k")
    signal.add_argument(
        "--rate", type=arguments.rate, metavar="HZ", help="sample rate (default 2M)"
    )
    signal.add_argument("--rolloff", type=arguments.between(0.1, 0.5), help=f"(default {ROLLOFF})")
    signal.add_argument(
        "--format", choices=recordings.FORMATS, help="(default: from the file's name, or else cf32)"
    )
    radio = parser.add_argument_group("radio").add_argument
    radio("--radio", metavar="DEVICE", help="uhd, uhd:ARGS, hackrf or soapy:driver=NAME,...")
    radio("--freq", type=arguments.rate, metavar="HZ", help="centre frequency, such as 915M")
    radio(
        "--gain", type=arguments.number, metavar="DB", help="(default: lowest for tx, 40%% for rx)"
    )
    radio("--antenna", help="such as TX/RX")
    parser.add_argument("--quiet", action="store_true", help="no status line")


def radio_of(args: argparse.Namespace, path: str | None, flag: str) -> Radio | None:
    """The radio, or None if the samples are in the file `path`, given by `flag`."""
    if (args.radio is None) == (path is None):
        raise InputError(f"give either {flag} FILE or --radio DEVICE")
    if args.radio is None:
        return None
    if args.freq is None:
        raise InputError("a radio needs a frequency that you may use, such as --freq 915M")
    return Radio(args.radio, args.freq, args.rate or DEFAULT_RATE, args.gain, args.antenna)


def sps_of(args: argparse.Namespace, sample_rate: float | None, default: float = 2) -> float:
    """Samples a symbol at `sample_rate`. A radio that coerces the rate keeps the symbol rate."""
    if args.symbol_rate is None:
        coercion = sample_rate / (args.rate or DEFAULT_RATE) if args.radio and sample_rate else 1
        sps = (args.sps or default) * coercion
    elif sample_rate is None:
        raise InputError("--symbol-rate needs the recording's sample rate too; add --rate")
    else:
        sps = sample_rate / args.symbol_rate
    if not 2 - 1e-6 <= sps <= 256:
        raise InputError(
            f"{sample_rate or DEFAULT_RATE:g} samples a second makes {sps:.4g} a symbol; "
            "choose rates that make 2 to 256"
        )
    return max(2.0, sps)


def refuse_overwriting(inputs: list[str], outputs: list[str]) -> None:
    for source in inputs:
        for target in outputs:
            if (
                "-" not in (source, target)
                and all(map(os.path.isfile, (source, target)))
                and os.path.samefile(source, target)
            ):
                raise InputError(f"{target} is both input and output; choose another output")


class StatusLine:
    """One line on stderr, redrawn in a terminal, or added every few seconds to a log."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._logged_at = time.monotonic()

    def show(self, text: str) -> None:
        if self._quiet:
            return
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{text[:width]}\033[K", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._logged_at > 5:
            self._logged_at = time.monotonic()
            print(text, file=sys.stderr)

    def finish(self, text: str) -> None:
        if not self._quiet:
            print(("\r\033[K" if sys.stderr.isatty() else "") + text, file=sys.stderr)
