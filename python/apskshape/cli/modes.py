"""gr-apskshape modes"""

import argparse

from ..mode import Mode
from . import arguments, output

_COLUMNS = {
    "name": ("mode", "s"),
    "rate": ("bit/symbol", ".3f"),
    "papr_db": ("PAPR dB", ".2f"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mode", nargs="*", help="presets or mode files (default: all presets)")
    arguments.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    modes = map(Mode.named, args.mode or Mode.presets())
    rows = [{"name": m.name, "rate": m.rate, "papr_db": m.constellation.papr_db} for m in modes]
    output.show(args, rows, _COLUMNS)
    return 0
