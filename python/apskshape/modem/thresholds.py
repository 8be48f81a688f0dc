"""The Es/N0 that each preset needs, and the ladder of presets that a link adapts along."""

from ..coding import presets
from ..coding.ladder import THRESHOLDS
from ..coding.ladder import thresholds_db as thresholds_db
from ..support.errors import InputError

STORED = THRESHOLDS
# The least at which the receiver finds the standards' headers.
STANDARD_HEADER_ESN0_DB = -2.4

LADDERS = ("shaped2", "shaped3", "shaped3-short")


def ladder(family: str = "shaped2") -> list[str]:
    """The names of a ladder's rungs, from the most robust to the fastest."""
    if family not in LADDERS:
        raise InputError(f"the ladder is {family!r:.40}; use {', '.join(LADDERS)}")
    known, is_short = thresholds_db(), family.endswith("-short")
    members = presets.family(family.removesuffix("-short"))
    rungs = (name for name in members if name in known and name.endswith("-short") == is_short)
    return sorted(rungs, key=known.__getitem__)
