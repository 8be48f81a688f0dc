"""Signals for the estimators' tests, made from their definitions."""

import numpy as np
from helpers import preset

from apskshape import _native
from apskshape.modem import air

estimators = _native.estimators

ROLLOFF = 0.2
MODE = preset("shaped-r3.0")


def db(power):
    return 10 * np.log10(power)


def power(x):
    return np.mean(np.abs(x) ** 2)


def data_symbols(count, seed=0, mode=MODE):
    points = mode.constellation
    chances = np.array(points.probabilities, float)
    drawn = np.random.default_rng(seed).choice(points.points, count, p=chances / chances.sum())
    return drawn.astype(np.complex64)


def carrier_stages(pilots, mode=MODE):
    return estimators.Carrier(air.air_mode(mode, pilots), air.pilot_layout(pilots))


def random_frame(pilots, seed=0, mode=MODE, next_header=False):
    """The symbols of a frame whose data is `data_symbols` of that seed."""
    frame = carrier_stages(pilots, mode).frame(data_symbols(mode.symbols, seed, mode))
    return frame[:-90] if pilots == "off" and not next_header else frame


def raised_cosine(symbol_rates, rolloff=ROLLOFF):
    into_edge = (np.abs(symbol_rates) - (1 - rolloff) / 2) / rolloff
    return np.cos(np.pi / 2 * np.clip(into_edge, 0, 1)) ** 2


def pulses(symbols, sps, start=0.0, spare=200, rolloff=ROLLOFF):
    """Root-raised-cosine pulses of unit power, and the exact samples per symbol that they have.

    The first is at sample `start * sps`, and `spare` symbols of silence follow the last.
    """
    length = len(symbols) + int(start) + spare
    count = round(length * sps)
    bins = np.rint(np.fft.fftfreq(count) * count).astype(int)
    spectrum = np.fft.fft(symbols, length)[bins % length] * np.sqrt(
        raised_cosine(bins / length, rolloff)
    )
    shifted = spectrum * np.exp(-2j * np.pi * bins / length * start)
    return np.fft.ifft(shifted) * count / length, count / length


def turned(samples, cycles_per_sample):
    return samples * np.exp(2j * np.pi * cycles_per_sample * np.arange(len(samples)))
