"""gr-apskshape modes"""

import argparse
import contextlib
from pathlib import Path
from typing import Any

from ..coding.mode import Mode
from ..modem.air import net_rate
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
    "papr_db": ("PAPR dB", ".2f"),
    "k": ("bits", "d"),
    "symbols": ("symbols", "d"),
}
_HEADING = (
    "net: payload bits a transmitted symbol. Es/N0 and Eb/N0: simulated, for BER 1e-5 in AWGN\n"
    "with perfect synchronisation. PAPR: of the symbols."
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mode", nargs="*", help="presets or mode files (default: all presets)")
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
    }


def needed_esn0_db(name: str) -> float | None:
    """A preset's threshold, or None for any other name."""
    if name not in Mode.presets():
        return None
    return _row(Mode.preset(name), Results.load(MEASUREMENTS))["esn0_db"]


def run(args: argparse.Namespace) -> int:
    measured = Results.load(MEASUREMENTS)
    rows = [_row(Mode.named(name), measured) for name in args.mode or Mode.presets()]
    output.show(args, rows, _COLUMNS, heading=_HEADING)
    return 0
