"""gr-apskshape reproduce"""

import argparse
import sys

from ..reproduction import air, coded, ladder, limits, payload, standard
from ..reproduction.report import Report
from ..support import tables
from . import arguments, output


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", default="reproduction", metavar="FOLDER", help="(default reproduction)")
    add("--quick", action="store_true", help="fewer frames and points: rough, in a few minutes")
    which = parser.add_mutually_exclusive_group().add_argument
    which(
        "--ladder", action="store_true", help="measure every preset, instead of the paper's systems"
    )
    which(
        "--air",
        nargs="*",
        choices=air.CASES,
        metavar="CASE",
        help="measure what echoes, interference and radios' faults cost (default: every case)",
    )
    which(
        "--standard",
        nargs="*",
        metavar="MODE",
        help="measure DVB-S2 and DVB-S2X modes through the cheap channel: names, or their starts "
        "such as dvbs2-qpsk (default: all)",
    )
    which(
        "--payload",
        nargs="*",
        metavar="MODE",
        help="measure how near Shannon's limit the delivered bytes come: presets, or families such "
        "as shaped3 (default: the whole rates, and the standards' best near them)",
    )
    arguments.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.air is not None:
        air.add_to(report := Report(args.out, "air", args.quick), args.air)
    elif args.standard is not None:
        standard.add_to(report := Report(args.out, "standard", args.quick), args.standard)
    elif args.payload is not None:
        payload.add_to(report := Report(args.out, "payload", args.quick), args.payload)
    else:
        report = Report(args.out, "ladder" if args.ladder else "paper", args.quick)
        for part in [ladder] if args.ladder else [limits, coded]:
            part.add_to(report)
    report.save()
    if args.json or args.csv:
        rows = [
            {"table": title} | dict(row)
            for title, rows in report.document().items()
            for row in rows
        ]
        output.show(args, rows, {}, report.document())
    else:
        print(
            "\n\n".join(f"{title}\n{tables.text(*table)}" for title, table in report.tables.items())
        )
    print(f"The figures are in {report.folder}", file=sys.stderr)
    return 0
