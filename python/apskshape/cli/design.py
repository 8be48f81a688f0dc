"""gr-apskshape design"""

import argparse
import math
import os
import shlex
import sys
from pathlib import Path
from typing import Any

from .. import design
from ..coding import alist
from ..coding.constellation import PAPER_GAMMAS, Constellation
from ..coding.ldpc import GROUP, LdpcCode, parse_table
from ..coding.mode import Mode
from ..design import plots
from ..design.goal import LONGEST
from ..simulation import channels
from ..support import files, plotting
from ..support.errors import InputError
from ..theory import exit
from ..theory.capacity import shannon_ebn0
from . import arguments, output

_COLUMNS = {
    "name": ("mode", "s"),
    "rate": ("bits per symbol", ".3f"),
    "n": ("n", "d"),
    "k": ("k", "d"),
    "shaping": ("shaping", "d"),
    "gamma": ("ring ratios", "g"),
    "papr_db": ("PAPR dB", ".2f"),
    "waterfall_ebn0_db": ("waterfall Eb/N0", ".2f"),
    "foot_ebn0_db": ("its foot", ".2f"),
    "output_backoff_db": ("OBO", ".2f"),
    "shannon_ebn0_db": ("Shannon", ".2f"),
    "file": ("file", "s"),
}
# The options that decide the result.
_RECORDED = (
    "rate",
    "code",
    "mode",
    "start",
    "method",
    "order",
    "phases",
    "g",
    "shaping",
    "gamma",
    "max_length",
    "max_papr",
    "channel",
    "backoff",
    "smoothness",
    "check_degree",
    "degrees",
    "place",
    "lower_floor",
    "effort",
    "seed",
)


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("--rate", type=arguments.number, help="search for a mode of this many bits per symbol")
    source(
        "--code",
        help="use this code: an alist file, an address table, dvbs2:2/3 or dvbs2:2/3:short",
    )
    source("--rebuild", metavar="MODE", help="build a designed mode again from its recipe")
    source("--mode", help="take this preset or mode file as it is, to export it")
    add = parser.add_argument
    add("--out", metavar="FILE", help="the mode file (default: the mode's name, with .json)")
    add("--name", help="the mode's name")
    add("--force", action="store_true", help="replace files that exist")
    add("--alist", metavar="FILE", help="also write the parity-check matrix")
    add("--unpadded", action="store_true", help="write the alist without zero padding")
    arguments.add_output_options(parser, "the degrees on each label bit")

    add = parser.add_argument_group(
        "limits on the search, or the parts to go with --code"
    ).add_argument
    arguments.add_constellation_options(add)
    add("--shaping", type=int, nargs=2, metavar=("N", "K"), help="the shaping code")
    add(
        "--max-length",
        type=arguments.count,
        metavar="BITS",
        help=f"(default {LONGEST}; with a matcher, four times that)",
    )
    add("--max-papr", type=arguments.number, metavar="DB", help="of the symbols")
    add(
        "--lower-floor",
        type=arguments.between(-10, 30),
        metavar="DB",
        help="with --code: put its light codewords on strong bits, for this Eb/N0",
    )

    add = parser.add_argument_group(
        "an amplifier to design for; with --code or --mode, to predistort the points for"
    ).add_argument
    add("--channel", choices=channels.KINDS, help="(default awgn)")
    add("--backoff", type=arguments.number, metavar="DB", help="its input back-off")
    add("--smoothness", type=arguments.number, help="Rapp's p (default 2)")

    add = parser.add_argument_group("search").add_argument
    add(
        "--start", metavar="MODE", help="carry on from this designed mode, or keep a shaped3's code"
    )
    add("--method", choices=("multi-edge", "paper", "matcher"), help="(default multi-edge)")
    add("--check-degree", type=arguments.count, help="paper: (default: like DVB-S2's)")
    add("--degrees", type=int, nargs=2, metavar=("LOW", "HIGH"), help="paper: fix these")
    add("--place", action="store_true", help="paper: choose which degrees ride on which label bit")
    add("--effort", type=arguments.between(0.01, 100), help="scales the work (default 1)")
    add("--seed", type=arguments.seed, default=0, help="(default 0)")
    add("--workers", type=arguments.count, help="(default: all cores)")


