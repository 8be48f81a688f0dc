"""gr-apskshape modes"""

import argparse
import contextlib
import os
import re
from typing import Any

from ..coding import ladder, presets, standard
from ..coding.mode import Mode
from ..modem.air import ROLLOFF, net_rate, standard_mode
from ..modem.thresholds import STANDARD_HEADER_ESN0_DB
from ..simulation import Results, Trial
from ..simulation.results import MEASUREMENTS
from ..support import tables
from ..support.errors import Failure, InputError
from . import arguments, output

Row = dict[str, Any]

_COLUMNS = {
    "name": ("mode", "s"),
    "rate": ("rate", ".3f"),
    "net_rate": ("net", ".3f"),
    "esn0_db": ("Es/N0", ".2f"),
    "ebn0_db": ("Eb/N0", ".2f"),
    "ideal_esn0_db": ("ideal", ".2f"),
    "margin_db": ("margin", ".2f"),
    "papr_db": ("PAPR", ".2f"),
    "k": ("bits", "d"),
    "symbols": ("symbols", "d"),
    "throughput": ("throughput", ">s"),
}
_LEGEND = {
    "rate": "rate, net: bits per symbol, before and after all framing.",
    "esn0_db": "Es/N0: the dB needed in white noise, simulated with perfect sync.",
    "ideal_esn0_db": "ideal: the Es/N0 that the standard gives.",
    "papr_db": "PAPR: the symbols' peak over their mean power, in dB.",
    "symbols": "symbols: the data symbols in a frame.",
}
_FOOTER = (
    "\nThe ladder has rungs between these: `modes --rate 3.2` gives one, and `modes --esn0 10 "
    "--bandwidth 1M` the best for a link. List more by the start of their names, as in `modes "
    "shaped3`, `modes shaped2` or `modes dvbs2-qpsk`. With --all come all, and the "
    f"{len(standard.MODES)} modes of DVB-S2 and DVB-S2X."
)
# The listing's sections. A preset goes in the first whose pattern fits its name.
_SECTIONS = {
    r"shaped3-r[\d.]+": "The ladder: use these",
    r"shaped3-r.*-short": "The ladder in short frames, for packets",
    r"shaped2-r.*": "The paper's method on rings, with lower peaks",
    r"peak-r.*": "For an amplifier near saturation",
    r"shaped-r.*": "The paper's method on 16 and 32 points",
    r"dvbs2-.*": "DVB-S2",
    r"dvbs2x-.*": "DVB-S2X",
    r".*": "The paper's systems and their variants",
}
# Framing makes modes of one rate differ by this much, which is not worth any margin. Rungs
# differ by more.
_SAME_RATE = 0.985
_MOST_CHOICES = 8


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "mode",
        nargs="*",
        help="presets, mode files, or families such as shaped3 or dvbs2-qpsk (default: this "
        "project's main presets; with --json or --csv and no --esn0, all)",
    )
    add("--all", action="store_true", help="list every rung, and DVB-S2 and DVB-S2X too")
    arguments.add_output_options(parser)

    add = parser.add_argument_group("choosing a mode").add_argument
    add("--rate", type=arguments.number, help="bits per symbol: give the ladder's nearest rung")
    add(
        "--esn0",
        type=arguments.between(-50, 100),
        metavar="DB",
        help="the link's Es/N0, as rx shows it: list the modes that work there, best first",
    )
    add(
        "--margin",
        type=arguments.between(0, 50),
        metavar="DB",
        help=f"the Es/N0 to keep in hand (default {ladder.MARGIN_DB})",
    )
    add(
        "--bandwidth",
        type=arguments.rate,
        metavar="HZ",
        help="the width that the signal may fill, such as 1M: give the bits per second",
    )
    add(
        "--rolloff",
        type=arguments.between(0.05, 0.5),
        help=f"the symbol rate is the bandwidth over 1 + this (default {ROLLOFF})",
    )


def _row(mode: Mode, measured: Results) -> Row:
    ebn0_db, net = measured.curve(Trial(mode)).crossing(), None
    with contextlib.suppress(InputError):  # it does not fit the framing
        net = net_rate(mode)
    return {
        "name": mode.name,
        "rate": mode.rate,
        "net_rate": net,
        "esn0_db": None if ebn0_db is None else mode.esn0_db(ebn0_db),
        "ebn0_db": ebn0_db,
        "papr_db": mode.constellation.papr_db,
        "k": mode.k,
        "symbols": mode.symbols,
        "ideal_esn0_db": known.ideal_esn0_db if (known := standard_mode(mode)) else None,
    }


def _needed_db(row: Row) -> float | None:
    """The lowest code rates of the standards decode where their headers cannot be found."""
    needed_db = row["ideal_esn0_db"] if row["esn0_db"] is None else row["esn0_db"]
    if needed_db is not None and row["name"] in standard.MODES:
        return max(needed_db, STANDARD_HEADER_ESN0_DB)
    return needed_db


def needed_esn0_db(name: str, measured: Results | None = None) -> float | None:
    """A preset's threshold, as measured or as its standard gives it. None where there is none."""
    if name not in Mode.presets():
        return None
    return _needed_db(_row(Mode.preset(name), measured or Results.load(MEASUREMENTS)))


def _is_main(name: str) -> bool:
    """Of each ladder, a first listing has only the whole rates."""
    found = re.fullmatch(r"shaped(\d?)-r(.*)", name)
    return not found or bool(re.fullmatch(r"\d\.00(-short)?|\d\.0", found[2]))


