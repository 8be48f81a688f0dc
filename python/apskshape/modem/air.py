"""How modes are numbered in the physical-layer header, and which outer code each has."""

import functools
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from .. import _native
from ..coding import ladder, presets, standard
from ..coding.mode import Mode, checked_mode
from ..support import files
from ..support.arrays import whole
from ..support.errors import InputError

Modes = Mode | Iterable[Mode]

ROLLOFF = 0.2
AMPLITUDE = 0.25
# At this rms, I or Q of a Gaussian signal is cut off at full scale in one sample of 10^7.
_GAUSSIAN_AMPLITUDE = 0.26

MIN_SPS: float = _native.min_sps
GOLD_CODES: int = _native.AirMode.gold_codes

# The layouts of pilots, and what a transmitter may be asked for.
PILOTS = ("blocks", "spread", "lean")
PILOT_CHOICES = (*PILOTS, "off")

# The first of the numbers that users' modes get, and how many there are, in each frame format.
_USER_NUMBERS = {"blocks": (96, 32), "spread": (512, 512), "lean": (512, 512)}
# These many of our presets are older than spread pilots, and keep pilot blocks unless asked.
_BLOCK_PRESETS = 12
# A frame of more bits than this is long, and like a matcher it is worth lean pilots.
_MOST_USUAL_BITS = 2**17


def _own(number: int) -> Any:
    return _native.AirId(_native.ModeFamily.own, number)


def _preset_id(name: str, pilots: str | None = None) -> Any:
    if name not in standard.MODES:
        return _own(presets.numbers()[name])
    return _native.AirId(_native.ModeFamily.dvbs2, standard.MODES[name].pls + (pilots != "off"))


@functools.cache
def _presets_by_tag() -> dict[int, tuple[str, str | None]]:
    """Each preset's name, with "off" where the header says that there are no pilots."""
    variants: list[tuple[str, str | None]] = [(name, None) for name in presets.names()]
    variants += [(name, "off") for name in standard.MODES]
    return {_preset_id(*variant).tag: variant for variant in variants}


preset_mode = functools.cache(Mode.preset)


@functools.cache
def _preset_names() -> dict[str, str]:
    """By fingerprint. They are stored, because building every preset would take a second."""
    return files.read_json(Path(__file__).parents[1] / "data" / "fingerprints.json")


def preset_of_id(mode_id: int) -> Mode | None:
    """The preset that a header names by this mode id, if any."""
    known = _presets_by_tag().get(mode_id)
    return preset_mode(known[0]) if known else None


def is_preset(mode: Mode) -> bool:
    return mode.fingerprint in _preset_names()


def standard_mode(mode: Mode) -> standard.StandardMode | None:
    """What DVB-S2 or DVB-S2X says of the mode, if it is one of theirs."""
    return standard.MODES.get(_preset_names().get(mode.fingerprint, ""))


def _bch_errors(mode: Mode) -> int:
    return known.bch_errors if (known := standard_mode(mode)) else 12


def pilot_layout(pilots: str | None) -> Any:
    """None leaves it to each mode. A frame without pilots has the layout of one with blocks."""
    if pilots is not None and pilots not in PILOT_CHOICES:
        raise InputError(f"pilots is {pilots!r:.40}; use 'blocks', 'spread', 'lean' or 'off'")
    return pilots and getattr(_native.Pilots, "blocks" if pilots == "off" else pilots)


def own_pilots(mode: Mode) -> str:
    """Those that a mode is sent with unless others are asked for."""
    name = _preset_names().get(mode.fingerprint, "")
    if name in ladder.rungs() or mode.matcher or mode.n > _MOST_USUAL_BITS:
        return "lean"
    return "spread" if name in presets.OURS[_BLOCK_PRESETS:] else "blocks"


def checked_gold(gold: int) -> int:
    if not 0 <= (code := whole(gold, "gold")) < GOLD_CODES:
        raise InputError(f"gold is {code}; use a Gold code of 0 to {GOLD_CODES - 1}")
    return code


def _kept(build: Callable[..., Any]) -> Callable[..., Any]:
    """A mode table tells modes apart by identity, so each is kept for good.

    Threads that build the same one at once all get the first, unlike with functools.cache.
    """
    made: dict[tuple[Any, ...], Any] = {}
    return lambda *key: made[key] if key in made else made.setdefault(key, build(*key))


@_kept
def _as_preset(mode: Mode, name: str, identity: Any, gold: int) -> Any:
    pilots = pilot_layout(own_pilots(mode))
    return _native.AirMode(mode, name, identity, _bch_errors(mode), pilots, gold)