def _command(args: argparse.Namespace) -> str:
    words = ["gr-apskshape", "design"]
    for name in _RECORDED:
        value = getattr(args, name)
        if value is not None and value is not False:
            values = value if isinstance(value, list) else [] if value is True else [value]
            words += [f"--{name.replace('_', '-')}", *map(str, values)]
    return shlex.join(words)


def _channel(args: argparse.Namespace) -> channels.Channel:
    kind = args.channel or "awgn"
    if kind != "awgn" and args.backoff is None:
        raise InputError(f"the {kind} channel needs a back-off, such as --backoff 2")
    if kind != "awgn" and args.rebuild:
        raise InputError("--rebuild takes no channel; to predistort a mode, use --mode")
    smoothness = 2.0 if args.smoothness is None else args.smoothness
    return channels.Channel(kind, args.backoff or 0.0, smoothness)


def _with_matcher(args: argparse.Namespace, name: str, start: Mode | None) -> Mode:
    others = ["phases", "g", "shaping", "gamma", "max_papr", "channel", "check_degree", "degrees"]
    for option in [*others, "place", *(["order", "max_length"] if start else [])]:
        if (value := getattr(args, option)) is not None and value is not False:
            raise InputError(
                f"--{option.replace('_', '-')} is for the paper's kind of shaping, or for a new "
                "code; leave it out, or drop --method matcher and --start"
            )
    if start:
        mode = start.at_rate(args.rate, name)
    else:
        limits = args.order, args.max_length, args.effort or 1, args.seed
        mode = design.matched_ensemble(args.rate, *limits).build(args.rate, name)
    waterfall_db = round(design.waterfall_ebn0_db(mode), 3)
    notes = {"command": _command(args), "waterfall_ebn0_db": waterfall_db}
    return mode.replace(notes=mode.notes | notes)


def _search(args: argparse.Namespace, name: str) -> Mode:
    start = Mode.named(args.start) if args.start else None
    if args.method == "matcher" or (start and (start.matcher or "ensemble" in start.notes)):
        return _with_matcher(args, name, start)
    goal = design.Goal(
        args.rate,
        args.order,
        args.g,
        args.shaping and tuple(args.shaping),
        args.gamma,
        args.max_length or LONGEST,
        math.inf if args.max_papr is None else args.max_papr,
        args.phases,
        _channel(args),
    )
    common = {
        "seed": args.seed,
        "effort": args.effort or 1,
        "workers": args.workers,
        "progress": True,
    }
    notes: dict[str, Any] = {"command": _command(args)}
    if args.method != "paper" and (args.check_degree or args.degrees or args.place):
        raise InputError("--check-degree, --degrees and --place need --method paper")
    if start:
        notes["start"] = start.notes
        best = design.refine(goal, design.Recipe.of(start), **common)
    elif args.method == "paper":
        best = design.three_degree(goal, args.check_degree, args.degrees, args.place, **common)
    else:
        best = design.multi_edge(goal, **common)
    figures = {
        "waterfall_ebn0_db": best.ebn0_db,
        "foot_ebn0_db": best.foot_ebn0_db,
        "output_backoff_db": best.output_backoff_db or None,
    }
    notes |= {key: round(value, 3) for key, value in figures.items() if value is not None}
    return best.recipe.build(name, notes)


def _read_code(text: str) -> LdpcCode:
    if text.startswith("dvbs2:"):
        return LdpcCode.dvbs2(*text.split(":", 2)[1:])
    content = files.read_text(text, only_numbers=True)  # once, as it may be a pipe
    with files.blaming(text):
        is_alist = "alist" in Path(text).suffix.lower() or alist.resembles(content)
        return alist.loads(content) if is_alist else LdpcCode(*parse_table(content))


