"""gr-apskshape capacity"""

import argparse
from typing import Any

from ..coding.constellation import PAPER_GAMMAS, Constellation
from ..coding.mode import Mode
from ..coding.shaping import ShapingCode
from ..support import plotting
from ..support.errors import InputError
from ..theory import capacity, plots, rings
from . import arguments, output

_HEADINGS = {
    "esn0_db": ("Es/N0", ".2f"),
    "rate": ("bits per symbol", ".3f"),
    "gamma": ("ring ratios", ".2f"),
    "p0": ("p0", ".4f"),
    "entropy": ("entropy", ".3f"),
    "shaping": ("shaping", "d"),
    "cm_rate": ("CM rate", ".4f"),
    "bicm_rate": ("BICM rate", ".4f"),
    "ebn0_db": ("Eb/N0", ".3f"),
    "bicm_ebn0_db": ("with BICM", ".3f"),
    "shaping_gain_db": ("shaping gain", ".3f"),
    "shannon_ebn0_db": ("Shannon", ".3f"),
    "papr_db": ("PAPR dB", ".2f"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    arguments.add_constellation_options(add)
    bias = parser.add_mutually_exclusive_group().add_argument
    bias("--p0", type=arguments.number, help="the probability of 0 in a shaped bit")
    bias("--shaping", type=int, nargs=2, metavar=("N", "K"), help="take p0 from this shaping code")
    bias("--search", action="store_true", help="find the best p0 and ring ratios")
    bias("--mode", help="take the whole constellation from this preset or mode file")
    wanted = parser.add_mutually_exclusive_group().add_argument
    wanted(
        "--rate",
        type=arguments.sweep,
        nargs="+",
        help="bits per symbol: give the required Eb/N0 (default with --mode: the mode's)",
    )
    wanted("--esn0", type=arguments.sweep, nargs="+", metavar="DB", help="give the rates there")
    add("--max-papr", type=arguments.number, metavar="DB", help="a limit for --search")
    add("--top", type=arguments.count, default=5, help="pairs that --search lists (default 5)")
    arguments.add_output_options(parser, "the rates, or the search")


def _best_uniform_db(order: int, phases: int | None, rate: float) -> float:
    if phases:
        return rings.best_ring_parameters(order, phases, 0, rate)[0].ebn0_db
    return capacity.best_parameters(order, 0, rate)[0].ebn0_db


def _search(args: argparse.Namespace, order: int, g: int) -> list[dict[str, Any]]:
    if not args.rate or args.gamma:
        raise InputError("--search needs --rate, and chooses the ring ratios itself")
    rows = []
    for rate in arguments.flatten(args.rate):
        if args.phases:
            results = rings.best_ring_parameters(order, args.phases, g, rate, args.max_papr, True)
        else:
            results = capacity.best_parameters(order, g, rate, args.max_papr, progress=True)
        uniform_db = _best_uniform_db(order, args.phases, rate)
        for result in results[: args.top]:
            rows.append(
                {"rate": rate} | vars(result) | {"shaping_gain_db": uniform_db - result.ebn0_db}
            )
    if args.plot:
        plotting.save(plots.search(results), args.plot)
    return rows


def _points(args: argparse.Namespace, order: int, g: int, rate: float | None) -> Constellation:
    """Rings whose ratios are not given get the best ones for `rate`."""
    if args.mode:
        return Mode.named(args.mode).constellation
    p0 = ShapingCode(*args.shaping).p0 if args.shaping else args.p0
    if (p0 is None) == bool(g):
        raise InputError("g above 0 goes with --p0, --shaping or --search")
    p0 = 0.5 if p0 is None else p0
    if not args.phases:
        return Constellation(order, args.gamma or PAPER_GAMMAS[order], g, p0)
    if args.gamma or order == args.phases:
        return Constellation.from_rings(args.gamma or (), args.phases, g, p0)
    if rate is None:
        raise InputError("--esn0 with several rings needs --gamma; --rate finds good ratios")
    return rings.best_rings(order, args.phases, g, p0, rate)


def _describe(points: Constellation) -> dict[str, Any]:
    if points.is_weighted:
        return {"entropy": capacity.entropy(points), "papr_db": points.papr_db}
    return {"gamma": points.ring_ratios, "p0": points.p0, "papr_db": points.papr_db}


def _evaluate(args: argparse.Namespace, order: int, g: int) -> list[dict[str, Any]]:
    if args.max_papr is not None:
        raise InputError("--max-papr needs --search")
    rows = []
    if args.esn0:
        points = _points(args, order, g, None)
        for snr in arguments.flatten(args.esn0):
            rates = {
                f"{k}_rate": capacity.constellation_rate(points, snr, k) for k in capacity.KINDS
            }
            rows.append({"esn0_db": snr} | rates | _describe(points))
    for rate in arguments.flatten(args.rate or []):
        points = _points(args, order, g, rate)
        ebn0_db = capacity.constellation_ebn0(points, rate)
        if args.mode:
            uniform_db = capacity.constellation_ebn0(points.uniform(), rate)
        else:
            uniform_db = _best_uniform_db(order, args.phases, rate)
        rows.append(
            {
                "rate": rate,
                "ebn0_db": ebn0_db,
                "bicm_ebn0_db": capacity.constellation_ebn0(points, rate, "bicm"),
                "shaping_gain_db": uniform_db - ebn0_db,
                "shannon_ebn0_db": capacity.shannon_ebn0(rate),
            }
            | _describe(points)
        )
    if args.plot:
        plotting.save(plots.rates(points), args.plot)
    return rows


def run(args: argparse.Namespace) -> int:
    if args.mode:
        if any(value is not None for value in (args.order, args.phases, args.g, args.gamma)):
            raise InputError("--mode gives the constellation; drop --order, --phases, --g, --gamma")
        mode = Mode.named(args.mode)
        order, g = mode.constellation.order, mode.constellation.g
        if not (args.rate or args.esn0):
            args.rate = [[mode.rate]]
    elif not (args.rate or args.esn0):
        raise InputError("give --rate or --esn0, or a --mode to take the rate from")
    else:
        shaped = args.search or args.shaping or args.p0 is not None
        order, g = arguments.order_and_g(args, shaped)
    rows = (_search if args.search else _evaluate)(args, order, g)
    columns = {key: heading for key, heading in _HEADINGS.items() if key in rows[0]}
    points = f"{order} points, matched" if "entropy" in columns else f"{order}-APSK, g={g}"
    output.show(
        args,
        [{"order": order, "g": g} | row for row in rows],
        columns,
        heading=f"{args.mode + ': ' if args.mode else ''}{points}",
    )
    return 0
