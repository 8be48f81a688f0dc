"""Each DVB-S2 and DVB-S2X mode through the cheap channel, against the standard's ideal Es/N0."""

import functools
import sys
from collections.abc import Sequence
from typing import Any

from ..coding import standard
from . import runs
from .report import Report

_LEAST_SHARE = 0.99
# Rad rms a symbol, with pilots and without.
_PHASE_WALKS = {"blocks": 0.002, "off": 0.001}
# Where a mode misses its target, or has none, these margins are tried in turn.
_MARGINS_DB = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0)


def target_db(name: str, pilots: str) -> float | None:
    """The margin over the ideal Es/N0 that the receiver aims at, if there is one."""
    points = name.split("-")[1]
    if pilots == "off":
        return {"qpsk": 0.5, "8psk": 0.5, "16apsk": 1.0, "32apsk": 1.0}.get(points)
    # DVB-S2's short frames are measured against its figure for normal ones.
    borrowed = standard.MODES[name].ideal_esn0_db is None
    hard = borrowed or standard.reference_esn0_db(name) < 0 or points in ("128apsk", "256apsk")
    return 0.5 if hard else 0.3


def frames_received(name: str, pilots: str, esn0_db: float, frames: int, seed: int = 1) -> int:
    """How many frames arrive with the bytes that were sent."""
    return runs.frames_received(name, pilots, esn0_db, frames, _PHASE_WALKS[pilots], seed=seed)


def _measure(kept: runs.Runs, frames: int, name: str, pilots: str) -> dict[str, Any]:
    def received(margin_db: float) -> int:
        esn0_db = round(standard.reference_esn0_db(name) + margin_db, 2)
        return kept.received(name, pilots, esn0_db, frames, _PHASE_WALKS[pilots])

    target = target_db(name, pilots)
    margins = [target, *(db for db in _MARGINS_DB if db > target)] if target else _MARGINS_DB
    enough = (db for db in margins if received(db) >= _LEAST_SHARE * frames)
    return {
        f"{pilots}_target_db": target,
        f"{pilots}_frames": received(target) if target else None,
        f"{pilots}_enough_db": next(enough, None),
    }


def add_to(report: Report, patterns: Sequence[str] = ()) -> None:
    """The table of the modes whose names start with any of `patterns`, or of all."""
    names = standard.matching(patterns)
    frames, rows = 20 if report.quick else 300, []
    measure = functools.partial(_measure, runs.Runs(report.folder / "standard-runs.json"), frames)
    for name in names:
        print(f"measuring {name}", file=sys.stderr)
        row = {"mode": name, "ideal_esn0_db": standard.reference_esn0_db(name)}
        rows.append(row | measure(name, "blocks") | measure(name, "off"))
    columns = {"mode": ("mode", "s"), "ideal_esn0_db": ("ideal Es/N0", ".2f")}
    for pilots, label in (("blocks", "pilots"), ("off", "no pilots")):
        columns[f"{pilots}_target_db"] = (f"{label}: target dB", ".2f")
        columns[f"{pilots}_frames"] = (f"frames of {frames}", "d")
        columns[f"{pilots}_enough_db"] = ("enough dB", ".2f")
    report.table("The standards' modes", rows, columns)
