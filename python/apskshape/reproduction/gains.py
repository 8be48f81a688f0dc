"""How much of a rung's gain over a plain system is geometry, shaping and the code.

The plain system is uniform, Gray-labelled square QAM with a DVB-S2 code, and the same receiver. Its
rate may differ a little from the rung's, so every figure is a distance from Shannon's limit.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ..coding.constellation import Constellation
from ..coding.ldpc import LdpcCode, dvbs2_rates
from ..coding.mode import Mode
from ..simulation import Trial
from ..theory import capacity, rings
from .report import Report

HEADINGS = {
    "plain_db": "plain QAM",
    "geometry_db": "geometry",
    "shaping_db": "shaping",
    "code_db": "code",
    "rung_db": "the rung",
    "limit_db": "its limit",
}
_HIGHEST_CODE_RATE = 0.755


def plain_mode(rate: float) -> Mode:
    """The smallest square QAM that needs no code rate above 3/4, with the nearest DVB-S2 code."""
    bits = 2 * math.ceil(rate / _HIGHEST_CODE_RATE / 2)
    code_rate = min(dvbs2_rates("normal"), key=lambda text: abs(Fraction(text) * bits - rate))
    side = np.arange(2 ** (bits // 2))
    levels = 2 * np.argsort(side ^ side >> 1) - side[-1]
    points = (levels[:, None] + 1j * levels).ravel()
    return Mode.from_points(points, LdpcCode.dvbs2(code_rate), name=f"{2**bits}-QAM {code_rate}")


def _limit_db(points: Constellation, rate: float) -> float:
    return capacity.constellation_ebn0(points, rate) - capacity.shannon_ebn0(rate)


def _unshaped(points: Constellation, rate: float) -> Constellation:
    """The same kind of constellation with no shaping, and the ring ratios that suit that."""
    if not points.g:
        return points
    if points.gamma:
        return Constellation(points.order, capacity.best_parameters(points.order, 0, rate)[0].gamma)
    return rings.best_rings(points.order, points.order // len(points.ring_radii), 0, 0.5, rate)


def split(report: Report, mode: Mode, from_shannon_db: float) -> dict[str, Any] | None:
    """Geometry and shaping are steps between limits. The code has the rest."""
    plain = plain_mode(mode.rate)
    if (ebn0_db := report.threshold(Trial(plain), coarse=True).crossing()) is None:
        return None
    plain_db = ebn0_db - capacity.shannon_ebn0(plain.rate)
    square_db = _limit_db(plain.constellation, plain.rate)
    unshaped_db = _limit_db(_unshaped(mode.constellation, mode.rate), mode.rate)
    limit_db = _limit_db(mode.constellation, mode.rate)
    return {
        "mode": mode.name,
        "plain": plain.name,
        "plain_db": plain_db,
        "geometry_db": round(square_db - unshaped_db, 3) + 0.0,  # never -0.00
        "shaping_db": unshaped_db - limit_db,
        "code_db": (plain_db - square_db) - (from_shannon_db - limit_db),
        "rung_db": from_shannon_db,
        "limit_db": limit_db,
    }
