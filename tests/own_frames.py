"""The frames with single pilots, built here from the words of docs/waveform.md."""

import functools

import numpy as np
from air import random_bytes
from gnuradio import apskshape
from helpers import through

PILOT = (1 + 1j) / np.sqrt(2)


@functools.cache
def scrambling():
    """For each symbol of a frame."""
    x, y = [1] + [0] * 17, [1] * 18
    for k in range(131072 + 21000):
        x.append(x[k + 7] ^ x[k])
        y.append(y[k + 10] ^ y[k + 7] ^ y[k + 5] ^ y[k])
    z = np.array(x) ^ y
    return np.r_[np.ones(90), 1j ** (z[:21000] + 2 * z[131072:][:21000])]


def code_bits(word):
    p = [1]
    for _ in range(126):
        p.append(2 * p[-1] ^ (0b10000011 if p[-1] >= 64 else 0))
    masks = [128 * (p[3 * i % 127] % 32) + p[i] for i in range(127)]
    return np.array([(word & mask).bit_count() % 2 for mask in masks] + [0])


def spread_frame(word, data, first=16, between=31):
    chirp = np.exp(1j * np.pi * (np.arange(48) - 23.5) ** 2 / 48)
    signs = 1 - 2 * code_bits(word)
    body = np.insert(data, np.arange(first, len(data), between), PILOT)
    rest = np.r_[(signs[::2] + 1j * signs[1::2]) / np.sqrt(2), body]
    return np.r_[chirp, chirp.conj(), rest * scrambling()[96:][: len(rest)]]


def framed(mode, pilots):
    chain = apskshape.baseband_framer(mode), apskshape.physical_framer(mode, pilots=pilots)
    return through(random_bytes(40), *chain).data


def data_of(mode):
    """The data symbols of the same payload, taken from its frame with pilot blocks."""
    sent = framed(mode, "blocks")
    body = (sent * scrambling()[: len(sent)].conj())[154:-36]
    return body[np.arange(len(body)) % 1476 < 1440]


def shaped(symbols):
    return through(symbols.astype(np.complex64), apskshape.pulse_shaper()).data
