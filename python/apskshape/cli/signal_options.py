"""The options and the status line that tx and rx share."""

import argparse
import os
import shutil
import sys
import textwrap
import time
from typing import TYPE_CHECKING

from ..modem.air import GOLD_CODES, MIN_SPS, ROLLOFF
from ..recordings import formats
from ..support.errors import InputError
from . import arguments, radio_options
from .radio_options import DEFAULT_RATE

if TYPE_CHECKING:
    from ..support.udp import Address


def add(parser: argparse.ArgumentParser) -> None:
    signal = parser.add_argument_group("signal")
    rates = signal.add_mutually_exclusive_group()
    rates.add_argument(
        "--sps",
        type=arguments.between(MIN_SPS, 256),
        help="samples per symbol, whole or not (default 2)",
    )
    rates.add_argument("--symbol-rate", type=arguments.rate, metavar="BAUD", help="such as 800k")
    signal.add_argument(
        "--rate", type=arguments.rate, metavar="HZ", help="sample rate (default 2M)"
    )
    signal.add_argument(
        "--rolloff", type=arguments.between(0.05, 0.5), help=f"0.05 to 0.5 (default {ROLLOFF})"
    )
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


def refuse_udp(path: str | None, flag: str) -> None:
    if is_udp(path):
        raise InputError(
            f"{flag} here is for samples, which do not go over UDP; use a file or a pipe. "
            "UDP is for the data: tx --in udp://... and rx --out udp://..."
        )


def terminal_columns() -> int | None:
    """How much of a line of stderr can be used. None if it is no terminal."""
    if not sys.stderr.isatty():
        return None
    try:  # shutil looks at stdout, which is often a pipe
        columns = os.get_terminal_size(sys.stderr.fileno()).columns
    except (OSError, ValueError):
        columns = 0
    return (columns or shutil.get_terminal_size().columns) - 1


def _wrapped(text: str) -> str:
    if not (columns := terminal_columns()):
        return text
    return "\r\033[K" + textwrap.fill(text, columns, break_on_hyphens=False, break_long_words=False)


def say(text: str) -> None:
    """A line on stderr, in place of any status line."""
    print(_wrapped(f"gr-apskshape: {text}"), file=sys.stderr)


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
    if not MIN_SPS - 1e-6 <= sps <= 256:
        raise InputError(
            f"{sample_rate or DEFAULT_RATE:g} samples per second makes {sps:.4g} per symbol; "
            f"choose rates that make {MIN_SPS:g} to 256"
        )
    return max(MIN_SPS, sps)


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
        self._logged_at = self._due_at = time.monotonic()

    def is_due(self) -> bool:
        """True a few times a second."""
        if (now := time.monotonic()) < self._due_at + 0.25:
            return False
        self._due_at = now
        return True

    def show(self, text: str) -> None:
        if self._quiet:
            return
        if width := terminal_columns():
            print(f"\r{text[:width]}\033[K", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._logged_at > 5:
            self._logged_at = time.monotonic()
            print(text, file=sys.stderr)

    def finish(self, text: str) -> None:
        if not self._quiet:
            print(_wrapped(text), file=sys.stderr)
