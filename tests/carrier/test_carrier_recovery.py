"""Each of the carrier's stages against the truth, or against a bound."""

import itertools

import numpy as np
import pytest
from helpers import noisy, preset
from signals import MODE, carrier_stages, data_symbols, db, power, random_frame

from apskshape.modem import air

N0, INTERVAL, PILOT_PERIOD = 0.1, 32, 32


class Heard:
    """A frame with this carrier on it, and the stages that estimate that."""

    def __init__(self, pilots, carrier, n0=N0, seed=0, mode=MODE, next_header=False):
        frame = random_frame(pilots, seed, mode, next_header)
        self.sent = carrier(frame, np.arange(len(frame)), np.random.default_rng(seed))
        self.phases = np.angle(self.sent * frame.conj())
        self.stages, self.frame = carrier_stages(pilots, mode), noisy(self.sent, n0, seed)
        self.estimate = self.stages.acquire(self.frame, n0)

    def refine(self, times):
        for _ in range(times):
            self.estimate = self.stages.refine(self.frame, self.estimate)
        return self

    def at_intervals(self, values):
        return values[INTERVAL // 2 :: INTERVAL]

    def errors(self, estimate=None):
        true = self.at_intervals(self.phases)
        return np.angle(np.exp(1j * ((estimate or self.estimate).phases[: len(true)] - true)))

    def corrected(self):
        """The data, its weights, and the transmitter's image."""
        return self.stages.correct(self.frame, self.estimate)


def walking(step_rad, cycles_per_symbol=0, start_rad=0):
    def carrier(frame, t, rng):
        steps = rng.normal(2 * np.pi * cycles_per_symbol, step_rad, len(t))
        return frame * np.exp(1j * (start_rad + np.cumsum(steps)))

    return carrier


def ramp(frame, t, _):
    return 0.7 * frame * np.exp(1j + 2j * np.pi * (2e-4 * t + 3e-8 * t**2))


def walk_errors(step_rad, refinements):
    runs = [Heard("spread", walking(step_rad), seed=s).refine(refinements) for s in range(6)]
    return np.mean([power(r.errors()) for r in runs]), np.mean([r.estimate.walk for r in runs])


def wiener_error(step_rad, period, n0=N0):
    """Of the best smoother of a random walk that is measured every `period` symbols."""
    added, noise = step_rad**2 * period, n0 / 2
    return added * noise / np.sqrt(added**2 + 4 * added * noise)


@pytest.mark.parametrize("step_rad", [0.005, 0.01, 0.02])
def test_pilots_alone_follow_a_walk_as_well_as_theory_allows(step_rad):
    error, walk = walk_errors(step_rad, 0)
    assert error == pytest.approx(wiener_error(step_rad, PILOT_PERIOD), rel=0.25)
    assert walk == pytest.approx(step_rad, rel=0.3)


def test_soft_symbols_help_but_not_as_much_as_known_ones_would():
    assert wiener_error(0.01, 1) < walk_errors(0.01, 2)[0] < walk_errors(0.01, 0)[0]


def test_a_stage_leaves_the_estimate_that_it_was_given():
    heard = Heard("blocks", walking(0.01))
    before, data = heard.estimate.phases, heard.corrected()[0]
    assert (heard.stages.refine(heard.frame, heard.estimate).phases != before).any()
    heard.stages.other_candidates(heard.frame, heard.estimate)
    np.testing.assert_array_equal(heard.estimate.phases, before)
    np.testing.assert_array_equal(heard.corrected()[0], data)


@pytest.mark.parametrize("pilots", air.PILOTS)
@pytest.mark.parametrize("frequency", [-4e-4, 0, 7e-4])
def test_the_search_ranks_the_true_frequency_first(pilots, frequency):
    for seed in range(8):
        heard = Heard(pilots, walking(0, frequency), seed=seed)
        found, rate = heard.stages.frequencies(heard.frame, N0)[0]
        assert (found, rate) == (pytest.approx(frequency, abs=1e-5), 0)


def test_the_search_finds_a_ramp_between_pilot_blocks():
    heard = Heard("blocks", ramp, N0 / 4)
    found = heard.stages.frequencies(heard.frame, N0 / 2)[0]
    assert found == pytest.approx((2e-4, 6e-8), rel=0.15)


@pytest.mark.parametrize("pilots", air.PILOTS)
def test_the_data_comes_at_unit_gain_with_its_noise_through_an_offset_and_a_ramp(pilots):
    heard = Heard(pilots, ramp, N0 * 0.7**2)
    received, weights, _ = heard.corrected()
    assert heard.estimate.has_pilots
    assert db(power(received - data_symbols(MODE.symbols)) / N0) < 0.2
    assert abs(db(np.mean(weights) * N0)) < 0.6


@pytest.mark.parametrize("pilots", air.PILOTS)
def test_noise_is_not_confirmed_as_a_frame(pilots):
    assert not Heard(pilots, lambda frame, *_: 0 * frame, 1).estimate.has_pilots


@pytest.mark.parametrize("behind_agc", [False, True])
def test_the_noise_follows_a_gain_control_and_not_a_fade(behind_agc):
    frame, stages = random_frame("spread"), carrier_stages("spread")
    gain = 10 ** (0.2 * np.sin(np.arange(len(frame)) / 1500))
    heard = noisy(frame, N0) * gain if behind_agc else noisy(frame * gain, N0)
    estimate = stages.acquire(heard.astype(np.complex64), N0)
    signal = gain[INTERVAL // 2 :: INTERVAL] ** 2
    noise = N0 * signal if behind_agc else N0
    assert np.std(db(estimate.powers[: len(signal)] / (signal + noise))) < 0.25
    assert np.max(abs(db(estimate.noises[: len(signal)] / noise))) < 1


@pytest.mark.parametrize("step_rad", [0, 0.01])
def test_pilot_blocks_follow_a_jump_in_frequency_in_all_but_about_one_gap(step_rad):
    wrong_shares = []
    for seed, size in itertools.product(range(6), [0.001, -0.0012]):

        def jumping(frame, t, rng, size=size):
            late = np.maximum(t - rng.integers(len(t)), 0)
            return walking(step_rad)(frame, t, rng) * np.exp(2j * np.pi * size * late)

        heard = Heard("blocks", jumping, N0 / 2, seed)
        others = heard.stages.other_candidates(heard.frame, heard.estimate)
        best = max([heard.estimate, *others], key=lambda candidate: candidate.score)
        wrong_shares.append(np.mean(abs(heard.errors(best)) > 0.5))
    assert np.mean(wrong_shares) < 0.04
    assert max(wrong_shares) < 0.17  # a gap and a half


@pytest.mark.parametrize("next_header", [False, True])
@pytest.mark.parametrize(
    ("name", "esn0_db", "step_rad", "most_error_rad"),
    [
        ("dvbs2-qpsk-1_4-short", -1.5, 0.001, 0.07),
        ("dvbs2-qpsk-1_4", 30, 0.001, 0.01),
        ("dvbs2-qpsk-4_5", 5, 0.01, 0.08),
        ("dvbs2-8psk-3_5", 6.3, 0.001, 0.05),
        ("dvbs2x-8apsk-5_9-l", 6, 0.001, 0.05),
        ("dvbs2-32apsk-3_4", 13.7, 0.001, 0.025),
        ("dvbs2x-256apsk-2_3-l", 19, 0.001, 0.025),
    ],
)
def test_without_pilots_the_data_gives_the_phase(
    name, esn0_db, step_rad, most_error_rad, next_header
):
    n0 = 10 ** (-esn0_db / 10)
    for seed in range(4):
        carrier = walking(step_rad, (-1) ** seed * 9e-4 * np.sqrt(n0), seed)  # off by 2 sigma
        heard = Heard("off", carrier, n0, seed, preset(name), next_header).refine(1)
        assert np.sqrt(power(heard.errors())) < most_error_rad


@pytest.mark.parametrize("step_rad", [0.02, 0.04])
def test_the_trellis_follows_a_fast_walk_nearly_as_well_as_known_symbols_would(step_rad):
    for seed in range(4):
        heard = Heard("off", walking(step_rad), N0, seed, preset("dvbs2-qpsk-2_3"))
        assert power(heard.errors()) < 1.6 * wiener_error(step_rad, 1)


def test_without_pilots_the_noise_of_psk_is_measured_on_the_data():
    # The header's 90 symbols alone would scatter by 0.45 dB.
    for seed in range(8):
        heard = Heard("off", walking(0), 0.4, seed, preset("dvbs2-qpsk-3_4"))
        assert abs(db(np.mean(heard.corrected()[1]) * 0.4)) < 0.25


def test_the_transmitters_image_is_measured():
    image = 0.06 - 0.05j
    heard = Heard("spread", lambda frame, *_: (frame + image * frame.conj()) * np.exp(2j))
    assert abs(heard.corrected()[2] - image) < 0.02


@pytest.mark.parametrize(("n0", "refinements"), [(N0 / 4, 4), (1e-3, 3)])
@pytest.mark.parametrize("k", [0, -0.08 + 0.05j])
def test_compression_is_measured(k, n0, refinements):
    def amplifier(frame, *_):
        squeezed = frame * np.exp(k * (np.abs(frame) ** 2 - 1))
        return squeezed / np.sqrt(power(squeezed))

    assert abs(Heard("spread", amplifier, n0).refine(refinements).estimate.compression - k) < 0.015
