"""The Air Channel: two radios and the air between them, on NumPy arrays."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..support.arrays import Symbols, sample_array
from ..support.errors import InputError
from ..support.records import real
from .air import AMPLITUDE, ROLLOFF
from .channel_profiles import PROFILES, Impairments, impairments_of

__all__ = ["PROFILES", "Channel", "Impairments", "impair"]


class Channel:
    """Impairs a stream of samples. The output does not depend on how the stream is cut into calls.

    `profile` is a name in `PROFILES`, or an `Impairments`; further keywords change its fields.
    `amplitude` is the input's rms. The wanted signal keeps it up to where the noise is added, and
    `esn0_db` refers to it there. `math.inf` adds no noise.
    """

    def __init__(
        self,
        esn0_db: float,
        sps: float = 2,
        profile: str | Impairments = "clean",
        *,
        amplitude: float = AMPLITUDE,
        rolloff: float = ROLLOFF,
        seed: int = 1,
        **impairments: Any,
    ) -> None:
        if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
            raise InputError(f"seed is {seed!r:.40}; give a whole number from 0 to 2**64 - 1")
        self.impairments = impairments_of(profile).replace(**impairments)
        self._esn0_db, self._sps = real(esn0_db, "esn0_db"), real(sps, "sps")
        self._amplitude, rolloff = real(amplitude, "amplitude"), real(rolloff, "rolloff")
        self._core = _native.Channel(
            self._esn0_db, self._sps, rolloff, self._amplitude, self.impairments, int(seed)
        )

    def process(self, samples: ArrayLike) -> Symbols:
        """The output that these samples complete. Filters hold a few back."""
        return self._core.process(sample_array(samples))

    def finish(self) -> Symbols:
        """The rest of the output. More input then starts a new stream, with new random numbers."""
        return self._core.finish()

    def stream(self, pieces: Iterable[ArrayLike]) -> Iterator[Symbols]:
        """`process` for each piece as it is needed, and then `finish`."""
        yield from map(self.process, pieces)
        yield self.finish()

    def set_esn0_db(self, esn0_db: float) -> None:
        """Takes effect from the next call of `process`, which may be on another thread."""
        self._core.set_esn0_db(value := real(esn0_db, "esn0_db"))
        self._esn0_db = value

    def likely_peak(self) -> float:
        """A level that I and Q seldom pass: four times the rms at the output's loudest."""
        wanted = self.impairments
        ray = 10 ** (wanted.fading.db / 20) if wanted.fading else 0
        white_db = [-self._esn0_db, *([wanted.impulses.db] if wanted.impulses else [])]
        power = (1 + ray) ** 2 / (1 + ray**2)
        power += sum(self._sps * 10 ** (db / 10) for db in white_db)
        power += sum(10 ** (neighbour.db / 10) for neighbour in wanted.neighbours)
        steady = sum(10 ** (tone.db / 20) for tone in wanted.tones)
        gain_db = abs(wanted.gain_ripple.db) if wanted.gain_ripple else 0
        gain_db += sum(max(0, part.db) for part in (wanted.rx_iq, wanted.gain_steps) if part)
        dc = 0 if wanted.dc_db is None else 10 ** (wanted.dc_db / 20)
        return self._amplitude * ((4 * math.sqrt(power) + steady) * 10 ** (gain_db / 20) + dc)


def measure_amplitude(blocks: Iterable[Symbols]) -> float | None:
    """The rms, leaving out samples that are exactly 0 or not finite. None if that leaves none."""
    energy, count = 0.0, 0
    for block in blocks:
        power = np.square(block.real, dtype=float) + np.square(block.imag, dtype=float)
        live = (power > 0) & (power < math.inf)
        energy += float(power.sum(where=live))
        count += np.count_nonzero(live)
    return math.sqrt(energy / count) if count else None


def impair(
    samples: ArrayLike,
    esn0_db: float,
    sps: float = 2,
    profile: str | Impairments = "clean",
    *,
    amplitude: float | None = None,
    **settings: Any,
) -> Symbols:
    """A whole signal through a `Channel`, with its tail. It measures `amplitude` unless given."""
    signal = sample_array(samples)
    if amplitude is None:
        amplitude = measure_amplitude([signal]) or AMPLITUDE
    channel = Channel(esn0_db, sps, profile, amplitude=amplitude, **settings)
    return np.concatenate([*channel.stream([signal])])
