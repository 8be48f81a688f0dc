"""How modes are numbered in the physical-layer header, and which outer code each has."""

import functools
from collections.abc import Iterable
from typing import Any

from .. import _native
from ..coding import presets
from ..coding.mode import Mode, checked_mode

Modes = Mode | Iterable[Mode]

ROLLOFF = 0.2
AMPLITUDE = 0.25

_FIRST_EXTENDED, _FIRST_USER, _USER_NUMBERS = 128, 224, 32

_PRESET_IDS = {name: _FIRST_EXTENDED + number for number, name in enumerate(presets.OURS)} | {
    name: modcod << 2 | (frame == "short") << 1 | 1
    for name, (modcod, frame) in presets.DVBS2.items()
}

# ETSI EN 302 307-1, table 5a, by the LDPC code's k. Every other mode corrects 12.
_STANDARD_BCH_ERRORS = {43200: 10, 54000: 10, 57600: 8, 58320: 8}

_preset = functools.cache(Mode.preset)


def _new_air_mode(mode: Mode, name: str) -> Any:
    if name not in _PRESET_IDS or mode != _preset(name):
        number = _FIRST_USER + int(mode.fingerprint[:2], 16) % _USER_NUMBERS
        return _native.AirMode(mode, name, number, 12)
    errors = _STANDARD_BCH_ERRORS.get(mode.k, 12) if name in presets.DVBS2 else 12
    return _native.AirMode(mode, name, _PRESET_IDS[name], errors)


# A mode table tells modes apart by identity, so each is kept for good.
_air_mode = functools.cache(_new_air_mode)


def air_mode(mode: Mode) -> Any:
    """The mode's id, bch_errors, payload_bytes and frame_symbols."""
    return _air_mode(checked_mode(mode), mode.name)


def bch_code(mode: Mode) -> Any:
    """The mode's outer code, or None if its frames do not fit the framing."""
    try:  # past the cache, as a search asks this of thousands of modes
        return _native.BchCode(mode.k // 8, _new_air_mode(mode, mode.name).bch_errors)
    except ValueError:
        return None


def net_rate(mode: Mode) -> float:
    """A byte stream's bits for each transmitted symbol, after all framing."""
    framed = air_mode(mode)
    return 8 * framed.payload_bytes / framed.frame_symbols


def mode_list(modes: Modes) -> list[Mode]:
    several = isinstance(modes, Iterable) and not isinstance(modes, str)
    return [checked_mode(mode) for mode in (modes if several else [modes])]


def _resolve(number: int) -> Any:
    name = next((name for name, known in _PRESET_IDS.items() if known == number), None)
    return air_mode(_preset(name)) if name else None


def mode_table(modes: Modes) -> Any:
    """The given modes, and every preset. A preset is built when a header first names it."""
    table = _native.ModeTable(_resolve)
    for mode in mode_list(modes):
        table.add(air_mode(mode))
    return table


def largest_amplitude(modes: Modes, rolloff: float = ROLLOFF) -> float:
    """The rms up to which no sequence of symbols takes a sample's magnitude past 1."""
    papr_db = max((mode.constellation.papr_db for mode in mode_list(modes)), default=0)
    return 0.999 * 10 ** (-papr_db / 20) / _native.pulse_peak_gain(rolloff)
