"""Consistent Gaussian LLRs: ten Brink's J function and its relatives."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats


def entropy_with(llr: ArrayLike, variance: ArrayLike) -> Floats:
    """E[log2(1 + exp(-L))] for L = llr + a consistent Gaussian of this variance."""
    # On a fixed grid of L, because the integrand's weight lies near 0, far out in the tail.
    spread = np.maximum(np.asarray(variance, float), 1e-12)[..., None]
    mean = np.asarray(llr, float)[..., None] + spread / 2
    low = np.maximum(mean - 9 * np.sqrt(spread) - spread / 2, np.minimum(mean, 0) - 60)
    high = np.minimum(mean + 9 * np.sqrt(spread), np.maximum(low, 0) + 60)
    grid = low + (high - low) * np.linspace(0, 1, 400)
    density = np.exp(-((grid - mean) ** 2) / (2 * spread)) / np.sqrt(2 * np.pi * spread)
    return (density * np.logaddexp(0, -grid)).sum(axis=-1) * (high - low)[..., 0] / 399 / np.log(2)


_VARIANCES = np.concatenate([[0], np.geomspace(1e-4, 1000, 1500)])
_LOG_ENTROPIES = np.concatenate([[0], np.log(entropy_with(0, _VARIANCES[1:]))])


def entropy(variance: ArrayLike) -> Floats:
    """1 - J, as a function of sigma squared. It keeps its precision near J = 1."""
    return np.exp(np.interp(np.asarray(variance, float), _VARIANCES, _LOG_ENTROPIES))


def variance_at(uncertainty: ArrayLike) -> Floats:
    """The inverse of `entropy`."""
    return np.interp(-np.log(np.clip(uncertainty, 1e-300, 1)), -_LOG_ENTROPIES, _VARIANCES)


def j(sigma: ArrayLike) -> Floats:
    """The mutual information between a bit and its LLR, of mean sigma^2 / 2 and deviation sigma."""
    return 1 - entropy(np.square(sigma))


def j_inverse(information: ArrayLike) -> Floats:
    return np.sqrt(variance_at(1 - np.asarray(information, float)))
