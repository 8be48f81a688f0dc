"""The Kalman smoother against the same Gaussian model solved as one dense system."""

import numpy as np
import pytest
from signals import estimators

STEP, COUNT = 32.0, 60
# Walk, drift and slope.
MOTIONS = [(1e-4, 0, 0), (0, 1e-10, 1e-6), (1e-5, 1e-11, 1e-6)]


def covariance(walk, drift, slope):
    """Of a nearly unknown start, a walk, an integrated walk and a line."""
    t = STEP * np.arange(COUNT)
    early, late = np.minimum.outer(t, t), np.maximum.outer(t, t)
    moving = walk * early + drift * early**2 * (3 * late - early) / 6
    return 100 + moving + slope * early * late


def measurements():
    rng = np.random.default_rng(1)
    weights = rng.uniform(5, 50, COUNT)
    values = np.cumsum(rng.normal(0, 0.05, COUNT)) + rng.normal(0, weights**-0.5)
    weights[20:30] = weights[-3:] = 0
    return values - values[0], weights


@pytest.mark.parametrize("motion", MOTIONS)
def test_means_and_variances(motion):
    (values, weights), prior = measurements(), covariance(*motion)
    seen = weights > 0
    gain = np.linalg.solve(prior[seen][:, seen] + np.diag(1 / weights[seen]), prior[seen]).T
    means, variances = estimators.Series(STEP, values, weights).smooth(estimators.Motion(*motion))
    np.testing.assert_allclose(means, gain @ values[seen], atol=1e-6)
    np.testing.assert_allclose(variances, np.diag(prior - gain @ prior[seen]), rtol=1e-3)


def test_likelihoods_differ_as_the_gaussian_densities_do():
    values, weights = measurements()
    series, seen, errors = estimators.Series(STEP, values, weights), weights > 0, []
    for motion in MOTIONS:
        total = covariance(*motion)[seen][:, seen] + np.diag(1 / weights[seen])
        misfit = values[seen] @ np.linalg.solve(total, values[seen])
        exact = -(misfit + np.linalg.slogdet(total)[1]) / 2
        errors.append(series.log_likelihood(estimators.Motion(*motion)) - exact)
    assert np.ptp(errors) < 1e-6


@pytest.mark.parametrize("walk", [0, 1e-5, 4e-4])
def test_the_likeliest_walk_is_near_the_true_one(walk):
    rng = np.random.default_rng(2)
    values = np.cumsum(rng.normal(0, np.sqrt(walk * STEP), 2000)) + rng.normal(0, 0.1, 2000)
    series = estimators.Series(STEP, values, np.full(2000, 100.0))
    found = series.likeliest_motion(estimators.Motion(walk=1e-8)).walk
    assert walk / 2 <= found <= 2 * walk + 1e-8
