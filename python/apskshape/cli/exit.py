"""gr-apskshape exit"""

import argparse
import math
from typing import Any

import numpy as np

from ..coding.mode import Mode
from ..support import plotting
from ..theory import exit, plots
from . import arguments, output

_COLUMNS = {
    "degrees": ("degrees", "d"),
    "shares": ("shares of the nodes", ".3f"),
    "check_degree": ("check degree", ".2f"),
    "threshold_ebn0_db": ("threshold Eb/N0", ".3f"),
}
_CURVE_COLUMNS = {key: (key, ".4f") for key in ("prior", "detector", "vnd", "cnd")}


def _degree_share(text: str) -> tuple[int, float]:
    degree, colon, share = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f"{text!r} is no DEGREE:SHARE; write it like 3:0.606")
    return arguments.count(degree), arguments.number(share)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mode", required=True, help="preset or mode file: the constellation, shaping and rates")
    degrees = parser.add_mutually_exclusive_group().add_argument
    degrees(
        "--degrees",
        type=_degree_share,
        nargs="+",
        metavar="DEGREE:SHARE",
        help="such as 2:0.333 3:0.606 14:0.061 (default: the mode's own)",
    )
    degrees("--search", action="store_true", help="the paper's three-degree search")
    add("--check-degree", type=arguments.between(3, 64), help="for --search (default: the mode's)")
    add("--ebn0", type=arguments.number, metavar="DB", help="of the chart (default: the threshold)")
    add("--curves", action="store_true", help="print the chart's curves")
    add(
        "--symbols",
        type=arguments.count,
        default=100_000,
        help="a Monte Carlo point (default 100k)",
    )
    add("--seed", type=arguments.seed, default=0, help="(default 0)")
    arguments.add_output_options(parser, "the EXIT chart")


def _row(threshold: float, degrees: exit.Degrees) -> dict[str, Any]:
    return {
        "degrees": list(degrees.variables),
        "shares": list(degrees.variables.values()),
        "check_degree": degrees.check,
        "threshold_ebn0_db": threshold if math.isfinite(threshold) else None,
    }


def run(args: argparse.Namespace) -> int:
    mode = Mode.named(args.mode)
    degrees = exit.Degrees.of(mode.ldpc)
    if args.degrees:
        mean = sum(degree * share for degree, share in args.degrees)
        degrees = exit.Degrees(dict(args.degrees), mean / (1 - mode.ldpc.k / mode.n))
    detector = exit.Detector(
        mode.constellation, mode.shaping, mode.rate, args.symbols, args.seed, True
    )
    results = [(exit.threshold(detector, degrees), degrees)]
    if args.search:
        results = exit.search(
            detector, mode.ldpc.k / mode.n, args.check_degree or round(degrees.check)
        )[:8]

    threshold, best = results[0]
    ebn0_db = min(threshold, detector.highest_db) if args.ebn0 is None else args.ebn0
    if args.curves:
        prior = np.linspace(0, 1, 21)
        curves = (
            prior,
            detector.curve(prior, ebn0_db),
            exit.vnd_curve(detector, best, prior, ebn0_db),
            exit.cnd_curve(best.check, prior),
        )
        rows = [
            dict(zip(_CURVE_COLUMNS, row, strict=True)) | {"ebn0_db": ebn0_db}
            for row in np.transpose(curves).tolist()
        ]
        output.show(args, rows, _CURVE_COLUMNS, heading=f"{mode.name} at Eb/N0 {ebn0_db:.3f} dB")
    else:
        output.show(args, [_row(*result) for result in results], _COLUMNS, heading=mode.name)
    if args.plot:
        plotting.save(plots.exit_chart({mode.name: (detector, best)}, ebn0_db), args.plot)
    return 0
