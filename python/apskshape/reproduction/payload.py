"""How near Shannon's limit the delivered bytes come, with framing and synchronisation paid for."""

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..coding import presets, standard
from ..coding.mode import Mode
from ..modem.air import air_mode, own_pilots
from ..modem.thresholds import thresholds_db
from ..support import plotting
from ..support.errors import InputError
from ..theory.capacity import shannon_ebn0
from .report import Report
from .runs import Runs

Row = dict[str, Any]

_STEP_DB, _FURTHEST_DB = 0.05, 3
_SYMBOLS, _LEAST_SHARE = 3_000_000, 0.99
_WALK_RAD = 0.002
_LINKS_DB = np.arange(-2, 20, 0.05)
# A standard mode is a rival at a whole rate if it is this near, in bits per symbol.
_NEAR_BITS = 0.35
_STYLES = {
    "shaped3": ("the ladder (shaped3)", "o-"),
    "shaped2": ("the paper's method (shaped2)", "s-"),
    "dvbs2": ("DVB-S2 and S2X, through this modem", "^"),
}


def _shannon_db(rate: float) -> float:
    return shannon_ebn0(rate) + 10 * math.log10(rate)


def _rivals(rate: int) -> list[str]:
    """The two standard modes near this rate whose codes come nearest to Shannon's limit."""
    near = [
        name
        for name, mode in standard.MODES.items()
        if mode.frame == "normal" and abs(standard.nominal_rate(name) - rate) <= _NEAR_BITS
    ]
    near.sort(key=lambda name: thresholds_db()[name] - _shannon_db(standard.nominal_rate(name)))
    return near[:2]


def _names(words: Sequence[str]) -> list[str]:
    if not words:
        groups = ([f"shaped3-r{r}.00", f"shaped2-r{r}.0", *_rivals(r)] for r in range(1, 7))
        return [name for group in groups for name in group]
    for word in words:
        if not presets.family(word):
            raise InputError(f"there is no preset {word!r:.80}; {presets.suggestions(word)}")
    return [name for word in words for name in presets.family(word)]


def _measure(runs: Runs, name: str, pilots: str, symbols: int) -> Row:
    """Walks along a grid from the threshold to the least Es/N0 at which enough frames arrive."""
    framed = air_mode(Mode.preset(name), pilots)
    rate = 8 * framed.payload_bytes / framed.frame_symbols
    frames = math.ceil(symbols / framed.frame_symbols)

    def works(step: int) -> bool:
        most_lost = math.floor((1 - _LEAST_SHARE) * frames)
        esn0_db = round(step * _STEP_DB, 2)
        return (
            runs.received(name, pilots, esn0_db, frames, _WALK_RAD, most_lost) >= frames - most_lost
        )

    first = round(thresholds_db()[name] / _STEP_DB) + 1
    step = next((s for s in range(first, first + round(_FURTHEST_DB / _STEP_DB)) if works(s)), None)
    if step is None:
        return {}
    while step <= first and works(step - 1):
        step -= 1
    row = {"mode": name, "pilots": pilots, "net_rate": rate, "esn0_db": step * _STEP_DB}
    return row | {"from_shannon_db": step * _STEP_DB - _shannon_db(rate)}


def _over_links(family: str, rows: Sequence[Row]) -> Row:
    """Each link takes the fastest mode that works, so the steps between modes count too."""
    links_db = _LINKS_DB[min(row["esn0_db"] for row in rows) <= _LINKS_DB]
    rates = [max(row["net_rate"] for row in rows if row["esn0_db"] <= db) for db in links_db]
    gaps_db = [db - _shannon_db(rate) for db, rate in zip(links_db, rates, strict=True)]
    return {"family": family, "modes": len(rows), "mean_db": np.mean(gaps_db) if rates else None}


def add_to(report: Report, words: Sequence[str] = ()) -> None:
    """Of these presets or families, or else of each whole rate's two rungs and rivals."""
    runs, rows = Runs(report.folder / "payload-runs.json"), []
    symbols = _SYMBOLS // 10 if report.quick else _SYMBOLS
    for name in _names(words):
        print(f"measuring {name}", file=sys.stderr)
        kinds = ("blocks", "off") if name in standard.MODES else (own_pilots(Mode.preset(name)),)
        found = list(filter(None, (_measure(runs, name, pilots, symbols) for pilots in kinds)))
        rows += sorted(found, key=lambda row: row["from_shannon_db"])[:1]
    columns = {
        "mode": ("mode", "s"),
        "pilots": ("pilots", "s"),
        "net_rate": ("net bits per symbol", ".3f"),
        "esn0_db": ("Es/N0", ".2f"),
        "from_shannon_db": ("from Shannon", ".2f"),
    }
    report.table("Delivered bytes, in dB", rows, columns)

    figure, (axis,) = plotting.figure()
    means = []
    for family, (label, style) in _STYLES.items():
        own = [row for row in rows if row["mode"].split("-")[0].rstrip("x") == family]
        if own := sorted(own, key=lambda row: row["net_rate"]):
            rates, gaps_db = ([row[key] for row in own] for key in ("net_rate", "from_shannon_db"))
            axis.plot(rates, gaps_db, style, markersize=5, label=label)
            means.append(_over_links(family, own))
    axis.set(xlabel="Delivered bits per symbol", ylabel="dB from Shannon's limit", ylim=(0, None))
    if means:
        axis.legend()
    report.figure("payload", "Delivered bytes", figure)
    if words:
        columns = {"family": ("family", "s"), "modes": ("modes", "d"), "mean_db": ("dB", ".2f")}
        report.table("From Shannon, as a mean over links up to 20 dB", means, columns)
