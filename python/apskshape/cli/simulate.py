"""gr-apskshape simulate"""

import argparse

from .. import simulation
from ..coding.codec import SCHEDULES
from ..coding.mode import Mode
from ..simulation import channels, plots
from ..support import plotting
from ..support.errors import InputError
from . import arguments, output

_COLUMNS = {
    "curve": ("mode", "s"),
    "ebn0_db": ("Eb/N0", ".2f"),
    "esn0_db": ("Es/N0", ".2f"),
    "saturated_ebn0_db": ("Eb/N0+OBO", ".2f"),
    "frames": ("frames", "d"),
    "frame_errors": ("bad", "d"),
    "frame_errors_after_bch": ("after BCH", "d"),
    "ber": ("BER", ".2e"),
    "fer": ("FER", ".2e"),
    "fer_low": ("95% from", ".1e"),
    "fer_high": ("to", ".1e"),
    "mean_iterations": ("iterations", ".1f"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mode", nargs="+", required=True, help="presets or mode files")
    add(
        "--ebn0",
        nargs="+",
        type=arguments.sweep,
        required=True,
        metavar="DB",
        help="points, such as 4.8 4.9, or a sweep, such as 4.5:5:0.1",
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
    results = simulation.run(
        trials,
        arguments.flatten(args.ebn0),
        args.frames,
        frame_errors=args.errors,
        path=args.out,
        workers=args.workers,
        scheduler=args.scheduler,
        progress=True,
    )
    columns = dict(_COLUMNS)
    if not any(curve.output_backoff_db for curve in results.curves):
        del columns["saturated_ebn0_db"]
    rows = [{"curve": curve.label} | row for curve in results.curves for row in curve.rows()]
    output.show(args, rows, columns, results.to_dict())
    if args.plot:
        plotting.save(plots.error_rates(results.curves), args.plot)
    return 0
