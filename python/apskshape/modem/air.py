"""How modes are numbered in the physical-layer header, and which outer code each has."""

import functools
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .. import _native
from ..coding import presets
from ..coding.mode import Mode, checked_mode
from ..support import files
from ..support.errors import InputError

Modes = Mode | Iterable[Mode]

ROLLOFF = 0.2
AMPLITUDE = 0.25

MIN_SPS: float = _native.min_sps

PILOTS = ("blocks", "spread")

# The first of the numbers that users' modes get, and how many there are, in each frame format.
_USER_NUMBERS = {"blocks": (96, 32), "spread": (512, 512)}
# These many of our presets are older than spread pilots, and keep pilot blocks unless asked.
_BLOCK_PRESETS = 12


def _own(number: int) -> Any:
    return _native.AirId(_native.ModeFamily.own, number)


_PRESET_IDS = {name: _own(number) for number, name in enumerate(presets.OURS)} | {
    name: _native.AirId(_native.ModeFamily.dvbs2, modcod << 2 | (frame == "short") << 1 | 1)
    for name, (modcod, frame) in presets.DVBS2.items()
}

# ETSI EN 302 307-1, table 5a, by the LDPC code's k. Every other mode corrects 12.
_STANDARD_BCH_ERRORS = {43200: 10, 54000: 10, 57600: 8, 58320: 8}

_preset = functools.cache(Mode.preset)


@functools.cache
def _preset_names() -> dict[str, str]:
    """By fingerprint. They are stored, because building every preset would take a second."""
    return files.read_json(Path(__file__).parents[1] / "data" / "fingerprints.json")


def _bch_errors(mode: Mode) -> int:
    standard = _preset_names().get(mode.fingerprint) in presets.DVBS2
    return _STANDARD_BCH_ERRORS.get(mode.k, 12) if standard else 12


def pilot_layout(pilots: str | None) -> Any:
    """None leaves it to each mode."""
    if pilots is not None and pilots not in PILOTS:
        raise InputError(f"pilots is {pilots!r:.40}; use 'blocks' or 'spread'")
    return pilots and getattr(_native.Pilots, pilots)


# A mode table tells modes apart by identity, so each is kept for good.
@functools.cache
def _as_preset(mode: Mode, name: str) -> Any:
    pilots = pilot_layout("spread" if name in presets.OURS[_BLOCK_PRESETS:] else "blocks")
    return _native.AirMode(mode, name, _PRESET_IDS[name], _bch_errors(mode), pilots)


def _user_id(mode: Mode, pilots: str) -> Any:
    first, count = _USER_NUMBERS[pilots]
    return _own(first + int.from_bytes(bytes.fromhex(mode.fingerprint[:4]), "little") % count)


def _new_users(mode: Mode, name: str, pilots: str) -> Any:
    return _native.AirMode(mode, name, _user_id(mode, pilots), 12, pilot_layout(pilots))


_as_users = functools.cache(_new_users)


def air_mode(mode: Mode, pilots: str | None = None) -> Any:
    """The mode's identity, bch_errors, payload_bytes and frame_symbols.

    A mode that sends a preset's symbols is that preset, whatever its name.
    """
    name = _preset_names().get(checked_mode(mode).fingerprint)
    if pilot_layout(pilots) == _native.Pilots.spread and name in presets.DVBS2:
        raise InputError(
            f"{name} is standard DVB-S2, which has no spread pilots; use pilot blocks, or one of "
            "this project's modes"
        )
    return _as_preset(mode, name) if name else _as_users(mode, mode.name, pilots or "blocks")


def bch_code(mode: Mode) -> Any:
    """The mode's outer code, or None if its frames do not fit the framing."""
    try:  # past the caches, as a search asks this of thousands of modes
        _new_users(mode, mode.name, "blocks")
    except InputError:
        return None
    return _native.BchCode(mode.k // 8, _bch_errors(mode))


def net_rate(mode: Mode) -> float:
    """A byte stream's bits for each transmitted symbol, after all framing."""
    framed = air_mode(mode)
    return 8 * framed.payload_bytes / framed.frame_symbols


def mode_list(modes: Modes) -> list[Mode]:
    several = isinstance(modes, Iterable) and not isinstance(modes, str)
    return [checked_mode(mode) for mode in (modes if several else [modes])]


def mode_table(modes: Modes) -> Any:
    """The given modes, and every preset. A preset is built when a header first names it."""
    own = mode_list(modes)

    def resolve(tag: int) -> Any:
        if name := next((name for name, known in _PRESET_IDS.items() if known.tag == tag), None):
            return air_mode(_preset(name))
        # With pilot blocks. Stored signals may carry a renamed preset under such a number too.
        fitting = (mode for mode in own if _user_id(mode, "blocks").tag == tag)
        return next((_as_users(mode, mode.name, "blocks") for mode in fitting), None)

    table = _native.ModeTable(resolve)
    by_number: dict[int, Mode] = {}
    for mode in own:
        is_preset = mode.fingerprint in _preset_names()
        table.add(air_mode(mode, None if is_preset else "spread"))
        other = by_number.setdefault(air_mode(mode).id, mode)
        if other != mode:
            warnings.warn(
                f"with pilot blocks, modes {other.name} and {mode.name} share a header number, and "
                "only the first is received; use spread pilots, or rebuild one with another seed",
                stacklevel=2,
            )
    return table


def largest_amplitude(modes: Modes, rolloff: float = ROLLOFF) -> float:
    """The rms up to which no sequence of symbols takes a sample's magnitude past 1."""
    papr_db = max((mode.constellation.papr_db for mode in mode_list(modes)), default=0)
    return 0.999 * 10 ** (-papr_db / 20) / _native.pulse_peak_gain(rolloff)
