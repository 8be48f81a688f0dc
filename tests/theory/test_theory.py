import csv
import io
import json

import numpy as np
import pytest
from gnuradio import apskshape
from helpers import ROOT, command, noisy, preset
from hypothesis import given
from hypothesis import strategies as st

from apskshape import Constellation, theory
from apskshape.reproduction import printed
from apskshape.theory import exit, rings

PAPER = (2.64, 4.64)


def nearest_p0(rounded):
    return min(theory.p0_values(), key=lambda p0: abs(p0 - rounded))


# From a separate floating-point implementation. Where the paper prints otherwise, see the docs.
@pytest.mark.parametrize(
    ("order", "g", "rate", "p0", "gamma", "limit_db", "gain_db"),
    [
        (16, 1, 3.09, 0.623, (2.70,), 4.715, 0.088),
        (16, 2, 2.95, 0.688, (2.57,), 4.078, 0.322),
        (32, 1, 3.88, 0.716, PAPER, 5.915, 0.265),
        (32, 2, 4.06, 0.623, (2.53, 4.30), 6.535, 0.157),
        (32, 3, 3.89, 0.656, (2.53, 4.30), 6.087, 0.121),
        (32, 0, 3, 0.5, PAPER, 4.062, None),
        (32, 0, 3, 0.5, (2.84, 5.27), 4.019, None),
        (32, 1, 3, 0.8125, PAPER, 3.826, None),
        (32, 1, 3, 0.75, PAPER, 3.822, None),
        (32, 1, 3, 0.75, (2.84, 5.27), 3.795, None),
    ],
)
def test_information_rates(order, g, rate, p0, gamma, limit_db, gain_db):
    p0 = nearest_p0(p0) if g else 0.5
    assert apskshape.theory.required_ebn0(order, gamma, g, p0, rate) == pytest.approx(
        limit_db, abs=0.005
    )
    if gain_db:
        assert theory.shaping_gain(order, gamma, g, p0, rate) == pytest.approx(gain_db, abs=0.005)


def test_quadrature_agrees_with_monte_carlo():
    points = Constellation(32, (2.53, 4.30), 3, 0.65625)
    labels = np.random.default_rng(0).choice(32, 200_000, p=points.probabilities)
    bits = labels[:, None] >> np.arange(4, -1, -1) & 1
    priors = np.array([1, 1, 0, 0, 1]) * np.log(0.65625 / 0.34375)
    posterior = points.demap(noisy(points.points[labels], 0.1), 0.1) + priors
    before, after = (
        np.logaddexp(0, (2 * bits - 1) * llrs).sum(1).mean() for llrs in (priors, posterior)
    )
    bicm = theory.information_rate(32, (2.53, 4.30), 3, 0.65625, 10, "bicm")
    assert (before - after) / np.log(2) == pytest.approx(bicm, abs=0.01)


