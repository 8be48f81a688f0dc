"""The third ladder: close rungs on a few mother codes, each stored as the mode file of one rung."""

import functools
import re
from pathlib import Path
from typing import Any

from ..support import files
from ..support.errors import InputError
from ..support.records import real
from . import mode_file
from .interleavers import shortened

# The header's number for the first rung. The others follow in the stored order, so only append.
FIRST_NUMBER = 128

MARGIN_DB = 0.5

DATA = Path(__file__).parents[1] / "data"
THRESHOLDS = DATA / "thresholds.json"


@functools.cache
def rungs() -> dict[str, dict[str, Any]]:
    """By name: the `mother`, and either the rung's `matcher` or how many `groups` it keeps."""
    return files.read_json(DATA / "ladder.json")


def parts(name: str) -> dict[str, Any]:
    """The arguments of `Mode` for a rung."""
    rung = rungs()[name]
    document = files.read_json(DATA / "presets" / f"{rung['mother']}.json")
    found = mode_file.parts(document | {"name": name, "matcher": rung.get("matcher")})
    return (
        found
        if found["matcher"]
        else found | shortened(found["ldpc"], found["outer"], rung["groups"])
    )


@functools.cache
def thresholds_db() -> dict[str, float]:
    """Every preset's Es/N0, as `gr-apskshape modes` lists it. They take seconds to work out."""
    return files.read_json(THRESHOLDS)


def rate_in_name(name: str) -> float:
    return float(name.split("-")[1].removeprefix("r"))


def _of_length(short: bool) -> list[str]:
    return sorted((n for n in rungs() if n.endswith("-short") == bool(short)), key=rate_in_name)


def nearest(rate: float, short: bool = False) -> str:
    """The rung whose bits per symbol are nearest to these."""
    names = _of_length(short)
    lowest, highest = rate_in_name(names[0]), rate_in_name(names[-1])
    if not 0.95 * lowest <= real(rate, "the rate") <= 1.02 * highest:
        raise InputError(
            f"the rate is {rate:g}; the {'short rungs' if short else 'ladder'} can carry "
            f"{lowest:g} to {highest:g} bits per symbol"
        )
    return min(names, key=lambda name: abs(rate_in_name(name) - rate))


def fastest(esn0_db: float, margin_db: float = MARGIN_DB, short: bool = False) -> str:
    """The fastest rung that has this margin at this Es/N0."""
    usable_db = real(esn0_db, "esn0_db") - real(margin_db, "margin_db")
    names, needed_db = _of_length(short), thresholds_db()
    working = [name for name in names if needed_db[name] <= usable_db + 1e-9]
    if not working:
        raise InputError(
            f"no rung works at Es/N0 {esn0_db:g} dB: {names[0]} needs {needed_db[names[0]]:.2f} dB "
            f"and a margin of {margin_db:g} dB. Halving the symbol rate at the same power adds 3 dB"
        )
    return working[-1]


def asked_for(text: str) -> str | None:
    """The rung for a rate such as "3.2" or an Es/N0 such as "10dB". None for any other text."""
    typed = text.strip().replace("\N{MINUS SIGN}", "-")
    found = re.fullmatch(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)) ?(db)?(-short)?", typed, re.I)
    if not found:
        return None
    return (fastest if found[2] else nearest)(float(found[1]), short=bool(found[3]))
