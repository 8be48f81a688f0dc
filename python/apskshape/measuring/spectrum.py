"""An averaged spectrum, and what it shows of the signal's power, the noise and any tones."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Symbols

Floats = NDArray[np.float64]

_BINS_PER_SYMBOL_RATE = 256
# A tone covers about five bins of a Hann window, so a median over this many is clear of it.
_MEDIAN_BINS = 21
# A segment with this many times the usual power has an impulse in it.
_IMPULSE = 2.0


class Levels(NamedTuple):
    signal: float
    """The wanted signal's mean power."""
    noise: float
    """The power of the noise in one symbol rate, so that signal / noise is Es/N0."""

    @property
    def snr_db(self) -> float:
        return 10 * math.log10(max(self.signal, 1e-300) / max(self.noise, 1e-300))


class Spectrum:
    """Welch's method. Frequencies are in symbol rates, and densities are per symbol rate."""

    def __init__(self, sps: float) -> None:
        self._sps, self._bins = sps, 2 ** math.ceil(math.log2(_BINS_PER_SYMBOL_RATE * sps))
        self._window = np.hanning(self._bins + 1)[:-1]
        self._sum, self.segments = np.zeros(self._bins), 0
        self.frequencies = (np.arange(self._bins) / self._bins - 0.5) * sps

    def add(self, samples: Symbols) -> None:
        if len(samples) < self._bins:
            return
        # At this overlap the squared windows add up evenly, so every sample has the same weight.
        rows = np.lib.stride_tricks.sliding_window_view(samples, self._bins)[:: self._bins // 3]
        with np.errstate(all="ignore"):
            power = np.abs(np.fft.fft(rows * self._window)) ** 2
        totals = power.sum(axis=1)
        usable = np.isfinite(totals)
        if usable.any():
            usable &= totals <= _IMPULSE * np.median(totals[usable])
        self._sum += power[usable].sum(axis=0)
        self.segments += int(usable.sum())

    def density(self) -> Floats:
        scale = max(1, self.segments) * np.sum(self._window**2) * self._sps
        return np.fft.fftshift(self._sum) / scale

    def _spikes(self) -> tuple[NDArray[np.bool_], Floats]:
        """Which bins stand out, and the level around each bin."""
        density = self.density()
        padded = np.pad(density, _MEDIAN_BINS // 2, mode="wrap")
        around = np.median(np.lib.stride_tricks.sliding_window_view(padded, _MEDIAN_BINS), axis=1)
        # Overlapping segments are not independent, so this is about six standard deviations.
        return density > around * (1.2 + 8 / math.sqrt(max(1, self.segments))), around

    def _distances(self, offset: float) -> Floats:
        return (self.frequencies - offset + self._sps / 2) % self._sps - self._sps / 2

    def levels(self, offset: float, rolloff: float, snr_db: float, overdrive: float = 0) -> Levels:
        """Of a signal at that offset, without tones.

        `snr_db` is the receiver's estimate, which takes an overdriven stage's products for noise.
        Up to `overdrive` of the signal's power is taken off again for those, as far as the
        quietest part of the band shows that it is no noise.
        """
        spikes, around = self._spikes()
        inside = np.abs(self._distances(offset)) < (1 + rolloff) / 2
        step = self._sps / self._bins
        total = float(np.where(spikes, around, self.density())[inside].sum()) * step
        width = int(inside.sum()) * step
        noise = total / (10 ** (snr_db / 10) + width)
        if (~inside).sum() > _MEDIAN_BINS:
            quietest = float(np.percentile(around[~inside], 10))
            noise = min(noise, max(quietest, noise - overdrive * total))
        return Levels(total - noise * width, noise)

    def tones(self) -> list[tuple[float, float]]:
        """The frequency and the power of each line, strongest first."""
        spikes, around = self._spikes()
        excess = (self.density() - around) * self._sps / self._bins
        places = np.flatnonzero(spikes)
        lines = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else []
        found = [
            (float(np.average(self.frequencies[at], weights=excess[at])), float(excess[at].sum()))
            for at in lines
        ]
        return sorted(found, key=lambda tone: -tone[1])
