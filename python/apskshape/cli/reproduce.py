"""gr-apskshape reproduce"""

import argparse
import sys

from ..reproduction import coded, ladder, limits
from ..reproduction.report import Report
from ..support import tables
from . import arguments, output


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", default="reproduction", metavar="FOLDER", help="(default reproduction)")
    add("--quick", action="store_true", help="fewer frames and points: rough, in a few minutes")
    add(
        "--ladder", action="store_true", help="measure every preset, instead of the paper's systems"
    )
    arguments.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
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
