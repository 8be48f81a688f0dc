"""Argument types and options that several commands share."""

import argparse
import math
import re
from collections.abc import Callable

from ..coding.constellation import ORDERS
from ..support import plotting
from ..support.errors import InputError

_SI = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9}
_QUANTITY = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([kKMGg]?)\s*(?i:hz|baud|bd|sps|s/s)?"
)
_MAX_SWEEP = 10_000


def number(text: str) -> float:
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number; write it like 4.5")
    return value


def quantity(text: str) -> float:
    """A frequency, rate or count, with an optional k, M or G."""
    match = _QUANTITY.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match or not math.isfinite(value := float(match[1]) * _SI[match[2]]):
        raise argparse.ArgumentTypeError(f"cannot read {text!r}; write it like 2.4G, 915e6 or 10M")
    return value


def rate(text: str) -> float:
    if (value := quantity(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not above 0; write it like 2.4G or 10M")
    return value


def count(text: str) -> int:
    value = quantity(text)
    if not 1 <= value <= 1e15 or abs(value - round(value)) > 1e-6:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return round(value)


def seed(text: str) -> int:
    return 0 if text.strip() == "0" else count(text)


def between(low: float, high: float) -> Callable[[str], float]:
    def bounded(text: str) -> float:
        if not low <= (value := number(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is out of range; use {low:g} to {high:g}")
        return value

    return bounded


def whole_between(low: int, high: int) -> Callable[[str], int]:
    def bounded(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", text.strip()) or not low <= int(text) <= high:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of {low} to {high}")
        return int(text)

    return bounded


def sweep(text: str) -> list[float]:
    """One number, or START:STOP:STEP with both ends included."""
    parts = [number(part) for part in text.split(":")]
    if len(parts) == 1:
        return parts
    if len(parts) != 3 or parts[2] <= 0 or not 0 <= (parts[1] - parts[0]) / parts[2] < _MAX_SWEEP:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no sweep; write a rising START:STOP:STEP, such as 4.5:5:0.1, "
            f"of under {_MAX_SWEEP} points"
        )
    start, stop, step = parts
    return [round(start + i * step, 9) for i in range(int((stop - start) / step + 1e-6) + 1)]


def flatten(sweeps: list[list[float]]) -> list[float]:
    return [value for values in sweeps for value in values]


def plot_file(text: str) -> str:
    try:
        plotting.checked_path(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return text


def add_output_options(parser: argparse.ArgumentParser, plot: str | None = None) -> None:
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON")
    formats.add_argument("--csv", action="store_true", help="print CSV")
    if plot:
        parser.add_argument(
            "--plot", type=plot_file, metavar="FILE", help=f"draw {plot} (.png, .svg or .pdf)"
        )


def add_constellation_options(add: Callable[..., object]) -> None:
    add("--order", type=int, choices=ORDERS, help="points in the constellation")
    add(
        "--phases",
        type=int,
        choices=(0, *ORDERS),
        help="points on every ring, Gray-labelled; 0 is DVB-S2's 16- or 32-APSK",
    )
    add("--g", type=int, choices=range(4), help="shaped bits per symbol")
    add("--gamma", type=number, nargs="+", metavar="RATIO", help="ring ratios, such as 2.64 4.64")


def order_and_g(args: argparse.Namespace, shaped: bool) -> tuple[int, int]:
    """Those options, or else what the others imply."""
    rings = len(args.gamma or ()) + 1
    order = args.order or (args.phases * rings if args.phases else 16 if rings == 2 else 32)
    if args.phases and args.gamma and order != args.phases * rings:
        raise InputError(
            f"{rings} rings of {args.phases} phases are not {order} points; give one ring ratio "
            "fewer than rings"
        )
    if not args.phases and order not in (16, 32):
        raise InputError(f"order {order} needs --phases, the number of points on a ring")
    return order, int(bool(shaped)) if args.g is None else args.g
