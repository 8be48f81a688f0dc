"""Probes of the recommended modes, near their thresholds, where users run them."""

import math
from pathlib import Path

from ..coding.mode import Mode
from ..modem import thresholds
from . import coding, modem
from .timing import Probe

MODE = "shaped3-r3.00"
RX = f"rx, {MODE} +0.3"

_ITERATIVE_MODE, _ITERATIVE_EBN0_DB = "shaped-r3.0", 4.68
_MARGIN_DB = 0.3
_MOST_FRAMES = 32
# 1,000 becomes 12 MB.
_BYTES_AN_RX_FRAME = 12_000


def working_esn0_db(mode: Mode, margin_db: float = _MARGIN_DB) -> float:
    """A little above the mode's threshold, or minus infinity if none is stored."""
    return thresholds.thresholds_db().get(mode.name, -math.inf) + margin_db


def _decoding(name: str, margin_db: float, frames: int) -> tuple[str, Probe]:
    key, mode = f"{name} {margin_db:+.1f}", Mode.preset(name)
    ebn0_db = working_esn0_db(mode, margin_db) - 10 * math.log10(mode.rate)
    return key, coding.DecodeProbe(key, mode, ebn0_db, frames)


def codec_probes(frames: int) -> dict[str, Probe]:
    """Each by the name of its row."""
    frames = min(frames, _MOST_FRAMES)
    rungs = [f"shaped3-r{rate}.00" for rate in range(2, 7)]
    cases = [(name, _MARGIN_DB) for name in (*rungs, "shaped2-r3.0", "shaped2-r6.0")]
    cases += [(_ITERATIVE_MODE, db) for db in (_MARGIN_DB, 0, -1)]
    key, mode = f"{_ITERATIVE_MODE} at {_ITERATIVE_EBN0_DB}", Mode.preset(_ITERATIVE_MODE)
    probes = dict(_decoding(name, margin_db, frames) for name, margin_db in cases)
    probes[key] = coding.DecodeProbe(key, mode, _ITERATIVE_EBN0_DB, frames)
    for name in rungs:
        key = f"encoding {name}"
        probes[key] = coding.EncodeProbe(key, Mode.preset(name), frames)
    return probes


def command_probes(folder: Path, rx_frames: int) -> dict[str, Probe]:
    """Each by the name of its row."""
    size = _BYTES_AN_RX_FRAME * rx_frames
    probes: dict[str, Probe] = {}
    for name in (MODE, _ITERATIVE_MODE):
        probes[f"tx, {name}"] = modem.TxProbe(f"tx, {name}", folder, name, size)
    for name, margin_db, sps in ((MODE, 0.3, 2), (MODE, 1, 1.25), (_ITERATIVE_MODE, 0.3, 2)):
        key = f"rx, {name} {margin_db:+.1f}" + ("" if sps == 2 else f", sps {sps}")
        esn0_db = working_esn0_db(Mode.preset(name), margin_db)
        probes[key] = modem.RxProbe(key, folder, name, esn0_db, size, sps, "cs8")
    return probes
