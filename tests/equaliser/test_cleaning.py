"""Tones, impulses, the receiver's IQ image and clipping."""

import numpy as np
import pytest
from helpers import noisy
from signals import data_symbols, db, estimators, power, pulses, turned

SYMBOLS = noisy(data_symbols(16384), 0.1)
SAMPLES = noisy(turned(pulses(data_symbols(16384), 2, spare=0)[0], 0.02), 0.2)


@pytest.mark.parametrize(
    "tones", [[(-20, 0.1037)], [(0, -0.2113)], [(20, 0)], [(0, 0.2), (-10, 0.21), (-15, -0.33)]]
)
def test_tones_are_counted_and_removed_to_30_db_under_the_signal(tones):
    added = sum(turned(np.full(len(SYMBOLS), 10 ** (level / 20)), at) for level, at in tones)
    left, count = estimators.remove_tones((SYMBOLS + added).astype(np.complex64))
    assert count == len(tones)
    assert db(power(left - SYMBOLS)) < -30


def test_a_tone_that_wanders_is_followed():
    phase = np.cumsum(np.random.default_rng(1).normal(0, 0.003, len(SYMBOLS)))
    tone = turned(np.exp(1j * phase), 0.17)
    left, _ = estimators.remove_tones((SYMBOLS + tone).astype(np.complex64))
    # The best steady tone would leave the phase's variance.
    assert db(power(left - SYMBOLS)) < min(-22, db(np.var(phase)) - 6)


def test_a_signal_without_tones_is_untouched():
    left, count = estimators.remove_tones(SYMBOLS)
    assert count == 0
    np.testing.assert_array_equal(left, SYMBOLS)


@pytest.mark.parametrize(("length", "level_db"), [(1, 30), (25, 15), (100, 10)])
def test_impulses_are_blanked_with_little_else(length, level_db):
    hit = np.arange(len(SYMBOLS)) % 2000 >= 2000 - length
    bursts = hit * noisy(np.zeros(len(SYMBOLS)), 10 ** (level_db / 10), seed=1)
    usable = estimators.blank_impulses(SYMBOLS + bursts)
    assert power(bursts * usable) < 0.02 * power(bursts)
    assert np.mean(usable[~hit] == 0) < 0.005


@pytest.mark.parametrize("step_db", [0, 6, -6])
def test_a_step_in_gain_is_no_impulse(step_db):
    gain = np.where(np.arange(len(SYMBOLS)) < 7000, 1, 10 ** (step_db / 20)).astype(np.float32)
    assert np.mean(estimators.blank_impulses(SYMBOLS * gain) == 0) < 0.001


@pytest.mark.parametrize("image", [0.07 + 0.04j, -0.2j])
def test_the_receivers_image_is_measured_and_removed(image):
    left, found = estimators.remove_receiver_image(SAMPLES + np.complex64(image) * SAMPLES.conj())
    assert abs(found - image) < 0.012  # three times the rms error of 32,768 samples
    assert abs(np.vdot(SAMPLES.conj(), left) / np.vdot(SAMPLES, left)) < 0.015


@pytest.mark.parametrize("real_tone", [0, 1])
def test_no_image_is_found_where_there_is_none(real_tone):
    tone = real_tone * np.cos(0.7 * np.arange(len(SAMPLES), dtype=np.float32))
    assert estimators.remove_receiver_image(SAMPLES + tone)[1] == 0


@pytest.mark.parametrize("limit", [1, 2, 100])
def test_the_clipped_share_is_that_of_the_values_beyond_the_limit(limit):
    parts = SAMPLES.view(np.float32)
    found = estimators.clipped_share(parts.clip(-limit, limit).view(np.complex64))
    assert found == pytest.approx(np.mean(np.abs(parts) >= limit))
