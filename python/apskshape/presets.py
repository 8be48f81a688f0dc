"""The built-in modes. A released preset never changes: a better design gets a new name."""

import difflib
from pathlib import Path
from typing import Any

from . import files, mode_file
from .ldpc import LdpcCode

_STORED = Path(__file__).parent / "data" / "presets"

_PAPER_32 = {"order": 32, "gamma": (2.64, 4.64)}

# The DVB-S2 code of each, and its other parts.
_WITH_STANDARD_CODES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "uniform32-3_5": ("3/5", "normal", _PAPER_32),
    "shaped32-2_3-short": ("2/3", "short", _PAPER_32 | {"g": 1, "shaping": (4, 2)}),
    "shaped16-3_4": ("3/4", "normal", {"order": 16, "gamma": (2.57,), "g": 2, "shaping": (3, 2)}),
}


def names() -> list[str]:
    return sorted([*_WITH_STANDARD_CODES, *(path.stem for path in _STORED.glob("*.json"))])


def parts(name: str) -> dict[str, Any]:
    """The arguments of `Mode` for a preset."""
    if name in _WITH_STANDARD_CODES:
        rate, frame, others = _WITH_STANDARD_CODES[name]
        return others | {"ldpc": LdpcCode.dvbs2(rate, frame), "name": name}
    if name in names():
        return mode_file.parts(files.read_json(_STORED / f"{name}.json"))
    nearest = difflib.get_close_matches(str(name), names(), n=4, cutoff=0)
    raise ValueError(
        f"there is no preset {name!r:.80}; the nearest are {', '.join(nearest)}, "
        "and `gr-apskshape modes` lists all"
    )
