"""gr-apskshape simulate"""

import argparse
import functools

from .. import simulation
from ..coding.codec import SCHEDULES
from ..coding.mode import Mode
from ..simulation import channels, plots
from ..simulation.results import Curve
from ..support import plotting
from ..support.errors import InputError
from . import arguments, output

_COLUMNS = {
    "ebn0_db": ("Eb/N0", ".2f"),
    "esn0_db": ("Es/N0", ".2f"),
    "saturated_ebn0_db": ("Eb/N0 +OBO", ".2f"),
    "frames": ("frames", "d"),
    "frame_errors": ("bad", "d"),
    "frame_errors_after_bch": ("after BCH", "d"),
    "ber": ("BER", ".2e"),
    "fer": ("FER", ".2e"),
    "fer_low": ("95% low", ".1e"),
    "fer_high": ("high", ".1e"),
    "mean_iterations": ("mean iter.", ".1f"),
}
_HEADING = "Levels are in dB. bad: frames with errors. low, high: the FER's interval."
_ESN0_RANGE_DB = (-20, 80)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mode", nargs="+", required=True, help="presets or mode files")
    level = parser.add_mutually_exclusive_group(required=True).add_argument
    level(
        "--ebn0",
        nargs="+",
        type=arguments.sweep,
        metavar="DB",
        help="Eb/N0: points, such as 4.8 4.9, or a sweep, such as 4.5:5:0.1",
    )
    level(
        "--esn0",
        nargs="+",
        type=arguments.sweep,
        metavar="DB",
        help="the same in Es/N0, which is what rx shows",
    )
    add("--frames", type=arguments.count, default=1000, help="most frames a point (default 1000)")
    add("--errors", type=arguments.count, help="end a point at this many frame errors")
    add("--seed", type=arguments.seed, default=0, help="(default 0)")
    add("--out", metavar="FILE", help="keep the results in this JSON file, and resume from it")
    add("--workers", type=arguments.count, help="threads (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, like tcp://host:8786")
    arguments.add_output_options(parser, "BER, FER and iterations")

    add = parser.add_argument_group("receiver").add_argument
    add("--iterations", type=arguments.count, default=100, help="the limit (default 100)")
    add("--no-feedback", action="store_true", help="plain BICM")
    add("--schedule", choices=SCHEDULES, default="layered", help="flooding is the paper's")
    add("--exact", action="store_true", help="floating point instead of 8 bits")
    add("--demap-interval", type=arguments.count, default=0, help="LDPC iterations a demapping")
    add("--estimate-n0", action="store_true", help="do not tell the receiver N0")
    add(
        "--learn-points",
        action="store_true",
        help="demap to where the amplifier puts the rings",
    )

    add = parser.add_argument_group("channel").add_argument
    add("--channel", choices=channels.KINDS, default="awgn", help="noise, or an amplifier too")
    add(
        "--backoff",
        nargs="+",
        type=arguments.sweep,
        metavar="DB",
        help="the amplifier's input back-off; several give a curve each",
    )
    add("--smoothness", type=arguments.number, default=2.0, help="Rapp's p (default 2)")


def _simulate(args: argparse.Namespace, trials: list[simulation.Trial]) -> simulation.Results:
    simulate = functools.partial(
        simulation.run,
        frames=args.frames,
        frame_errors=args.errors,
        path=args.out,
        workers=args.workers,
        scheduler=args.scheduler,
        progress=True,
    )
    if args.ebn0:
        return simulate(trials, arguments.flatten(args.ebn0))
    levels, (low, high) = arguments.flatten(args.esn0), _ESN0_RANGE_DB
    for level in levels:
        if not low <= level <= high:
            raise InputError(f"Es/N0 is {level:g} dB; use {low} to {high}")
    results = None
    for trial in trials:  # one Es/N0 is another Eb/N0 at each rate
        ebn0_db = [level - trial.mode.esn0_db(0) for level in levels]
        results = simulate(trial, ebn0_db, results=results)
    return results or simulation.Results()


def _title(curve: Curve) -> str:
    backoff = f"; output back-off (OBO) {curve.output_backoff_db:.2f} dB"
    return curve.label + backoff * bool(curve.output_backoff_db)


def run(args: argparse.Namespace) -> int:
    if args.channel != "awgn" and not args.backoff:
        raise InputError(f"the {args.channel} channel needs a back-off, such as --backoff 8")
    trials = [
        simulation.Trial(
            mode,
            seed=args.seed,
            channel=simulation.Channel(args.channel, backoff, args.smoothness),
            max_iterations=args.iterations,
            feedback=not args.no_feedback,
            schedule=args.schedule,
            exact=args.exact,
            demap_interval=args.demap_interval,
            estimate_n0=args.estimate_n0,
            learn_points=args.learn_points,
        )
        for mode in map(Mode.named, args.mode)
        for backoff in arguments.flatten(args.backoff or [[0.0]])
    ]
    results = _simulate(args, trials)
    columns = dict(_COLUMNS)
    if any(curve.output_backoff_db for curve in results.curves):
        del columns["ebn0_db" if args.esn0 else "esn0_db"]  # there is no room for all three
    else:
        del columns["saturated_ebn0_db"]
    rows = [{"curve": curve.label} | row for curve in results.curves for row in curve.rows()]
    titles = [_title(curve) for curve in results.curves for _ in curve.rows()]
    output.show(args, rows, columns, results.to_dict(), _HEADING, titles)
    if args.plot:
        plotting.save(plots.error_rates(results.curves, esn0=bool(args.esn0)), args.plot)
    return 0