@given(
    st.sampled_from([(16, 1), (16, 2), (32, 1), (32, 3)]), st.floats(0.5, 0.95), st.floats(-5, 30)
)
def test_bicm_is_below_cm_is_below_shannon(shape, p0, esn0_db):
    order, g = shape
    bicm, cm = (
        theory.information_rate(order, PAPER[: order // 16], g, p0, esn0_db, kind)
        for kind in ("bicm", "cm")
    )
    assert 0 < bicm <= cm + 1e-6 < np.log2(1 + 10 ** (esn0_db / 10)) + 2e-6


def test_j_is_ten_brinks():
    # The fit in ten Brink, Kramer and Ashikhmin (2004), for sigma above 1.6363.
    sigma = np.linspace(1.7, 7, 20)
    fit = 1 - np.exp(np.polyval([0.00181491, -0.142675, -0.0822054, 0.0549608], sigma))
    np.testing.assert_allclose(exit.j(sigma), fit, atol=1.5e-3)
    np.testing.assert_allclose(exit.j_inverse(exit.j(sigma)), sigma, rtol=1e-6)


def test_the_detector_starts_at_the_bicm_rate_and_rises():
    detector = exit.Detector(Constellation(32, PAPER), None, 3, 20_000)
    start, end = detector.curve([0, 1], 5)
    assert 5 * start == pytest.approx(
        theory.information_rate(32, PAPER, 0, 0.5, 5 + 4.771, "bicm"), abs=0.02
    )
    assert end > start + 0.05


def test_the_papers_chart_is_open_and_the_search_is_no_worse():
    mode, (shares, check) = preset("shaped32-2_3"), printed.DISTRIBUTIONS["shaped32-2_3-opt"]
    detector = exit.Detector(mode.constellation, mode.shaping, 3, 30_000)
    ours = exit.three_degrees(2 / 3, check, 3, 14)
    assert ours.variables == pytest.approx(shares, abs=1e-3)
    threshold = exit.threshold(detector, ours)
    assert 4.3 < threshold < printed.CHART_EBN0_DB
    assert exit.search(detector, 2 / 3, check)[0][0] <= threshold


def test_capacity_command(tmp_path):
    words = ["capacity", "--order", 16, "--g", 2, "--rate", 2.95, "--search", "--max-papr", 2]
    rows = json.loads(command(*words, "--json", "--plot", tmp_path / "a.png").stdout)
    assert rows[0]["p0"] == 0.65625
    assert max(row["papr_db"] for row in rows) <= 2
    done = command(
        "capacity", "--shaping", 4, 2, "--esn0", "8:9:1", "--csv", "--plot", tmp_path / "a.svg"
    )
    assert [float(row["cm_rate"]) > 3 for row in csv.DictReader(io.StringIO(done.stdout))] == [
        False,
        True,
    ]
    assert "lower the rate" in command("capacity", "--rate", 5, status=2).stderr
    assert {path.name for path in tmp_path.iterdir()} == {"a.png", "a.svg"}


def test_exit_command(tmp_path):
    words = ["exit", "--mode", "uniform32-3_5", "--symbols", "10k", "--json"]
    (own,) = json.loads(command(*words, "--plot", tmp_path / "a.png").stdout)
    assert own["degrees"] == [2, 3, 12]
    assert (
        json.loads(command(*words, "--search").stdout)[0]["threshold_ebn0_db"]
        < own["threshold_ebn0_db"]
    )
    assert "add up to 1" in command(*words, "--degrees", "3:0.5", status=2).stderr


@pytest.mark.parametrize(
    ("order", "phases", "rate", "gap_db"), [(8, 4, 1, 0.11), (64, 16, 4, 0.20), (256, 32, 6, 0.28)]
)
def test_the_limits_of_rings_agree_with_monte_carlo(order, phases, rate, gap_db):
    points = rings.best_rings(order, phases, 1, 0.75, rate)
    ebn0_db = theory.constellation_ebn0(points, rate, step=phases)
    assert ebn0_db - theory.shannon_ebn0(rate) == pytest.approx(gap_db, abs=0.015)
    n0 = 10 ** (-ebn0_db / 10) / rate
    x = np.random.default_rng(0).choice(points.points, 30_000, p=points.probabilities)
    y = noisy(x, n0)
    density = np.exp(-(np.abs(y[:, None] - points.points) ** 2) / n0) @ points.probabilities
    information = np.mean(-(np.abs(y - x) ** 2) / n0 - np.log(density)) / np.log(2)
    assert information == pytest.approx(rate, abs=0.03)


def test_the_commands_take_rings_and_any_mode(tmp_path):
    words = "capacity --order 16 --phases 8 --rate 1.5 --json".split()  # noqa: SIM905
    best = json.loads(command(*words, "--search", "--plot", tmp_path / "a.png").stdout)[0]
    assert best["ebn0_db"] - theory.shannon_ebn0(1.5) < 0.02
    stored = ROOT / "tests" / "released" / "mode-v2.json"
    (row,) = json.loads(command("capacity", "--mode", stored, "--esn0", 40, "--json").stdout)
    assert row["cm_rate"] == pytest.approx(2.811, abs=0.001)  # two bits, and one with p0 = 0.75


def test_the_exit_threshold_of_qpsk_is_that_of_the_binary_channel():
    """Richardson and Urbanke's (3,6) ensemble converges from 1.11 dB."""
    detector = exit.Detector(Constellation.from_rings((), 4), None, 1, 30_000)
    assert exit.threshold(detector, exit.Degrees({3: 1}, 6)) == pytest.approx(1.11, abs=0.06)
