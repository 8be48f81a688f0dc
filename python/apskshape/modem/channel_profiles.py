"""What radios and rooms do to a signal, and some named mixtures. docs/channel.md has the formulas.

Times are in symbols and frequencies in symbol rates, so that a channel is the same at any sample
rate. A level in dB is relative to the wanted signal, unless its description says otherwise.
"""

import dataclasses
import types
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..support import records
from ..support.errors import InputError

# ETSI EN 302 307-1, annex H.8: the typical LNB and tuner together, in Hz and dBc/Hz.
LNB_MASK = ((1e2, -25.0), (1e3, -50.0), (1e4, -73.0), (1e5, -93.0), (1e6, -103.0), (1e7, -114.0))


class IqImbalance(NamedTuple):
    """The error of the Q arm's gain and phase."""

    db: float
    degrees: float


class Echo(NamedTuple):
    """A delay may be fractional, and negative. Without `degrees`, the seed draws the phase."""

    delay_symbols: float
    db: float
    degrees: float | None = None


class Cycle(NamedTuple):
    db: float
    period_symbols: float


class FrequencySteps(NamedTuple):
    """The carrier jumps up by this much, and then back, and so on."""

    symbol_rates: float
    every_symbols: float


class GainSteps(NamedTuple):
    """The gain changes by this much, and then back, and so on."""

    db: float
    every_symbols: float


class PhaseMask(NamedTuple):
    """Phase noise by its single-sideband dBc/Hz at offsets in Hz, on a link of `baud`."""

    baud: float
    points: tuple[tuple[float, float], ...] = LNB_MASK


class Tone(NamedTuple):
    db: float
    at_symbol_rates: float


class Impulses(NamedTuple):
    """Regular bursts of white noise. `db` is a burst's power in one symbol rate of bandwidth."""

    db: float
    length_symbols: float
    every_symbols: float


class Neighbour(NamedTuple):
    """Another signal, as Gaussian noise that fills its band."""

    db: float
    at_symbol_rates: float
    width_symbol_rates: float = 1.1


@dataclass(frozen=True, kw_only=True)
class Impairments:
    """All that a channel does apart from noise, in the order in which it acts.

    A plain tuple serves for any of the named ones, as in `echoes=[(1.3, -10)]`.
    """

    # The transmitter
    clock_ppm: float = 0.0
    """Positive makes the symbols come faster."""
    delay_symbols: float = 0.0
    tx_filter_symbol_rates: float | None = None
    """The cutoff of an analogue low-pass."""
    tx_iq: IqImbalance | None = None
    amplifier_backoff_db: float | None = None
    """How far the mean input of a Saleh amplifier lies below saturation."""

    # The path, and the oscillators of both ends
    echoes: tuple[Echo, ...] = ()
    fading: Cycle | None = None
    """A second ray of the same delay, whose phase turns once a period."""
    phase_rad: float = 0.0
    offset_symbol_rates: float = 0.0
    drift_symbol_rates_per_symbol: float = 0.0
    """A Doppler ramp: Hz a second, over the square of the symbol rate."""
    drift_limit_symbol_rates: float | None = None
    """The ramp turns round this far on either side of the offset."""
    frequency_steps: FrequencySteps | None = None
    phase_walk_rad_per_symbol: float = 0.0
    """The rms of the phase's change over one symbol."""
    phase_mask: PhaseMask | None = None

    # What comes in with the noise
    tones: tuple[Tone, ...] = ()
    impulses: Impulses | None = None
    neighbours: tuple[Neighbour, ...] = ()

    # The receiver
    rx_iq: IqImbalance | None = None
    rx_filter_symbol_rates: float | None = None
    gain_steps: GainSteps | None = None
    gain_ripple: Cycle | None = None
    """The gain swings by `db` each way."""
    dc_db: float | None = None
    clip_db: float | None = None
    """The full scale of I and Q, above the rms of the signal, noise, tones and neighbours."""
    bits: int | None = None
    """The converter's. Without `clip_db`, its full scale is four times that rms."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = records.converted(getattr(self, field.name), field.type, field.name)
            object.__setattr__(self, field.name, value)

    def replace(self, **changes: Any) -> "Impairments":
        """A copy with some fields changed."""
        names = [field.name for field in dataclasses.fields(self)]
        for name in changes:
            if name not in names:
                raise InputError(f"there is no impairment {name!r}; use {', '.join(names)}")
        return dataclasses.replace(self, **changes)


_CHEAP = Impairments(
    clock_ppm=50,
    delay_symbols=5000.15,
    phase_rad=1,
    offset_symbol_rates=0.1,
    phase_walk_rad_per_symbol=0.002,
    dc_db=-14,
    bits=8,
)

PROFILES: Mapping[str, Impairments] = types.MappingProxyType(
    {
        "clean": Impairments(),
        "cheap": _CHEAP,
        "room": _CHEAP.replace(
            echoes=[(0.6, -12), (2.2, -17), (5.5, -23)],
            tx_iq=(0.3, 2),
            rx_iq=(-0.3, 2),
            rx_filter_symbol_rates=0.8,
        ),
        "mobile": _CHEAP.replace(
            echoes=[(1.3, -15)],
            fading=(-9, 50_000),
            phase_walk_rad_per_symbol=0.005,
            gain_steps=(2, 70_000),
        ),
        # A low orbit's 600 Hz a second at 1 Mbaud.
        "satellite": _CHEAP.replace(
            amplifier_backoff_db=9,
            drift_symbol_rates_per_symbol=-6e-10,
            drift_limit_symbol_rates=0.05,
            phase_walk_rad_per_symbol=0,
            phase_mask=(1e6,),
        ),
        "noisy-site": _CHEAP.replace(tones=[(-10, 0.21), (-15, -0.33)], impulses=(15, 25, 10_000)),
    }
)


def impairments_of(profile: str | Impairments) -> Impairments:
    if isinstance(profile, Impairments):
        return profile
    if not isinstance(profile, str) or profile not in PROFILES:
        raise InputError(f"there is no profile {profile!r:.40}; use {', '.join(PROFILES)}")
    return PROFILES[profile]
