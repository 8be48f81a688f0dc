"""Which modes a test sends by default, and which of them can be compared."""

import math

from ..coding import presets, standard
from ..coding.ladder import rate_in_name
from ..coding.mode import Mode
from ..modem.thresholds import ladder

# The published pair, which differ in shaping alone.
PAIR = ("shaped32-2_3", "uniform32-3_5")
# Over this share, two rates are too far apart for a correction by Shannon's limit to be trusted.
_NEAR = 0.07


def shannon_esn0_db(rate: float) -> float:
    return 10 * math.log10(2**rate - 1)


def are_near(rate: float, other: float) -> bool:
    return abs(math.log(rate / other)) <= _NEAR


def _nominal_rate(name: str) -> float:
    return standard.nominal_rate(name) if name in standard.MODES else rate_in_name(name)


def _rival(rung: str) -> str | None:
    """Of the standards' modes of about the same rate, the one nearest to Shannon's limit."""
    near = [
        name
        for name, mode in standard.MODES.items()
        if mode.frame == "normal" and are_near(_nominal_rate(name), _nominal_rate(rung))
    ]

    def gap_db(name: str) -> float:
        return standard.reference_esn0_db(name) - shannon_esn0_db(_nominal_rate(name))

    return min(near, key=gap_db, default=None)


def default_modes(family: str = "shaped2") -> list[str]:
    """The rung nearest to each half bit, and its rival. The published pair is there by its rate."""
    rungs = [
        min(ladder(family), key=lambda name: abs(rate_in_name(name) - halves / 2))
        for halves in range(1, 13)
    ]
    groups = [(_nominal_rate(rung), [rung, _rival(rung)]) for rung in rungs]
    groups.append((Mode.preset(PAIR[0]).rate, [*PAIR]))
    groups.sort(key=lambda group: group[0])
    return list(dict.fromkeys(name for _, names in groups for name in names if name))


def is_shaped(mode: Mode) -> bool:
    """The lowest rungs count too, though they gain by their points and their codes alone."""
    is_rung = mode.name in presets.numbers() and "uniform" not in mode.name
    return is_rung or bool(mode.shaping or mode.matcher)
