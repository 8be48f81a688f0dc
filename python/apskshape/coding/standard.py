"""The modes of DVB-S2 (ETSI EN 302 307-1) and DVB-S2X (EN 302 307-2), without VL-SNR."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..support import files
from ..support.errors import InputError
from .interleavers import TableInterleaver
from .ldpc import LdpcCode, dvbs2_rates

_DATA = Path(__file__).parents[1] / "data"

# EN 302 307-1, tables 9 and 10: the order and the ring ratios of each MODCOD with APSK.
_RINGS: dict[int, tuple[int, tuple[float, ...]]] = {
    18: (16, (3.15,)),
    19: (16, (2.85,)),
    20: (16, (2.75,)),
    21: (16, (2.70,)),
    22: (16, (2.60,)),
    23: (16, (2.57,)),
    24: (32, (2.84, 5.27)),
    25: (32, (2.72, 4.87)),
    26: (32, (2.64, 4.64)),
    27: (32, (2.54, 4.33)),
    28: (32, (2.53, 4.30)),
}

# EN 302 307-1, table 5a. Every other code, and every short one, has a BCH code that corrects 12.
_NORMAL_BCH_ERRORS = {"2/3": 10, "5/6": 10, "8/9": 8, "9/10": 8}


class StandardMode(NamedTuple):
    pls: int
    """The header's value without pilots. With them it is 1 more."""
    code: str
    """The standard's name for the LDPC code, such as "2/3" or "20/30"."""
    frame: str
    ideal_esn0_db: float | None
    """The standard's own figure for AWGN. DVB-S2 has none for short frames."""

    @property
    def bch_errors(self) -> int:
        return _NORMAL_BCH_ERRORS.get(self.code, 12) if self.frame == "normal" else 12


def _read_modes() -> dict[str, StandardMode]:
    lines = (_DATA / "dvbs2" / "modes.csv").read_text().splitlines()
    rows = (line.split(",") for line in lines if line.startswith("dvbs2"))
    return {
        name: StandardMode(
            int(pls),
            code,
            "short" if name.endswith("-short") else "normal",
            float(db) if db else None,
        )
        for name, pls, code, db in rows
    }


MODES = _read_modes()


def reference_esn0_db(name: str) -> float:
    """The mode's ideal Es/N0. For a short DVB-S2 frame it is that of the normal one."""
    known = MODES[name].ideal_esn0_db
    return reference_esn0_db(name.removesuffix("-short")) if known is None else known


def nominal_rate(name: str) -> float:
    """In bits per symbol, from the name alone, as building every mode would take seconds."""
    points = name.split("-")[1].replace("qpsk", "4").rstrip("apsk")
    return math.log2(int(points)) * Fraction(MODES[name].code)


def family(prefix: str) -> list[str]:
    """The modes whose names start with these words, such as "dvbs2x" or "dvbs2-qpsk"."""
    return [name for name in MODES if name.startswith(prefix.rstrip("-") + "-")]


def matching(patterns: Sequence[str]) -> list[str]:
    """Each pattern is a mode or a family. With none, it gives all the modes."""
    found = [[pattern] if pattern in MODES else family(pattern) for pattern in patterns]
    for pattern, names in zip(patterns, found, strict=True):
        if not names:
            raise InputError(
                f"no standard mode is called {pattern!r:.80}; give a name such as dvbs2-qpsk-1_2, "
                "or its start, such as dvbs2x or dvbs2-8psk"
            )
    return list(dict.fromkeys(name for names in found for name in names)) or list(MODES)


@functools.cache
def _mappings() -> dict[str, Any]:
    """The points, and the column of the bit interleaver that each label bit comes from."""
    return files.read_json(_DATA / "dvbs2x" / "mappings.json")


def _code(mode: StandardMode) -> LdpcCode:
    if mode.code in dvbs2_rates(mode.frame):
        return LdpcCode.dvbs2(mode.code, mode.frame)
    return LdpcCode.load(_DATA / "dvbs2x" / f"ldpc_{mode.frame}_{mode.code.replace('/', '_')}.txt")


def _interleaver(n: int, columns: list[int] | None) -> TableInterleaver:
    """Bits go in column by column, and come out row by row (5.3.3). QPSK has no columns."""
    if columns is None:
        return TableInterleaver(range(n))
    rows = -(-n // len(columns))
    indices = (np.array(columns) * rows + np.arange(rows)[:, None]).ravel()
    return TableInterleaver(indices[indices < n].tolist())


def parts(name: str) -> dict[str, Any]:
    """The arguments of `Mode` for one of `MODES`."""
    code = _code(MODES[name])
    if rings := _RINGS.get(MODES[name].pls >> 2):
        order, gamma = rings
        columns = list(range(order.bit_length() - 1))
        geometry = {"order": order, "gamma": gamma, "labels": range(order)}
    else:
        columns, points = _mappings()[name]["columns"], _mappings()[name]["points"]
        geometry = {"order": len(points), "gamma": (), "points": [complex(*x) for x in points]}
    # Only 128APSK has any (EN 302 307-2, 5.3.2.2). They end the last column, which is read last.
    filler_bits = -code.n % len(columns) if columns else 0
    outer = _interleaver(code.n, columns)
    return geometry | {"ldpc": code, "outer": outer, "filler_bits": filler_bits, "name": name}
