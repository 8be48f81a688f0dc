"""Finds a signal's symbol rate, with no knowledge of its carrier, level or mode.

The two roll-off edges of a pulse-shaped signal carry the same data, one symbol rate apart. So the
upper half of the band times the conjugate of the lower has a spectral line at the symbol rate.
Unlike the line in the signal's power, it does not meet its own alias at 2 samples per symbol.

Noise outside the signal's band would bury the line, so the search halves the sample rate again and
again, and each stage looks only at the rates that fill much of its band.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Symbols

# A stage takes 2.2 to 4.4 samples per symbol. The first also takes all below that.
_STAGE_SPS = 2.2
# About a normal frame. A longer block would add more noise to a short burst than it gains.
_BLOCK = 3 << 14
_SHORTEST_BLOCK = 2048
# Between neighbouring samples. White noise gives 0.005, and the faintest burst about 0.07.
_LEAST_CORRELATION = 0.025
# In a block's power. Noise varies by 0.007, and a short burst adds 0.7.
_LEAST_CHANGE = 0.03
_MOST_SKIPPED = 15
# Of a bin over its band's mean. Noise passes in about one block in 2,000.
_LEAST_CONTRAST = 17.0
_BAND_BINS = 512
_MOST_LINES = 4
# Caps a product at this multiple of the mean power, so that an impulse cannot bury the line.
_LARGEST_PRODUCT = 60.0

_REFINED_WITHIN = 6e-4
_REFINED_STEPS = 241
_LONGEST_PIECE_SYMBOLS = 17_000
_MOST_PIECES = 16
_GROUP_SYMBOLS = 32


@dataclass(frozen=True)
class Line:
    """A symbol clock, seen between two sample numbers."""

    sps: float
    contrast: float
    start: int
    end: int


def _halved(samples: Symbols) -> Symbols:
    return samples[:-1:2] + samples[1::2]


def _edge_product(samples: Symbols) -> Symbols:
    """The filters have the gains 1 + sin(w) and 1 - sin(w)."""
    middle, slope = samples[1:-1], samples[2:] - samples[:-2]
    slope *= np.complex64(0.5j)
    lower = middle + slope
    product = np.subtract(middle, slope, out=slope)
    product *= np.conjugate(lower, out=lower)
    return product


def _peaks(block: Symbols, least_sps: float, most_sps: float) -> Iterator[tuple[float, float]]:
    """The samples per symbol and the contrast of the clearest lines in a block of power 1."""
    product = _edge_product(block)
    parts = product.view(np.float32)
    parts.clip(-_LARGEST_PRODUCT, _LARGEST_PRODUCT, out=parts)
    first = int(_BLOCK / most_sps) - _BAND_BINS // 4
    bands = (int(_BLOCK / least_sps) + _BAND_BINS // 4 - first) // _BAND_BINS + 1
    import scipy.fft  # slow to import, and most runs of rx never come here

    spectrum = scipy.fft.fft(product, _BLOCK, overwrite_x=True)[first:][: bands * _BAND_BINS]
    spectrum = spectrum[: len(spectrum) // _BAND_BINS * _BAND_BINS]
    power = spectrum.real**2 + spectrum.imag**2
    # A line midway between two bins loses 4 dB in each, which their difference recovers.
    between = np.diff(spectrum, append=spectrum[-1:])
    best = np.maximum(power, (between.real**2 + between.imag**2) / 2).reshape(-1, _BAND_BINS)
    floor = power.reshape(-1, _BAND_BINS).mean(axis=1) + 1e-20
    contrast = best.max(axis=1) / floor
    for band in np.argsort(-contrast)[:_MOST_LINES]:
        if contrast[band] > _LEAST_CONTRAST:
            index = band * _BAND_BINS + int(best[band].argmax())
            half = 0.5 * (best.flat[index] > power[index])
            yield float(_BLOCK / (first + index + half)), float(contrast[band])


class ClockSearch:
    """Looks for lines in a stream whose first sample has the number `start`."""

    def __init__(self, least_sps: float, most_sps: float, start: int = 0, step: int = 1) -> None:
        self._range = least_sps / step, min(most_sps / step, 2 * _STAGE_SPS)
        self._start, self._step = start, step
        self._held: Symbols = np.zeros(0, np.complex64)
        self._odd = self._held
        self._quiet, self._skipped = (0.0, 0j), 0
        self._next = None
        if most_sps > 2 * _STAGE_SPS * step:
            self._next = ClockSearch(2 * _STAGE_SPS * step, most_sps, start, 2 * step)

    def _lines(self, block: Symbols) -> list[Line]:
        block = block - block.mean()
        power = float(np.vdot(block, block).real) / len(block)
        lagged = complex(np.vdot(block[1:], block[:-1])) / len(block)
        if not abs(lagged) > _LEAST_CORRELATION * power > 1e-35:
            return []
        # A radio's filter colours its noise, so also pass over blocks like the last with no line.
        change = max(abs(power - self._quiet[0]), abs(lagged - self._quiet[1]))
        if change < _LEAST_CHANGE * power and self._skipped < _MOST_SKIPPED:
            self._skipped += 1
            return []
        block *= np.float32(power**-0.5)
        end = self._start + len(block) * self._step
        lines = [
            Line(sps * self._step, contrast, self._start, end)
            for sps, contrast in _peaks(block, *self._range)
        ]
        self._quiet, self._skipped = (0.0, 0j) if lines else (power, lagged), 0
        return lines

    def feed(self, samples: Symbols) -> list[Line]:
        lines, held = [], np.concatenate([self._held, samples])
        while len(held) >= _BLOCK:  # blocks overlap by half, so that one holds most of a burst
            lines += self._lines(held[:_BLOCK])
            held = held[_BLOCK // 2 :]
            self._start += _BLOCK // 2 * self._step
        self._held = held.copy()
        if self._next:
            if len(self._odd):
                samples = np.concatenate([self._odd, samples])
            self._odd = samples[len(samples) // 2 * 2 :].copy()
            lines += self._next.feed(_halved(samples))
        return lines

    def finish(self) -> list[Line]:
        """The lines in the last, short blocks."""
        lines = self._lines(self._held) if len(self._held) >= _SHORTEST_BLOCK else []
        return lines + (self._next.finish() if self._next else [])


def _while_on(piece: Symbols, sps: float) -> Symbols:
    """Up to where the power falls. Noise after a short burst would pull the line aside."""
    power = piece.real**2 + piece.imag**2
    # Even at the lowest Es/N0, a stage's power with no signal is under 0.6 of that with one.
    excess = power - 0.78 * power[: int(1000 * sps)].mean()
    return piece[: int(np.cumsum(excess, dtype=float).argmax()) + 1]


def refine(samples: Symbols, sps: float, frame_starts: Sequence[float]) -> float:
    """`sps` to about 20 ppm, given where frames start, in symbols.

    Each frame is taken by itself, as the clock's phase may jump between bursts.
    """
    step = 1
    while sps / step > 2 * _STAGE_SPS:
        samples, step = _halved(samples), 2 * step
    samples, local_sps = samples - samples.mean(), sps / step
    samples /= np.abs(samples).max() + np.float32(1e-30)
    errors = np.linspace(-_REFINED_WITHIN, _REFINED_WITHIN, _REFINED_STEPS)
    group, total, symbols = round(_GROUP_SYMBOLS * local_sps), np.zeros(len(errors)), 0
    for start, after in list(zip(frame_starts, [*frame_starts[1:], np.inf], strict=True))[
        :_MOST_PIECES
    ]:
        end = min(after, start + _LONGEST_PIECE_SYMBOLS)
        piece = samples[max(0, int(start * local_sps)) : int(end * local_sps)]
        if len(piece) < 2 * group:
            continue
        product = _edge_product(_while_on(piece, local_sps))
        times = np.arange(len(product) // group * group) / local_sps
        sums = (product[: len(times)] * np.exp(-2j * np.pi * times)).reshape(-1, group).sum(axis=1)
        turns = np.exp(-2j * np.pi * np.outer(errors, times[::group]))
        total += np.abs((turns * sums).sum(axis=1)) ** 2
        symbols += len(sums) * _GROUP_SYMBOLS
    # With less than a short frame to go by, the search's own estimate is the better one.
    return sps / (1 + float(errors[total.argmax()])) if symbols > 2500 else sps
