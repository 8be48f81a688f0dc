import itertools

import numpy as np
import pytest
from helpers import noisy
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


def courses_through_jumps():
    """For frames with pilot blocks and a frequency jump: the courses, and the true phases."""
    for seed, cycles_per_symbol in itertools.product(range(3), [0.001, -0.001]):
        tracker, frame, _ = tracked_frame("blocks", seed)
        phases = 2 * np.pi * cycles_per_symbol * np.maximum(np.arange(len(frame)) - 6500, 0)
        tracker.acquire(noisy(frame * np.exp(1j * phases), N0, seed), N0)
        yield [tracker.phases, *(course for _, course in tracker.other_courses())], phases


def test_after_a_jump_in_frequency_one_course_is_right_in_all_but_one_gap_between_blocks():
    for courses, phases in courses_through_jumps():
        assert min(np.mean(abs(phase_errors(each, phases)) > 0.2) for each in courses) < 1 / 9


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