def _user_id(mode: Mode, pilots: str) -> Any:
    first, count = _USER_NUMBERS[pilots]
    return _own(first + int.from_bytes(bytes.fromhex(mode.fingerprint[:4]), "little") % count)


def _new_users(mode: Mode, name: str, pilots: str, gold: int = 0) -> Any:
    return _native.AirMode(mode, name, _user_id(mode, pilots), 12, pilot_layout(pilots), gold)


_as_users = _kept(_new_users)


def air_mode(mode: Mode, pilots: str | None = None, gold: int = 0) -> Any:
    """The mode's identity, bch_errors, payload_bytes and frame_symbols.

    A mode that sends a preset's symbols is that preset, whatever its name.
    """
    name, gold = _preset_names().get(checked_mode(mode).fingerprint), checked_gold(gold)
    if pilot_layout(pilots) not in (None, _native.Pilots.blocks) and name in standard.MODES:
        raise InputError(
            f"{name} is standard DVB-S2, which has no {pilots} pilots; use pilot blocks, or one of "
            "this project's modes"
        )
    if pilots == "blocks" and name in ladder.rungs():
        raise InputError(f"{name} has no frame with pilot blocks; use lean or spread pilots")
    if pilots == "off" and name not in standard.MODES:
        raise InputError(
            f"{mode.name} always has pilots; only the dvbs2- and dvbs2x- presets can go without, "
            "so leave the pilots on or use one of those"
        )
    if name:
        return _as_preset(mode, name, _preset_id(name, pilots), gold)
    return _as_users(mode, mode.name, pilots or own_pilots(mode), gold)


def bch_code(mode: Mode) -> Any:
    """The mode's outer code, or None if its frames do not fit the framing.

    It is None with a matcher too: that has its own BCH code, inside the codec.
    """
    if mode.matcher:
        return None
    try:  # past the caches, as a search asks this of thousands of modes
        _new_users(mode, mode.name, "blocks")
    except InputError:
        return None
    known = standard_mode(mode)
    return _native.BchCode(mode.k // 8, _bch_errors(mode), bool(known and known.frame == "normal"))


def net_rate(mode: Mode) -> float:
    """A byte stream's bits for each transmitted symbol, after all framing."""
    framed = air_mode(mode)
    return 8 * framed.payload_bytes / framed.frame_symbols


def mode_list(modes: Modes) -> list[Mode]:
    several = isinstance(modes, Iterable) and not isinstance(modes, str)
    return [checked_mode(mode) for mode in (modes if several else [modes])]


def mode_table(modes: Modes, gold: int = 0, *, pilotless: bool = False) -> Any:
    """The given modes, and every preset. A preset is built when a header first names it.

    A `pilotless` table is for a sender: it gives every standard mode without its pilots.
    """
    own, gold = mode_list(modes), checked_gold(gold)
    given = {_preset_names().get(mode.fingerprint): mode for mode in own}

    def resolve(tag: int) -> Any:
        if tag in _presets_by_tag():
            name, pilots = _presets_by_tag()[tag]
            pilots = "off" if pilotless and name in standard.MODES else pilots
            return air_mode(given.get(name) or preset_mode(name), pilots, gold)
        # With pilot blocks. Stored signals may carry a renamed preset under such a number too.
        fitting = (mode for mode in own if _user_id(mode, "blocks").tag == tag)
        return next((_as_users(mode, mode.name, "blocks", gold) for mode in fitting), None)

    table = _native.ModeTable(resolve)
    by_number: dict[int, Mode] = {}
    for mode in own:
        if is_preset(mode):
            continue
        table.add(air_mode(mode, "lean" if own_pilots(mode) == "lean" else "spread", gold))
        other = by_number.setdefault(air_mode(mode, "blocks").id, mode)
        if other != mode and own_pilots(mode) == "blocks":
            warnings.warn(
                f"with pilot blocks, modes {other.name} and {mode.name} share a header number, and "
                "only the first is received; use spread pilots, or rebuild one with another seed",
                stacklevel=2,
            )
    return table


def largest_amplitude(modes: Modes, rolloff: float = ROLLOFF) -> float:
    """The rms up to which no sequence of symbols takes a sample's magnitude past 1.

    A matcher's highest points are so rare that its limit is statistical, if that allows more.
    """

    def limit(papr_db: float) -> float:
        return 0.999 * 10 ** (-papr_db / 20) / _native.pulse_peak_gain(rolloff)

    limits = (
        max(limit(mode.constellation.papr_db), _GAUSSIAN_AMPLITUDE if mode.matcher else 0)
        for mode in mode_list(modes)
    )
    return min(limits, default=limit(0))
