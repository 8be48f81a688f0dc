"""Probes of the recommended modes, near their thresholds, where users run them."""

import math
from pathlib import Path

from ..coding.mode import Mode
from ..modem import thresholds
from . import coding, modem
from .timing import Probe

MODE = "shaped-r3.0"
RX, TX = f"rx, {MODE} +0.3", f"tx, {MODE}"

_MARGIN_DB = 0.3
_MOST_FRAMES = 32
# 1,000 becomes 12 MB.
_FILE_FRAMES_RATIO = 2.5


def working_esn0_db(mode: Mode) -> float:
    """A little above the mode's threshold, or minus infinity if none is stored."""
    return thresholds.thresholds_db().get(mode.name, -math.inf) + _MARGIN_DB


def _decoding(name: str, margin_db: float, frames: int) -> tuple[str, Probe]:
    key, mode = f"{name} {margin_db:+.1f}", Mode.preset(name)
    ebn0_db = thresholds.thresholds_db()[name] + margin_db - 10 * math.log10(mode.rate)
    return key, coding.DecodeProbe(key, mode, ebn0_db, min(frames, _MOST_FRAMES))


def probes(folder: Path, frames: int, rx_frames: int) -> dict[str, Probe]:
    """Each by the name of its row."""
    rungs = [name for name in thresholds.ladder() if Mode.preset(name).rate > 1.9]
    cases = [(MODE, db) for db in (_MARGIN_DB, 0, -1)] + [(name, _MARGIN_DB) for name in rungs]
    file_frames = math.ceil(_FILE_FRAMES_RATIO * rx_frames)
    return dict(_decoding(name, margin_db, frames) for name, margin_db in cases) | {
        TX: modem.TxProbe(TX, folder, MODE, file_frames),
        RX: modem.RxProbe(RX, folder, MODE, working_esn0_db(Mode.preset(MODE)), file_frames),
    }
