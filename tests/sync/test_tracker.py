import itertools

import numpy as np
import pytest
from helpers import noisy, preset
from sync.signals import db, power, tracked_frame

from apskshape.modem import air

N0, PILOT_PERIOD = 0.1, 32


def phase_errors(phases, true_phases):
    """The tracker has one phase for each equal interval of the frame."""
    interval = 2 ** round(np.log2(len(true_phases) / len(phases)))
    middles = np.minimum(np.arange(len(phases)) * interval + interval // 2, len(true_phases) - 1)
    return np.angle(np.exp(1j * (phases - true_phases[middles])))


def walk_errors(step_rad, follows):
    errors, walks = [], []
    for seed in range(6):
        tracker, frame, _ = tracked_frame("spread", seed)
        phases = np.cumsum(np.random.default_rng(seed).normal(0, step_rad, len(frame)))
        tracker.acquire(noisy(frame * np.exp(1j * phases), N0, seed), N0)
        for _ in range(follows):
            tracker.follow()
        errors.append(power(phase_errors(tracker.phases, phases)))
        walks.append(tracker.walk)
    return np.mean(errors), np.mean(walks)


def wiener_error(step_rad, period):
    """Of the best smoother of a random walk that is measured every `period` symbols."""
    added, noise = step_rad**2 * period, N0 / 2
    return added * noise / np.sqrt(added**2 + 4 * added * noise)


@pytest.mark.parametrize("step_rad", [0.005, 0.01, 0.02])
def test_pilots_alone_follow_a_walk_as_well_as_theory_allows(step_rad):
    error, walk = walk_errors(step_rad, 0)
    assert error == pytest.approx(wiener_error(step_rad, PILOT_PERIOD), rel=0.25)
    assert walk == pytest.approx(step_rad, rel=0.3)


def test_soft_symbols_help_but_not_as_much_as_known_ones_would():
    assert wiener_error(0.01, 1) < walk_errors(0.01, 2)[0] < walk_errors(0.01, 0)[0]


@pytest.mark.parametrize("pilots", air.PILOTS)
def test_the_data_comes_at_unit_gain_with_its_noise_through_an_offset_and_a_ramp(pilots):
    tracker, frame, data = tracked_frame(pilots)
    t = np.arange(len(frame))
    carrier = 0.7 * np.exp(1j + 2j * np.pi * (2e-4 * t + 3e-8 * t**2))
    tracker.acquire((noisy(frame, N0) * carrier).astype(np.complex64), N0)
    received, weights = tracker.data
    assert tracker.confirmed
    assert db(power(received - data) / N0) < 0.2
    assert abs(db(np.mean(weights) * N0)) < 0.6


@pytest.mark.parametrize("pilots", air.PILOTS)
def test_noise_is_not_confirmed_as_a_frame(pilots):
    tracker, frame, _ = tracked_frame(pilots)
    tracker.acquire(noisy(0 * frame, 1), N0)
    assert not tracker.confirmed


@pytest.mark.parametrize("step_rad", [0, 0.01])
def test_pilot_blocks_follow_a_jump_in_frequency_in_all_but_about_one_gap(step_rad):
    wrong_shares, n0 = [], N0 / 2
    for seed, cycles_per_symbol in itertools.product(range(6), [0.001, -0.0012]):
        (tracker, frame, _), rng = tracked_frame("blocks", seed), np.random.default_rng(seed)
        after = np.arange(len(frame)) > rng.integers(len(frame))
        phases = np.cumsum(
            2 * np.pi * cycles_per_symbol * after + rng.normal(0, step_rad, len(frame))
        )
        tracker.acquire(noisy(frame * np.exp(1j * phases), n0, seed), n0)
        tracker.trace_if_needed()
        courses = [tracker.phases, *(course for _, course in tracker.other_courses())]
        wrong_shares.append(min(np.mean(abs(phase_errors(c, phases)) > 0.5) for c in courses))
    assert np.mean(wrong_shares) < 0.04
    assert max(wrong_shares) < 0.15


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
def test_without_pilots_the_data_leads_the_phase(name, esn0_db, step_rad, most_error_rad):
    n0 = 10 ** (-esn0_db / 10)
    for seed in range(4):
        tracker, frame, _ = tracked_frame("off", seed, preset(name))
        header_error = (-1) ** seed * 9e-4 * np.sqrt(n0)  # two standard deviations
        steps = np.random.default_rng(seed).normal(2 * np.pi * header_error, step_rad, len(frame))
        phases = seed + np.cumsum(steps)
        tracker.acquire(noisy(frame * np.exp(1j * phases), n0, seed), n0)
        assert np.sqrt(power(phase_errors(tracker.phases, phases))) < most_error_rad


def test_without_pilots_the_noise_of_psk_is_measured_on_the_data():
    # The header's 90 symbols alone would scatter by 0.45 dB.
    for seed in range(8):
        tracker, frame, _ = tracked_frame("off", seed, preset("dvbs2-qpsk-3_4"))
        tracker.acquire(noisy(frame, 0.4, seed), 0.4)
        assert abs(db(np.mean(tracker.data[1]) * 0.4)) < 0.25


def test_the_transmitters_image_is_measured():
    (tracker, frame, _), image = tracked_frame("spread"), 0.06 - 0.05j
    tracker.acquire(noisy((frame + image * frame.conj()) * np.exp(2j), N0), N0)
    assert abs(tracker.image - image) < 0.02


@pytest.mark.parametrize("k", [0, -0.08 + 0.05j])
def test_compression_is_measured(k):
    tracker, frame, _ = tracked_frame("spread")
    squeezed = frame * np.exp(k * (np.abs(frame) ** 2 - 1))
    tracker.acquire(noisy(squeezed / np.sqrt(power(squeezed)), N0 / 4), N0 / 4)
    for _ in range(4):
        tracker.follow()
    assert abs(tracker.compression - k) < 0.015
