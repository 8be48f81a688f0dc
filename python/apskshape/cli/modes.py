"""gr-apskshape modes"""

import argparse
import contextlib
import os
from pathlib import Path
from typing import Any

from ..coding import presets, standard
from ..coding.mode import Mode
from ..modem.air import net_rate, standard_mode
from ..simulation import Results, Trial
from ..support.errors import InputError
from . import arguments, output

# The AWGN curves in the results.json of `gr-apskshape reproduce --ladder`.
MEASUREMENTS = Path(__file__).parent.parent / "data" / "results.json"

_COLUMNS = {
    "name": ("mode", "s"),
    "rate": ("bit/symbol", ".3f"),
    "net_rate": ("net", ".3f"),
    "esn0_db": ("Es/N0 dB", ".2f"),
    "ebn0_db": ("Eb/N0 dB", ".2f"),
    "ideal_esn0_db": ("ideal dB", ".2f"),
    "papr_db": ("PAPR dB", ".2f"),
    "k": ("bits", "d"),
    "symbols": ("symbols", "d"),
}
_HEADING = (
    "net: payload bits a transmitted symbol. Es/N0 and Eb/N0: simulated, for BER 1e-5 in AWGN\n"
    "with perfect synchronisation. PAPR: of the symbols."
)
_IDEAL_HEADING = " ideal: the standard's own Es/N0."
_FOOTER = (
    f"\nThere are also {len(standard.MODES)} modes of DVB-S2 and DVB-S2X. List them with --all, or "
    "some by the start of\ntheir names: gr-apskshape modes dvbs2-qpsk dvbs2x-64apsk"
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "mode",
        nargs="*",
        help="presets, mode files, or families such as dvbs2x or dvbs2-qpsk (default: this "
        "project's presets; with --json or --csv, all)",
    )
    add("--all", action="store_true", help="list the modes of DVB-S2 and DVB-S2X too")
    arguments.add_output_options(parser)


def _row(mode: Mode, measured: Results) -> dict[str, Any]:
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


def needed_esn0_db(name: str) -> float | None:
    """A preset's threshold, as measured or as its standard gives it. None where there is none."""
    if name not in Mode.presets():
        return None
    row = _row(Mode.preset(name), Results.load(MEASUREMENTS))
    return row["ideal_esn0_db"] if row["esn0_db"] is None else row["esn0_db"]


def _names(args: argparse.Namespace) -> list[str]:
    if args.all or (not args.mode and (args.json or args.csv)):
        return [*Mode.presets(), *args.mode]
    names = []
    for word in args.mode or presets.OURS:
        is_one = word in Mode.presets() or os.path.exists(word)
        names += [word] if is_one else standard.family(word) or [word]
    return names


def run(args: argparse.Namespace) -> int:
    measured = Results.load(MEASUREMENTS)
    rows = [_row(Mode.named(name), measured) for name in _names(args)]
    has_ideal = any(row["ideal_esn0_db"] is not None for row in rows)
    columns = {key: form for key, form in _COLUMNS.items() if has_ideal or key != "ideal_esn0_db"}
    output.show(args, rows, columns, heading=_HEADING + _IDEAL_HEADING * has_ideal)
    if not (args.mode or args.all or args.json or args.csv):
        print(_FOOTER)
    return 0
