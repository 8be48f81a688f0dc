"""The Es/N0 that each preset needs, and the ladder of presets that a link adapts along."""

import functools
from pathlib import Path

from ..coding import presets
from ..support import files

STORED = Path(__file__).parents[1] / "data" / "thresholds.json"
# The least at which the receiver finds the standards' headers.
STANDARD_HEADER_ESN0_DB = -2.4


@functools.cache
def thresholds_db() -> dict[str, float]:
    """By name, as `gr-apskshape modes` lists them. They are stored, as that takes seconds."""
    return files.read_json(STORED)


def ladder() -> list[str]:
    """The names of the rungs, from the most robust to the fastest."""
    known = thresholds_db()
    rungs = (n for n in presets.OURS if n.startswith("shaped2-r") and not n.endswith("-short"))
    return sorted((name for name in rungs if name in known), key=known.__getitem__)
