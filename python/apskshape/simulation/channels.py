"""Channels with perfect synchronisation: AWGN, alone or after a saturating amplifier."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft

from ..coding.constellation import Constellation
from ..support.arrays import Indices, Symbols
from ..support.errors import InputError

KINDS = ("awgn", "saleh", "rapp")

_OVERSAMPLING = 4
_ROLLOFF = 0.2


def complex_noise(rng: np.random.Generator, count: int, variance: float) -> Symbols:
    pairs = rng.standard_normal(2 * count, dtype=np.float32)
    return (pairs * np.float32(math.sqrt(variance / 2))).view(np.complex64)


@dataclass(frozen=True)
class Channel:
    """`backoff_db` is the mean input power below saturation. `smoothness` is Rapp's p."""

    kind: str = "awgn"
    backoff_db: float = 0.0
    smoothness: float = 2.0

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"there is no channel {self.kind!r}; use {', '.join(KINDS)}")
        if not -20 <= self.backoff_db <= 60:
            raise InputError(f"the back-off is {self.backoff_db} dB; use -20 to 60")
        if self.kind == "awgn" and self.backoff_db:
            raise InputError("a back-off needs an amplifier; choose the channel saleh or rapp")
        if not 0.5 <= self.smoothness <= 10:
            raise InputError(f"the smoothness is {self.smoothness}; use 0.5 to 10")

    def amplify(self, x: Symbols) -> Symbols:
        """The amplifier's curve, scaled so that it saturates at input 1 and output 1."""
        power = x.real**2 + x.imag**2
        if self.kind == "rapp":
            compression = (1 + power.astype(float) ** self.smoothness) ** (-0.5 / self.smoothness)
            return (x * compression).astype(np.complex64)
        # Saleh's travelling-wave tube in its usual normalised form: 30 degrees at saturation.
        phase = np.float32(np.pi / 3) * power / (1 + power)
        return (x * 2 / (1 + power) * (np.cos(phase) + 1j * np.sin(phase))).astype(np.complex64)


def _ring_centres(points: Constellation, labels: Indices, y: Symbols) -> Symbols:
    """Each point times its ring's least-squares gain. A ring that was never sent stays put."""
    rings, count = points.rings[labels].ravel(), len(points.ring_radii)
    x = points.points[labels].ravel()
    products, energies = y.ravel() * x.conj(), np.bincount(rings, np.abs(x) ** 2, count)
    sums = np.bincount(rings, products.real, count) + 1j * np.bincount(rings, products.imag, count)
    gains = np.divide(sums, energies, out=np.ones(count, complex), where=energies > 0)
    return (points.points * gains[points.rings]).astype(np.complex64)


class Link:
    """A channel set up for one constellation and frame length.

    The amplifier acts on root-raised-cosine pulses. The receiver undoes its mean gain and phase,
    which it learns from `training` other symbols, and takes the distortion for noise. With
    `learn_points` it learns the gain and phase of each ring, and so where the points arrive.
    """

    def __init__(
        self,
        channel: Channel,
        points: Constellation,
        symbols: int,
        learn_points: bool = False,
        training: int = 200_000,
    ) -> None:
        # Where the receiver expects each label, at mean energy 1.
        self.arriving = points.points
        self._channel = channel
        self._gain = 1 + 0j
        self._received_power = 1.0
        self.distortion = 0.0
        self.output_backoff_db = 0.0
        if channel.kind == "awgn":
            return
        edge = (
            np.abs(scipy.fft.fftfreq(symbols * _OVERSAMPLING, 1 / _OVERSAMPLING)) - 0.5
        ) / _ROLLOFF
        self._pulse = np.cos(np.pi / 2 * np.clip(edge + 0.5, 0, 1)).astype(np.float32)
        frames = max(1, training // symbols)
        labels = np.random.default_rng(0).choice(
            points.order, (frames, symbols), p=points.probabilities
        )
        x = points.points[labels]
        waveform = self._transmit(x)
        y = self._filter(waveform)
        power = float(np.mean(np.abs(waveform) ** 2))
        self._gain = complex(np.mean(y * x.conj()) / np.mean(np.abs(x) ** 2))
        if learn_points:
            self.arriving = _ring_centres(points, labels, y / self._gain)
            level = math.sqrt(points.probabilities @ np.abs(self.arriving) ** 2)
            self.arriving, self._gain = self.arriving / level, self._gain * level
            x = self.arriving[labels]
        self._received_power = power / abs(self._gain) ** 2
        self.distortion = float(np.mean(np.abs(y / self._gain - x) ** 2))
        self.output_backoff_db = -10 * math.log10(power)

    def _transmit(self, x: Symbols) -> Symbols:
        level = np.float32(_OVERSAMPLING * 10 ** (-self._channel.backoff_db / 20))
        spectrum = np.tile(scipy.fft.fft(x), _OVERSAMPLING) * self._pulse
        return self._channel.amplify(scipy.fft.ifft(spectrum) * level)

    def _filter(self, waveform: Symbols) -> Symbols:
        spectrum = scipy.fft.fft(waveform) * self._pulse
        return scipy.fft.ifft(spectrum.reshape(len(waveform), _OVERSAMPLING, -1).mean(axis=1))

    def distort(self, x: Symbols) -> Symbols:
        """Frames of symbols as the receiver sees them without noise."""
        if self._channel.kind == "awgn":
            return x
        return self._filter(self._transmit(x)) / np.complex64(self._gain)

    def noise_variance(self, n0: float) -> float:
        """What the receiver sees of `n0`, which is relative to the amplifier's mean output."""
        return n0 * self._received_power