def _around_code(args: argparse.Namespace, name: str) -> Mode:
    order, g = arguments.order_and_g(args, shaped=args.shaping)
    if not args.phases:
        points = Constellation(order, args.gamma or PAPER_GAMMAS[order], g)
    elif args.gamma or order == args.phases:
        points = Constellation.from_rings(args.gamma or (), args.phases, g)
    else:
        raise InputError("--code with several rings needs --gamma; `capacity` finds good ratios")
    mode = Mode(
        ldpc=_read_code(args.code),
        shaping=args.shaping,
        **points.arguments(),
        seed=args.seed,
        name=name,
        notes={"command": _command(args)},
    )
    return (
        mode
        if args.lower_floor is None
        else design.with_lower_floor(mode, args.lower_floor, args.seed)
    )


def _describe(mode: Mode, path: str) -> dict[str, Any]:
    degrees = exit.Degrees.of(mode.ldpc)
    noted = {key: value for key, value in mode.notes.items() if isinstance(value, float)}
    return {
        "name": mode.name,
        "rate": mode.rate,
        "n": mode.n,
        "k": mode.k,
        "order": mode.constellation.order,
        "g": mode.constellation.g,
        "shaping": mode.shaping and [mode.shaping.n, mode.shaping.k],
        "matcher": mode.matcher and {"bits": mode.matcher.bits, "loss": mode.matcher.rate_loss},
        "gamma": () if mode.matcher else mode.constellation.ring_ratios,
        "papr_db": mode.constellation.papr_db,
        "degrees": list(degrees.variables),
        "degree_shares": list(degrees.variables.values()),
        "mean_check_degree": degrees.check,
        "waterfall_ebn0_db": noted.get("waterfall_ebn0_db"),
        "foot_ebn0_db": noted.get("foot_ebn0_db"),
        "output_backoff_db": noted.get("output_backoff_db"),
        "shannon_ebn0_db": shannon_ebn0(mode.rate),
        "file": path,
    }


def run(args: argparse.Namespace) -> int:
    if args.start and (args.rate is None or args.method == "paper"):
        raise InputError("--start needs --rate, and the multi-edge method or a matcher")
    channel = _channel(args)
    given = Mode.named(args.rebuild or args.mode) if args.rebuild or args.mode else None
    name = args.name or (
        given.name if given else "custom" if args.rate is None else f"custom-r{args.rate:g}"
    )
    only_export = args.mode and (args.alist or args.plot) and channel.kind == "awgn"
    path = args.out or (None if only_export else Path(name).name + ".json")
    for target in filter(None, (path, args.alist)):
        files.check_writable(target)
        if os.path.isfile(target) and not args.force:
            raise InputError(f"{target} exists; choose another name, or replace it with --force")

    if given and args.rebuild and "ensemble" in given.notes:
        mode = design.Ensemble.of(given).build(given.rate, name, given.notes)
    elif given and args.rebuild:
        mode = design.Recipe.of(given).build(name, given.notes)
    elif given:
        mode = given.replace(name=name)
    else:
        mode = _search(args, name) if args.code is None else _around_code(args, name)
    if args.rate is None and channel.kind != "awgn":
        # A recipe or a waterfall in the old notes would not describe the moved points.
        mode = design.predistorted(mode, channel).replace(notes={"command": _command(args)})
    if path:
        mode.save(path)
    if args.alist:
        alist.save(mode.ldpc, args.alist, padded=not args.unpadded)
    if args.plot:
        plotting.save(plots.placement(mode), args.plot)
    if mode.ldpc.group_size != GROUP:
        print("This code has no 360-bit groups, so it decodes on the slow path.", file=sys.stderr)
    if args.rate is not None and not (mode.shaping or mode.matcher) and args.g is None:
        print("Shaping gained too little here, so this mode has none.", file=sys.stderr)
    row = _describe(mode, path or args.alist or args.plot)
    output.show(args, [row], _COLUMNS, row)
    return 0
