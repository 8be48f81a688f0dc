"""How modes are numbered in the physical-layer header, and which outer code each has."""

import functools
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

_FIRST_USER, _USER_NUMBERS = 96, 32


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


# A mode table tells modes apart by identity, so each is kept for good.
@functools.cache
def _as_preset(mode: Mode, name: str) -> Any:
    return _native.AirMode(mode, name, _PRESET_IDS[name], _bch_errors(mode))


def _user_id(mode: Mode) -> Any:
    return _own(_FIRST_USER + int(mode.fingerprint[:2], 16) % _USER_NUMBERS)


@functools.cache
def _as_users(mode: Mode, name: str) -> Any:
    return _native.AirMode(mode, name, _user_id(mode), 12)


def air_mode(mode: Mode) -> Any:
    """The mode's identity, bch_errors, payload_bytes and frame_symbols.

    A mode that sends a preset's symbols is that preset, whatever its name.
    """
    name = _preset_names().get(checked_mode(mode).fingerprint)
    return _as_preset(mode, name) if name else _as_users(mode, mode.name)


def bch_code(mode: Mode) -> Any:
    """The mode's outer code, or None if its frames do not fit the framing."""
    try:  # past the caches, as a search asks this of thousands of modes
        framed = _native.AirMode(mode, mode.name, _user_id(mode), _bch_errors(mode))
    except InputError:
        return None
    return _native.BchCode(mode.k // 8, framed.bch_errors)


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
        # Stored signals may carry a renamed preset under a user's number.
        return next((_as_users(m, m.name) for m in own if _user_id(m).tag == tag), None)

    table = _native.ModeTable(resolve)
    for mode in own:
        table.add(air_mode(mode))
    return table


def largest_amplitude(modes: Modes, rolloff: float = ROLLOFF) -> float:
    """The rms up to which no sequence of symbols takes a sample's magnitude past 1."""
    papr_db = max((mode.constellation.papr_db for mode in mode_list(modes)), default=0)
    return 0.999 * 10 ** (-papr_db / 20) / _native.pulse_peak_gain(rolloff)
