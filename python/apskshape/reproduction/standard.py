"""Each DVB-S2 and DVB-S2X mode through the cheap channel, against the standard's ideal Es/N0."""

import itertools
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..coding import standard
from ..coding.mode import Mode
from ..modem import Receiver, Transmitter
from ..modem.air import air_mode
from ..modem.channel import Channel
from ..support import files
from ..support.cores import local_cores
from ..support.errors import InputError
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
    mode = Mode.preset(name)
    data = np.random.default_rng(seed).bytes(frames * air_mode(mode).payload_bytes)
    sender = Transmitter(mode, pilots=pilots, container=1)
    channel = Channel(
        esn0_db,
        profile="cheap",
        amplitude=sender.amplitude,
        seed=seed,
        phase_walk_rad_per_symbol=_PHASE_WALKS[pilots],
    )
    receiver, segments = Receiver(threads=min(local_cores(), 4)), []
    for heard in channel.stream(itertools.chain(sender.send(data), sender.finish())):
        segments += receiver.push(heard)
    segments += receiver.finish()
    return sum(data.startswith(part.data, part.offset) for part in segments)


class _Runs:
    """The counts so far, which are saved as they come."""

    def __init__(self, path: Path, frames: int) -> None:
        self._path, self.frames = path, frames
        counts = files.read_json(path) if path.exists() else {}
        if not isinstance(counts, dict) or not all(type(n) is int for n in counts.values()):
            raise InputError(
                f"{path} holds no counts of frames; remove it, or choose another --out"
            )
        self._counts: dict[str, int] = counts

    def received(self, name: str, pilots: str, margin_db: float) -> int:
        esn0_db = round(standard.reference_esn0_db(name) + margin_db, 2)
        key = f"{name} {pilots} {esn0_db} {self.frames} {__version__}"
        if key not in self._counts:
            self._counts[key] = frames_received(name, pilots, esn0_db, self.frames)
            files.write_text(self._path, json.dumps(self._counts, indent=0))
        return self._counts[key]


def _measure(runs: _Runs, name: str, pilots: str) -> dict[str, Any]:
    target = target_db(name, pilots)
    margins = [target, *(db for db in _MARGINS_DB if db > target)] if target else _MARGINS_DB
    enough = (db for db in margins if runs.received(name, pilots, db) >= _LEAST_SHARE * runs.frames)
    return {
        f"{pilots}_target_db": target,
        f"{pilots}_frames": runs.received(name, pilots, target) if target else None,
        f"{pilots}_enough_db": next(enough, None),
    }


def add_to(report: Report, patterns: Sequence[str] = ()) -> None:
    """The table of the modes whose names start with any of `patterns`, or of all."""
    names = standard.matching(patterns)
    runs, rows = _Runs(report.folder / "standard-runs.json", 20 if report.quick else 300), []
    for name in names:
        print(f"measuring {name}", file=sys.stderr)
        row = {"mode": name, "ideal_esn0_db": standard.reference_esn0_db(name)}
        rows.append(row | _measure(runs, name, "blocks") | _measure(runs, name, "off"))
    columns = {"mode": ("mode", "s"), "ideal_esn0_db": ("ideal Es/N0", ".2f")}
    for pilots, label in (("blocks", "pilots"), ("off", "no pilots")):
        columns[f"{pilots}_target_db"] = (f"{label}: target dB", ".2f")
        columns[f"{pilots}_frames"] = (f"frames of {runs.frames}", "d")
        columns[f"{pilots}_enough_db"] = ("enough dB", ".2f")
    report.table("The standards' modes", rows, columns)
