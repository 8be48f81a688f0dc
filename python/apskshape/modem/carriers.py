"""Finds what stands above the noise in a spectrum, whatever kind of signal it is."""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Symbols

# A signal at 256 samples per symbol is 16 bins wide.
_MOST_BINS, _FEWEST_BINS = 4096, 256
_FEWEST_SEGMENTS, _MOST_SEGMENTS = 16, 64
FEWEST_SAMPLES = _FEWEST_BINS * _FEWEST_SEGMENTS
# A median over this many bins removes tones, and leaves noise within 1.5 dB of its mean.
_SMOOTHED_BINS = 9
_LEAST_RISE, _LEAST_TONE_RISE = 2.0, 30.0
# The noise is this far up among the bins. A signal may fill the rest.
_FLOOR_PERCENT = 8
# A wider plateau may be noise behind a radio's own filter.
_WIDEST = 0.7
# What lies this far under the strongest carrier may be its own skirts.
_LEAST_SHARE = 1e-3
_MOST_CARRIERS = 4
# A carrier's own roll-off ends within this many of its widths from its centre.
_FLAT_WIDTHS = 0.75


class Carrier(NamedTuple):
    centre: float
    """In cycles per sample, as is the width between its half-power points. A tone's is 0."""
    width: float
    rise_db: float
    """Over the noise beside it."""

    def words(self, sample_rate: float | None) -> str:
        def size(cycles: float, sign: str = "") -> str:
            if sample_rate:
                return f"{cycles * sample_rate / 1e3:{sign}z,.1f} kHz"
            return f"{cycles:{sign}z.1%} of the sample rate"

        what = f"a carrier of width {size(self.width)}" if self.width else "an unmodulated carrier"
        where = f"{what} at an offset of {size(self.centre, '+')}, {self.rise_db:.0f} dB over"
        if self.width > _WIDEST:
            return f"{where} the band's edges (or else noise, behind the radio's filter)"
        return f"{where} the noise"


def _spectrum(samples: Symbols) -> Floats | None:
    """The mean over the loudest segments, so that a burst counts in full."""
    bins = min(_MOST_BINS, 1 << max(0, (len(samples) // _FEWEST_SEGMENTS).bit_length() - 1))
    if bins < _FEWEST_BINS:
        return None
    segments = samples[: len(samples) // bins * bins].reshape(-1, bins)
    with np.errstate(all="ignore"):
        parts = np.ascontiguousarray(segments).view(np.float32)
        energies = np.nan_to_num(np.einsum("ij,ij->i", parts, parts), posinf=0)
        order = np.argsort(-energies)[: max(_FEWEST_SEGMENTS, len(segments) // 4)]
        chosen = segments[order[:_MOST_SEGMENTS]].astype(complex)
        chosen -= chosen.mean()
        power = np.mean(np.abs(np.fft.fft(chosen * np.blackman(bins))) ** 2, axis=0)
    return power if np.isfinite(power).all() and power.any() else None


def _plateau(excess: Floats, peak: int) -> tuple[int, int]:
    """How many bins before `peak` it starts, and how many it has. The band wraps round."""
    turned, level = np.roll(excess, -peak), excess[peak]
    for _ in range(3):  # the peak is the top of the ripple, so measure again from the plateau
        low = turned < level / 2
        after, before = int(low.argmax()), int(low[::-1].argmax())
        level = np.median(np.roll(turned, before)[: max(1, before + after)])
    return before, before + after


def find_carriers(samples: Symbols) -> list[Carrier]:
    """The strongest first. It lists a tone only if there is nothing else."""
    if (power := _spectrum(samples)) is None:
        return []
    bins, half = len(power), _SMOOTHED_BINS // 2
    around = np.lib.stride_tricks.sliding_window_view(np.pad(power, half, "wrap"), _SMOOTHED_BINS)
    smooth = np.median(around, axis=1)
    floor = max(np.percentile(smooth, _FLOOR_PERCENT), 1e-10 * smooth.max(), 1e-300)
    excess, found = smooth - floor, list[Carrier]()
    least = max(floor * _LEAST_RISE, _LEAST_SHARE * excess.max())
    while len(found) < _MOST_CARRIERS and excess[peak := int(excess.argmax())] > least:
        before, width = _plateau(excess, peak)
        middle = peak - before + (width - 1) / 2
        if not width:
            return found
        rise = np.median(smooth.take(range(peak - before, peak - before + width), mode="wrap"))
        if width > _SMOOTHED_BINS + 2 and rise > floor * _LEAST_RISE:
            centre = (middle / bins + 0.5) % 1 - 0.5
            found.append(Carrier(centre, width / bins, float(10 * np.log10(rise / floor))))
        excess[np.arange(int(middle) - width, int(middle) + width + 1) % bins] = 0
    power[:half] = power[-half:] = 0  # the radio's own DC offset
    if not found and power[peak := int(power.argmax())] > _LEAST_TONE_RISE * floor:
        rise_db = float(10 * np.log10(power[peak] / floor))
        return [Carrier((peak / bins + 0.5) % 1 - 0.5, 0, rise_db)]
    return found


def strongest(*carriers: Carrier | None) -> Carrier | None:
    """One that is modulated comes before any tone."""
    known = [each for each in carriers if each]
    return max(known, key=lambda each: (each.width > 0, each.rise_db), default=None)


def isolated(samples: Symbols, carrier: Carrier) -> tuple[Symbols, int]:
    """The carrier alone, at the centre, at about 3 samples a symbol; and their step."""
    step = max(1, int(1 / (3 * carrier.width)))
    count = len(samples) // step
    if not count:
        return samples[:0], step
    import scipy.fft  # slow to import, and most runs of rx never come here

    count = 1 << count.bit_length() if count & (count - 1) else count
    spectrum = scipy.fft.fft(samples, count * step)
    places = np.fft.ifftshift(np.arange(count) - count // 2)
    channel = spectrum.take(places + round(carrier.centre * len(spectrum)), mode="wrap")
    # A sharp edge would ring, and look like a symbol clock.
    beyond = np.abs(places) / (carrier.width * len(spectrum)) - _FLAT_WIDTHS
    channel *= np.cos(np.pi / 2 * np.clip(2 * beyond, 0, 1)) ** 2
    return scipy.fft.ifft(channel)[: len(samples) // step].astype(np.complex64), step
