import numpy as np
import pytest
from helpers import noisy, preset
from scipy.special import softmax
from signals import data_symbols, estimators


@pytest.mark.parametrize("name", ["shaped16-3_4", "shaped32-2_3"])
@pytest.mark.parametrize(("count", "n0", "sureness"), [(16, 0.1, 1), (203, 0.1, 8), (99, 0.003, 3)])
def test_moments_equal_a_sum_over_every_point(every_target, name, count, n0, sureness):
    mode, rng = preset(name), np.random.default_rng(count)
    points, bits = np.array(mode.constellation.points), mode.constellation.bits_per_symbol
    received = noisy(data_symbols(count, mode=mode), n0)
    weights = (rng.uniform(0.5, 2, count) / n0).astype(np.float32)
    weights[::7] = 0  # erased
    llrs = rng.normal(0, sureness, (bits, count)).astype(np.float32)

    labels = np.arange(len(points))[:, None] >> np.arange(bits)[::-1] & 1
    distances = np.abs(received[:, None] - points) ** 2
    chances = softmax(-weights[:, None] * distances - (labels @ llrs).T, axis=1)
    energies = np.abs(points) ** 2
    found = estimators.soft_symbols(mode.constellation, received, weights, llrs.ravel())
    for got, moment in zip(found, [points, energies, points * energies, energies**2], strict=True):
        np.testing.assert_allclose(got, chances @ moment, atol=2e-3 * np.abs(moment).max())
