"""Consistent Gaussian LLRs, of mean sigma^2 / 2: ten Brink's J function and its relatives."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..support.arrays import Floats

_VARIANCES = np.concatenate([[0], np.geomspace(1e-4, 1000, 1500)])
_STEPS = np.linspace(0, 1, 400)


class Doubt:
    """A measure of how little an LLR says, from 1 for nothing down to 0 for certainty."""

    def __init__(self, of_llr: Callable[[Floats], Floats]) -> None:
        self._of_llr = of_llr
        self._logs = np.concatenate([[0], np.log(self.with_offset(0, _VARIANCES[1:]))])

    def with_offset(self, llr: ArrayLike, variance: ArrayLike) -> Floats:
        """The measure's mean for `llr` plus a Gaussian LLR of this variance."""
        spread = np.asarray(variance, float)[..., None]
        mean = np.asarray(llr, float)[..., None] + spread / 2
        # The grid reaches down to 0, where the integrand's weight lies even far out in the tail.
        low = np.maximum(mean - 9 * np.sqrt(spread) - spread / 2, np.minimum(mean, 0) - 60)
        high = np.minimum(mean + 9 * np.sqrt(spread), np.maximum(low, 0) + 60)
        grid = low + (high - low) * _STEPS
        density = np.exp(-((grid - mean) ** 2) / (2 * spread)) / np.sqrt(2 * np.pi * spread)
        return (density * self._of_llr(grid)).sum(axis=-1) * (high - low)[..., 0] * _STEPS[1]

    def at(self, variance: ArrayLike) -> Floats:
        return np.exp(np.interp(np.asarray(variance, float), _VARIANCES, self._logs))

    def variance(self, doubt: ArrayLike) -> Floats:
        """The inverse of `at`."""
        return np.interp(-np.log(np.clip(doubt, 1e-300, 1)), -self._logs, _VARIANCES)


entropy = Doubt(lambda llr: np.logaddexp(0, -llr) / np.log(2))
# The mean squared error of the soft bit tanh(L/2).
squared_error = Doubt(lambda llr: 2 * special.expit(-llr))


def j(sigma: ArrayLike) -> Floats:
    """The mutual information between a bit and its LLR."""
    return 1 - entropy.at(np.square(sigma))


def j_inverse(information: ArrayLike) -> Floats:
    return np.sqrt(entropy.variance(1 - np.asarray(information, float)))
