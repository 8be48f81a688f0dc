"""The options that tx and rx share."""

import argparse
import itertools
import os
import stat
from typing import TYPE_CHECKING

from ..modem.air import GOLD_CODES, MIN_SPS, ROLLOFF
from ..recordings import formats
from ..support.errors import InputError
from . import arguments, radio_options
from .console import say
from .radio_options import DEFAULT_RATE, MAX_SPS

if TYPE_CHECKING:
    from ..support.udp import Address


def add_pulses(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    signal = parser.add_argument_group("signal")
    rates = signal.add_mutually_exclusive_group()
    rates.add_argument(
        "--sps",
        type=arguments.between(MIN_SPS, MAX_SPS),
        help="samples per symbol, whole or not (default 2)",
    )
    rates.add_argument("--symbol-rate", type=arguments.rate, metavar="BAUD", help="such as 800k")
    signal.add_argument(
        "--rate", type=arguments.rate, metavar="HZ", help="sample rate (default 2M)"
    )
    signal.add_argument(
        "--rolloff", type=arguments.between(0.05, 0.5), help=f"0.05 to 0.5 (default {ROLLOFF})"
    )
    return signal


def add(parser: argparse.ArgumentParser) -> None:
    signal = add_pulses(parser)
    signal.add_argument(
        "--gold",
        type=arguments.whole_between(0, GOLD_CODES - 1),
        default=0,
        metavar="N",
        help="the Gold code that scrambles the symbols (default 0)",
    )
    signal.add_argument(
        "--format", choices=formats.FORMATS, help="(default: from the file's name, or else cf32)"
    )
    radio_options.add(parser)
    parser.add_argument("--quiet", action="store_true", help="no status line")


def is_udp(path: str | None) -> bool:
    return path is not None and path.strip()[:4].lower() == "udp:"


def udp_address(text: str) -> "Address":
    from ..support import udp  # most runs need no sockets

    address = udp.parse(text)
    if address.options:
        say(f"ignoring ?{address.options!s:.60}: an address takes no options here")
    return address


def refuse_udp(
    path: str | None, flag: str, usage: str = "tx --in udp://... and rx --out udp://..."
) -> None:
    if is_udp(path):
        raise InputError(
            f"{flag} here is for samples, which do not go over UDP; use a file or a pipe. "
            f"UDP is for the data: {usage}"
        )


def warn_of_ignored(flags: list[str], reason: str) -> None:
    if flags:
        say(f"ignoring {', '.join(flags)}: {reason}")


def sps_of(args: argparse.Namespace, sample_rate: float | None, default: float = 2) -> float:
    """Samples per symbol at `sample_rate`. A radio that coerces the rate keeps the symbol rate."""
    if args.symbol_rate is None:
        coercion = sample_rate / (args.rate or DEFAULT_RATE) if args.radio and sample_rate else 1
        sps = (args.sps or default) * coercion
    elif sample_rate is None:
        raise InputError("--symbol-rate needs the recording's sample rate too; add --rate")
    else:
        sps = sample_rate / args.symbol_rate
    if not MIN_SPS - 1e-6 <= sps <= MAX_SPS:
        raise InputError(
            f"{sample_rate or DEFAULT_RATE:g} samples per second makes {sps:.4g} per symbol; "
            f"choose rates that make {MIN_SPS:g} to {MAX_SPS}"
        )
    return max(MIN_SPS, sps)


def _regular_file(path: str, standard_fd: int) -> tuple[int, int] | None:
    """What tells a file from all others, under any name. "-" is the standard input or output."""
    try:
        found = os.fstat(standard_fd) if path == "-" else os.stat(path)
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def refuse_overwriting(inputs: list[str], outputs: list[str]) -> None:
    for source, target in itertools.product(inputs, outputs):
        if (file := _regular_file(source, 0)) and file == _regular_file(target, 1):
            name = next((path for path in (target, source) if path != "-"), "one file")
            raise InputError(f"{name} is both input and output; choose another output")
