"""Density evolution: how sum-product decoding goes on an endless code with given degrees.

A symmetric LLR density is held as its *spectrum*, the means of sech(L/2) cos(wL), which multiply at
a variable node. At a check node the means of tanh(L/2)^2s multiply. Each kind of mean is nearly a
linear function of the other kind, so an iteration is two small matrix products. The thresholds of
regular codes come out as Richardson and Urbanke's (2001), to four digits.
"""

import functools

import numpy as np

from ..support.arrays import Floats, Indices

_FREQUENCIES = np.arange(40) * np.pi / 22
_POWERS = 2 * np.unique(np.round(np.exp(np.arange(0, 13, 0.45))))
_MOST_NATS = 36
# Decoding counts as done when a check's soft bit has this mean squared error.
_DONE = 0.005


def _spectra(llrs: Floats) -> Floats:
    return np.cos(_FREQUENCIES * llrs[..., None]) / np.cosh(llrs[..., None] / 2)


@functools.cache
def _conversions() -> tuple[Floats, Floats]:
    """From a spectrum to 1 less the moments, and back, by least squares over every LLR."""
    llrs = np.linspace(0, _MOST_NATS, 721)
    spectra, doubts = _spectra(llrs), 1 - np.tanh(llrs[:, None] / 2) ** _POWERS

    def fit(known: Floats, wanted: Floats, ridge: float) -> Floats:
        return np.linalg.solve(known.T @ known + ridge * np.eye(known.shape[1]), known.T @ wanted)

    return fit(spectra, doubts, 1e-12), fit(doubts, spectra, 1e-6)


def moments_of(spectra: Floats) -> Floats:
    return np.clip(1 - spectra @ _conversions()[0], 1e-30, 1)


def spectra_of(moments: Floats) -> Floats:
    return (1 - moments) @ _conversions()[1]


def channel_spectra(probabilities: Floats, esn0_db: float) -> Floats:
    """For each bit of a Gray-labelled axis, the sign first. Its levels rise in equal steps."""
    count = len(probabilities)
    levels = np.arange(1.0 - count, count, 2)
    deviation = np.sqrt(probabilities @ levels**2) * 10 ** (-esn0_db / 20)
    received = (np.arange(1500) + 0.5) / 1500 * (count + 7 * deviation)
    joint = probabilities * np.exp(-(((received[:, None] - levels) / deviation) ** 2) / 2) + 1e-200
    labels = np.arange(count) ^ np.arange(count) >> 1
    ones = labels[:, None] >> np.arange(count.bit_length() - 1)[::-1] & 1
    llrs = np.minimum(np.abs(np.log(joint @ (1 - ones) / (joint @ ones))), _MOST_NATS)
    return np.tensordot(joint.sum(axis=1) / joint.sum(), _spectra(llrs), 1)


def _raised(base: Floats, exponent: int) -> Floats:
    """By squaring, which is several times as fast as NumPy's power."""
    if exponent == 1:
        return base
    half = _raised(base * base, exponent // 2)
    return half * base if exponent % 2 else half


def pace(channel: Floats, degrees: Indices, edges: Floats, layers: Indices, most: int) -> Floats:
    """One over the flooding iterations that each of a stack of eIRA ensembles needs.

    `channel` is [stack or 1, class, spectrum], and the parity is in class 0. `edges` is [stack or
    1, class, degree, kind]: those from information bits to each kind of check, of which there are
    `layers`. If `most` iterations are too few, the result falls on with the progress made.
    """
    totals = edges.sum(axis=(1, 2))
    other_edges = np.maximum(totals / layers - 1, 0)[..., None]
    # By degree: what a variable hears from each kind of check, and a check from each class.
    hearing = np.moveaxis(edges / edges.sum(axis=3, keepdims=True), 2, 0).copy()
    telling = (edges / totals[:, None, None]).transpose(2, 0, 3, 1).copy()
    stack = max(len(channel), len(edges))
    to_information = to_parity = np.ones((stack, len(layers), len(_FREQUENCIES)))
    paces, last = np.zeros(stack), np.ones(stack)
    for iteration in range(most):
        mixture = sum(
            tells @ (channel * _raised(heard, int(degree) - 1))
            for tells, heard, degree in zip(telling, hearing @ to_information, degrees, strict=True)
        )
        information, parity = (
            moments_of(np.asarray(mixture)),
            moments_of(channel[:, :1] * to_parity),
        )
        common = parity * information**other_edges
        to_information, to_parity = spectra_of(common * parity), spectra_of(common * information)
        error = np.maximum((1 - common * parity)[..., 0] @ layers / layers.sum(), 1e-9)
        new = (error < _DONE) & (paces == 0)
        paces[new] = 1 / (iteration + np.log(last[new] / _DONE) / np.log(last[new] / error[new]))
        if paces.all():
            break
        last = error
    return np.where(paces > 0, paces, (1 - last) / (1 - _DONE) / most)
