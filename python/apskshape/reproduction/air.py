"""What each fault of radios and rooms costs the modem, in Es/N0 over a mode's AWGN threshold."""

import bisect
import functools
import hashlib
import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..coding.mode import Mode
from ..modem import Receiver, modulate
from ..modem.air import air_mode
from ..modem.channel import Channel, Impairments, measure_amplitude
from ..modem.thresholds import thresholds_db
from ..support import files
from ..support.arrays import Symbols
from ..support.cores import local_cores
from ..support.errors import InputError
from .report import Report

_SPS, _SEED = 4, 1
_PIECE_SAMPLES = 1 << 16
_MOST_SYMBOLS = 20 * 43_200

# Every case has a carrier offset, a phase, and noise ahead of the signal.
_BASE = Impairments(delay_symbols=5002.75, phase_rad=1, offset_symbol_rates=0.03)
_CHANGES: dict[str, dict[str, Any]] = {
    "clean": {},
    "echo-20": {"echoes": [(1.3, -20)]},
    "echo-10": {"echoes": [(1.3, -10)]},
    "echo-3": {"echoes": [(1.3, -3)]},
    "three-echoes": {"echoes": [(0.6, -9), (2.2, -13), (5.5, -17)]},
    "analogue-filters": {"tx_filter_symbol_rates": 0.6, "rx_filter_symbol_rates": 0.62},
    "iq": {"tx_iq": (1, 5), "rx_iq": (-1, 5)},
    "walk-0.01": {"phase_walk_rad_per_symbol": 0.01},
    "walk-0.02": {"phase_walk_rad_per_symbol": 0.02},
    "lnb-5Mbaud": {"phase_mask": (5e6,)},
    "doppler": {"drift_symbol_rates_per_symbol": 600 / 100e3**2},
    "frequency-steps": {"frequency_steps": (0.001, 30_000)},
    "offset": {"offset_symbol_rates": 1.2},
    "agc-steps": {"gain_steps": (3, 20_000)},
    "gain-ripple": {"gain_ripple": (1.5, 9000)},
    "fading": {"fading": (-6, 20_000)},
    "tone-10": {"tones": [(-10, 0.21)]},
    "tone-0": {"tones": [(0, 0.21)]},
    "impulses": {"impulses": (15, 25, 5000)},
    "neighbour": {"neighbours": [(20, 1.3)]},
    "amplifier": {"amplifier_backoff_db": 6},
}
CASES = {name: _BASE.replace(**changes) for name, changes in _CHANGES.items()}

# The mode and the pilots of each pair of columns.
_LINKS = {
    "lean": ("shaped3-r3.00", "lean"),
    "shaped3": ("shaped3-r3.00", "spread"),
    "blocks": ("shaped-r3.0", "blocks"),
    "spread": ("shaped-r3.0", "spread"),
    "dvbs2": ("dvbs2-16apsk-3_4", "blocks"),
}

# The extras that are tried. Some frames may be lost, so a little under the threshold can do.
_GRID_DB = [
    tenths / 10
    for tenths in (*range(-2, 10), *range(10, 30, 2), *range(30, 60, 5), 60, 80, 100, 200)
]
_QUICK_GRID_DB = [0, 0.3, 0.6, 1, 2, 4, 10]


@dataclass(frozen=True)
class Link:
    """One transmission, to receive through any channel."""

    mode: Mode
    pilots: str
    frames: int

    @property
    def threshold_db(self) -> float:
        """The Es/N0 that `gr-apskshape modes` lists."""
        return thresholds_db()[self.mode.name]

    @functools.cached_property
    def _sent(self) -> Symbols:
        size = self.frames * air_mode(self.mode).payload_bytes - hashlib.sha256().digest_size
        data = np.random.default_rng(_SEED).bytes(size)
        return modulate(data, self.mode, _SPS, pilots=self.pilots, stream_id=_SEED)

    def holds(self, case: Impairments, esn0_db: float) -> bool:
        """Whether 90% of the frames arrive. It stops as soon as too many have failed."""
        amplitude = measure_amplitude([self._sent])
        assert amplitude is not None
        channel = Channel(esn0_db, _SPS, case, amplitude=amplitude, seed=_SEED)
        receiver, spare = Receiver(_SPS, threads=min(local_cores(), 4)), self.frames // 10
        pieces = np.array_split(self._sent, len(self._sent) // _PIECE_SAMPLES + 1)
        for heard in channel.stream(pieces):
            receiver.push(heard)
            if receiver.status()["failed_frames"] > spare:
                return False
        receiver.finish()
        return bool(receiver.status()["good_frames"] >= self.frames - spare)


class _Verdicts:
    """Each run's outcome, saved as it comes under all that it depends on."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._known = files.read_json(path) if path.exists() else {}
        if not isinstance(self._known, dict):
            raise InputError(f"{path} is not a record of runs; remove it, or choose another --out")

    def holds(self, link: Link, case: str, extra_db: float) -> bool:
        esn0_db = round(link.threshold_db + extra_db, 2)
        setup = hashlib.sha256(f"{__version__} {link.mode.fingerprint} {CASES[case]}".encode())
        key = (
            f"{case} {link.mode.name} {link.pilots} {link.frames} {esn0_db} {setup.hexdigest():.8}"
        )
        if key not in self._known:
            self._known[key] = link.holds(CASES[case], esn0_db)
            files.write_text(self._path, json.dumps(self._known, indent=0))
        return bool(self._known[key])


def add_to(report: Report, cases: Sequence[str] = ()) -> None:
    """The table of `cases`, or of all. A cell is empty where no Es/N0 on the grid would do."""
    frames, grid_db = (10, _QUICK_GRID_DB) if report.quick else (40, _GRID_DB)
    links = {}
    for key, (name, pilots) in _LINKS.items():
        mode = Mode.preset(name)
        links[key] = Link(mode, pilots, min(frames, _MOST_SYMBOLS // mode.symbols))
    verdicts, rows = _Verdicts(report.folder / "air-runs.json"), []
    for case in cases or CASES:
        print(f"measuring {case}", file=sys.stderr)
        row: dict[str, Any] = {"case": case}
        for key, link in links.items():
            # Bisection takes it that more Es/N0 never loses more frames.
            first = bisect.bisect_left(
                grid_db, True, key=functools.partial(verdicts.holds, link, case)
            )
            extra_db = grid_db[first] if first < len(grid_db) else None
            row[f"{key}_extra_db"] = extra_db
            row[f"{key}_esn0_db"] = (
                None if extra_db is None else round(link.threshold_db + extra_db, 2)
            )
        rows.append(row)
    columns = {"case": ("case", "s")}
    columns |= {f"{key}_extra_db": (f"extra, {key}", ".1f") for key in links}
    columns |= {f"{key}_esn0_db": (f"Es/N0, {key}", ".2f") for key in links}
    report.table("Real air", rows, columns)
