"""The built-in modes. A released preset never changes: a better design gets a new name."""

import difflib
import functools
import re
from pathlib import Path
from typing import Any

from ..support import files
from ..support.errors import InputError
from . import ladder, mode_file, standard
from .constellation import PAPER_GAMMAS
from .ldpc import LdpcCode

_STORED = Path(__file__).parents[1] / "data" / "presets"

# A preset's place here is its number in the header, so only ever append. The third ladder is apart.
OURS: tuple[str, ...] = (
    "uniform32-3_5",
    "shaped32-2_3",
    "shaped32-2_3-short",
    "shaped16-3_4",
    "uniform32-3_5-opt",
    "shaped32-2_3-opt",
    "shaped32-9_14-opt",
    "shaped-r2.0",
    "shaped-r2.5",
    "shaped-r3.0",
    "shaped-r3.5",
    "shaped-r4.0",
    "shaped2-r0.5",
    "shaped2-r1.0",
    "shaped2-r1.5",
    "shaped2-r5.0",
    "shaped2-r6.0",
    "shaped2-r1.0-short",
    "shaped2-r2.0",
    "shaped2-r2.5",
    "shaped2-r3.0",
    "shaped2-r3.5",
    "shaped2-r4.0",
    "shaped2-r4.5",
    "shaped2-r5.5",
    "shaped2-r2.0-short",
    "shaped2-r3.0-short",
    "shaped2-r4.0-short",
    "peak-r2.0",
    "peak-r3.0",
    "peak-r4.0",
)

# Ours with a DVB-S2 code and the default interleavers. The others are stored as mode files.
_PAPER_32 = {"order": 32, "gamma": PAPER_GAMMAS[32]}
_FROM_PARTS: dict[str, tuple[str, str, dict[str, Any]]] = {
    # The best of seeds 0 to 19 without feedback. They span about 0.1 dB.
    "uniform32-3_5": ("3/5", "normal", _PAPER_32 | {"seed": 15}),
    "shaped32-2_3-short": ("2/3", "short", _PAPER_32 | {"g": 1, "shaping": (4, 2)}),
    "shaped16-3_4": ("3/4", "normal", {"order": 16, "gamma": (2.57,), "g": 2, "shaping": (3, 2)}),
}

# The MODCOD and frame size of each DVB-S2 preset. `standard.MODES` has DVB-S2X too.
DVBS2: dict[str, tuple[int, str]] = {
    name: (mode.pls >> 2, mode.frame)
    for name, mode in standard.MODES.items()
    if name.startswith("dvbs2-")
}


@functools.cache
def numbers() -> dict[str, int]:
    """All of this project's presets, each with its number in the header."""
    third = enumerate(ladder.rungs(), ladder.FIRST_NUMBER)
    return {name: number for number, name in [*enumerate(OURS), *third]}


def names() -> list[str]:
    return [*numbers(), *standard.MODES]


def family(start: str) -> list[str]:
    """The preset of this name, or else those whose names start with these words, as "shaped3"."""
    if start in names():
        return [start]
    return [name for name in names() if name.startswith(start.rstrip("-") + "-")]


def _letters(name: str) -> str:
    """What is left of a name however its case and punctuation were typed."""
    return re.sub(r"[^a-z0-9]", "", name[:80].lower())


def suggestions(typed: str) -> str:
    """The end of a message about a mistyped preset."""
    letters = _letters(typed)

    def distance(name: str) -> tuple[bool, float]:
        known = _letters(name)
        return letters not in known, -difflib.SequenceMatcher(None, letters, known).ratio()

    nearest = ", ".join(sorted(names(), key=distance)[:4])
    return f"the nearest presets are {nearest}, and `gr-apskshape modes --all` lists all"


def parts(name: str) -> dict[str, Any]:
    """The arguments of `Mode` for a preset."""
    if name in standard.MODES:
        return standard.parts(name)
    if name in _FROM_PARTS:
        rate, frame, others = _FROM_PARTS[name]
        return others | {"ldpc": LdpcCode.dvbs2(rate, frame), "name": name}
    if name in ladder.rungs():
        return ladder.parts(name)
    if name in OURS:
        return mode_file.parts(files.read_json(_STORED / f"{name}.json"))
    raise InputError(f"there is no preset {name!r:.80}; {suggestions(str(name))}")
