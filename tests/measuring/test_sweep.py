import numpy as np
import pytest
from air import known_signal
from helpers import noisy
from scipy import stats

from apskshape.measuring import waterfall
from apskshape.measuring.spectrum import Spectrum
from apskshape.modem.channel import impair

MODE = "shaped32-2_3-short"


@pytest.mark.parametrize(("width_db", "step_db"), [(0.04, 0.5), (0.1, 0.1), (0.3, 0.25)])
def test_a_threshold_is_found_within_its_stated_error(width_db, step_db):
    rng, misses = np.random.default_rng(1), []
    for middle_db in rng.uniform(5, 15, 25):
        curve = stats.norm(middle_db, width_db)

        def measure(db, curve=curve):
            return waterfall.Point(db, 40, rng.binomial(40, curve.sf(db)))

        points = waterfall.trace(np.arange(0, 20, step_db).tolist(), measure)
        found = waterfall.threshold(points)
        assert len(points) < 25
        assert found.error_db < 0.4 * width_db + 0.01
        misses.append((found.esn0_db - curve.isf(0.1)) / found.error_db)
    assert 0.5 < np.sqrt(np.mean(np.square(misses))) < 1.5


@pytest.mark.parametrize("lost", [0, 10])
def test_a_sweep_that_misses_the_slope_gives_no_threshold(lost):
    points = waterfall.trace([1, 2, 3, 4, 5], lambda db: waterfall.Point(db, 10, lost))
    assert points
    assert waterfall.threshold(points) is None


@pytest.mark.parametrize(
    "impairments",
    [
        {},
        {"offset_symbol_rates": -1.2, "dc_db": -5},
        {"tones": [(0, 0.2), (10, 1.1)]},
        {"impulses": (20, 25, 10_000)},
        {"neighbours": [(10, 1.3)]},
    ],
)
def test_the_signal_and_the_noise_are_measured_apart_from_all_else(impairments):
    signal, spectrum = known_signal([MODE], 12, sps=4)[0], Spectrum(4)
    spectrum.add(impair(signal, 15, 4, **impairments))
    levels = spectrum.levels(impairments.get("offset_symbol_rates", 0), 0.2, 15)
    power = np.mean(np.abs(signal) ** 2)
    assert 10 * np.log10(levels.signal / power) == pytest.approx(0, abs=0.06)
    assert 10 * np.log10(levels.noise / power) == pytest.approx(-15, abs=0.2)


@pytest.mark.parametrize(("own_db", "scale"), [(13, 1), (40, 1e4)])
def test_the_threshold_is_the_simulated_one_whatever_noise_the_recording_has(report, own_db, scale):
    signal = noisy(known_signal([MODE], 25)[0], 2 * 0.25**2 / 10 ** (own_db / 10))
    (mode,) = report(scale * signal, "--add-noise", "8:20:0.4", "--iterations", "40")["modes"]
    assert mode["lost_frames"] == 0
    assert (mode["sweep"][0]["good_frames"], mode["sweep"][-1]["lost_frames"]) == (0, 0)
    assert mode["sweep"][-1]["esn0_db"] < own_db
    cost_db = mode["threshold"]["esn0_db"] - mode["simulated_threshold"]["esn0_db"]
    assert -0.1 < cost_db < 0.25