def _names(args: argparse.Namespace) -> list[str]:
    if args.all or (not args.mode and args.esn0 is None and (args.json or args.csv)):
        return [*Mode.presets(), *args.mode]
    names: list[str] = []
    for word in args.mode or filter(_is_main if args.esn0 is None else None, presets.numbers()):
        names += [word] if os.path.exists(word) else presets.family(word) or [word]
    return names


def _with_prefix(value: float, unit: str) -> str:
    prefixes = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
    scale, prefix = next((each for each in prefixes if value >= each[0]), (1, ""))
    return f"{value / scale:.4g} {prefix}{unit}"


def _working(rows: list[Row], esn0_db: float, margin_db: float) -> list[Row]:
    """The modes with that margin, fastest first. Of those about as fast, the safest leads."""
    known = [
        row | {"margin_db": esn0_db - needed}
        for row in rows
        if (needed := _needed_db(row)) is not None and row["net_rate"]
    ]
    if not known:
        raise InputError(
            "no threshold is stored for these modes; measure one with `gr-apskshape simulate "
            f"--mode MODE --esn0 {esn0_db:g}`"
        )
    left = [row for row in known if row["margin_db"] >= margin_db]
    if not left:
        nearest = max(known, key=lambda row: row["margin_db"])
        raise Failure(
            f"no mode works at Es/N0 {esn0_db:g} dB: {nearest['name']} needs "
            f"{esn0_db - nearest['margin_db']:.2f} dB and a margin of {margin_db:g} dB. "
            "Halving the symbol rate at the same power adds 3 dB"
        )
    ranked: list[Row] = []
    while left:
        fast_enough = _SAME_RATE * max(row["net_rate"] for row in left)
        ranked.append(max(left, key=lambda row: (row["net_rate"] >= fast_enough, row["margin_db"])))
        left.remove(ranked[-1])
    return ranked


def _advice(best: Row) -> str:
    speed = f"{best['net_rate']:.2f} bits per symbol"
    if "bits_per_second" in best:
        speed = _with_prefix(best["bits_per_second"], "b/s")
    return f"Use {best['name']}: {speed}, with {best['margin_db']:.2f} dB of margin."


def _section(row: Row) -> int:
    return next(i for i, form in enumerate(_SECTIONS) if re.fullmatch(form, row["name"], re.S))


def _columns(rows: list[Row], args: argparse.Namespace) -> tables.Columns:
    """Those that answer the question, in 80 characters."""
    has_ideal = any(row["ideal_esn0_db"] is not None for row in rows)
    is_measured = not has_ideal or any(row["esn0_db"] is not None for row in rows)
    is_choosing = args.esn0 is not None
    shown = {
        "esn0_db": is_measured,
        "ideal_esn0_db": has_ideal,
        "margin_db": is_choosing,
        "throughput": args.bandwidth,
        "ebn0_db": is_measured and not (is_choosing or args.bandwidth),
        "k": not (is_choosing or args.bandwidth or has_ideal),
        "symbols": not (is_choosing or args.bandwidth),
    }
    return {key: form for key, form in _COLUMNS.items() if shown.get(key, True)}


def _print(args: argparse.Namespace, rows: list[Row], rolloff: float) -> None:
    lines, titles = [], []
    if args.esn0 is not None:
        lines, rows = [_advice(rows[0])], rows if args.mode else rows[:_MOST_CHOICES]
    elif not args.mode:
        rows = sorted(
            rows,
            key=lambda row: (_section(row), 0 if row["name"] in standard.MODES else row["rate"]),
        )
        titles = [list(_SECTIONS.values())[_section(row)] for row in rows]
    if args.bandwidth:
        lines.append(
            f"{_with_prefix(args.bandwidth, 'Hz')} holds "
            f"{_with_prefix(rows[0]['symbol_rate'], 'baud')} at a roll-off of {rolloff:g}."
        )
        for row in rows:
            row["throughput"] = row["bits_per_second"] and _with_prefix(
                row["bits_per_second"], "b/s"
            )
    columns = _columns(rows, args)
    lines += [""] * bool(lines) + [words for key, words in _LEGEND.items() if key in columns]
    output.show(args, rows, columns, heading="\n".join(lines), titles=titles)
    if not (args.mode or args.all or args.esn0 is not None):
        print(tables.wrapped(_FOOTER))


def run(args: argparse.Namespace) -> int:
    if args.margin is not None and args.esn0 is None:
        raise InputError("--margin needs the link's --esn0")
    if args.rate is not None:
        if args.mode or args.all or args.esn0 is not None:
            raise InputError(
                "--rate chooses a rung by itself; leave out the modes, --all and --esn0"
            )
        args.mode = [ladder.nearest(args.rate)]
    if args.rolloff and not args.bandwidth:
        raise InputError("--rolloff needs a --bandwidth, such as 1M")
    measured, rolloff = Results.load(MEASUREMENTS), args.rolloff or ROLLOFF
    rows = [_row(Mode.named(name), measured) for name in _names(args)]
    if args.bandwidth:
        for row in rows:
            row["symbol_rate"] = args.bandwidth / (1 + rolloff)
            row["bits_per_second"] = row["net_rate"] and row["net_rate"] * row["symbol_rate"]
    if args.esn0 is not None:
        rows = _working(rows, args.esn0, ladder.MARGIN_DB if args.margin is None else args.margin)
    if args.json or args.csv:
        output.show(args, rows, {})
    else:
        _print(args, rows, rolloff)
    return 0
