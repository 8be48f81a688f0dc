"""Each impairment against a calculation that shares nothing with the channel."""

import itertools
import math

import numpy as np
import pytest
from helpers import preset
from scipy import signal, stats

from apskshape.coding.prng import SplitMix64
from apskshape.modem.channel import Channel, impair
from apskshape.modem.channel_profiles import LNB_MASK

QUIET = math.inf
ONES = np.ones(200_000, np.complex64)


def pulses(sps, symbols=6000, rolloff=0.2, mode="shaped-r3.0"):
    """A mode's points on root-raised-cosine pulses of power 1, between two stretches of silence."""
    points = preset(mode).constellation
    sent = np.random.default_rng(0).choice(points.points, symbols, p=points.probabilities)
    spectrum = np.fft.fft(np.pad(sent, 500))
    bins = np.rint(np.fft.fftfreq(count := round(len(spectrum) * sps)) * count).astype(int)
    edge = np.clip((abs(bins) / len(spectrum) - 0.5) / rolloff + 0.5, 0, 1)
    x = np.fft.ifft(spectrum.take(bins, mode="wrap") * np.cos(np.pi / 2 * edge))
    return x * np.sqrt(symbols * sps / np.sum(abs(x) ** 2))


def through(x, sps=4, esn0_db=QUIET, **settings):
    return impair(x + 0j, esn0_db, sps, amplitude=1, **settings)


def filtered(x, sps, response):
    return np.fft.ifft(np.fft.fft(x) * response(np.fft.fftfreq(len(x)) * sps))


def db(x):
    return 10 * np.log10(np.mean(abs(x) ** 2))


def error_db(got, expected, any_gain=False):
    got = got[: len(expected)]
    gain = np.linalg.norm(got) / np.linalg.norm(expected) if any_gain else 1
    return db(got - gain * expected + 1e-20) - db(expected)


def spectrum_of(x, sample_rate, size):
    return signal.welch(
        x, sample_rate, "blackmanharris", size, detrend=False, return_onesided=False
    )


def test_a_clean_channel_without_noise_changes_nothing():
    x = pulses(2).astype(np.complex64)
    assert np.array_equal(impair(x, QUIET), x)


@pytest.mark.parametrize("sps", [1.2, 2, 7.5])
def test_noise_is_white_circular_and_gaussian_at_the_stated_level(sps):
    noise = impair(np.zeros(1_000_000, complex), 7, sps, amplitude=0.1).astype(complex)
    noise /= 0.1 * np.sqrt(sps / 10**0.7)
    assert db(noise) == pytest.approx(0, abs=0.015)
    assert stats.kstest(noise.real[:100_000] * np.sqrt(2), "norm").pvalue > 0.001
    assert abs(np.mean(noise**2)) < 0.005
    assert np.count_nonzero(abs(noise) ** 2 > 9) == pytest.approx(1e6 * np.exp(-9), rel=0.3)
    # No pool: the noise is like itself at no lag at all.
    likeness = abs(np.fft.ifft(abs(np.fft.fft(noise)) ** 2)) / len(noise)
    assert likeness[1:].max() < 0.005


def test_the_noise_is_the_documented_sequence():
    def output(state):
        return SplitMix64(state).below(2**64)

    source = SplitMix64(output(output(77)))
    words = [source.below(2**64) for _ in range(3000)]
    u, v = np.array([(((w >> 24) + 1) / 2**40, w % 2**24 / 2**24) for w in words]).T
    expected = np.sqrt(-np.log(u)) * np.exp(2j * np.pi * v)
    got = through(np.zeros(3000), 2, 10 * np.log10(2), seed=77)
    np.testing.assert_allclose(got, expected, atol=1e-5)


def test_adding_an_impairment_leaves_the_noise_as_it_was():
    silence = np.zeros(5000)
    plain = through(silence, esn0_db=3)
    assert np.array_equal(through(silence, esn0_db=3, phase_walk_rad_per_symbol=0.1), plain)


@pytest.mark.parametrize(("sps", "most_db"), [(1.2, -50), (1.5, -70), (2, -70), (4, -70)])
def test_echoes_may_be_fractional_and_early(sps, most_db):
    paths = [(1.3, -3, 40), (-2.45, -9, -100), (12, -15, 0), (-200.2, -20, 10)]

    def response(f):
        return 1 + sum(
            10 ** (level / 20) * np.exp(1j * np.radians(degrees) - 2j * np.pi * f * delay)
            for delay, level, degrees in paths
        )

    x = pulses(sps)
    assert error_db(through(x, sps, echoes=paths), filtered(x, sps, response), True) < most_db


def test_the_seed_draws_an_echos_phase():
    x = np.r_[1, np.zeros(20)]
    phases = [np.angle(through(x, echoes=[(2, -6)], seed=seed)[8]) for seed in range(100)]
    assert stats.kstest(phases, "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.01


@pytest.mark.parametrize("end", ["tx", "rx"])
@pytest.mark.parametrize(("sps", "cutoff"), [(1.5, 0.6), (2, 0.3), (4, 0.62), (2, 5), (16, 0.6)])
def test_the_analogue_filter_is_scipys_chebyshev(end, sps, cutoff):
    design, x = signal.cheby1(5, 0.5, cutoff, analog=True), pulses(sps, 2000)
    expected = filtered(x, sps, lambda f: signal.freqs(*design, f)[1])
    got = through(x, sps, **{f"{end}_filter_symbol_rates": cutoff})
    assert error_db(got, expected, any_gain=end == "tx") < -65


@pytest.mark.parametrize("end", ["tx", "rx"])
def test_iq_imbalance_makes_the_textbooks_image(end):
    x, arm = pulses(2), 10 ** (1 / 20) * np.exp(1j * np.radians(5))
    expected = (1 + arm) / 2 * x + (1 - arm.conjugate()) / 2 * x.conj()
    assert error_db(through(x, **{f"{end}_iq": (1, 5)}), expected, any_gain=end == "tx") < -120


@pytest.mark.parametrize("backoff_db", [0, 6, 20])
def test_the_amplifier_follows_salehs_curves(backoff_db):
    x = pulses(4, 40_000)
    r = abs(x) * 10 ** (-backoff_db / 20)
    expected = 2 * r / (1 + r**2) * np.exp(1j * (np.angle(x) + np.pi / 3 * r**2 / (1 + r**2)))
    gain = through(x, amplifier_backoff_db=backoff_db) / expected
    assert abs(np.angle(gain)).max() < 1e-5
    drift_db = 20 * np.log10(abs(gain / gain[-1]))  # of the gain that makes up for compression
    assert abs(drift_db).max() < 0.4
    assert abs(drift_db[4 * 10_000 :]).max() < 0.05


@pytest.mark.parametrize("mode", ["shaped-r3.0", "dvbs2-16apsk-3_4"])
@pytest.mark.parametrize(
    "settings",
    [
        {"echoes": [(0.3, -1, 170)]},
        {"echoes": [(0.6, -3), (700.2, 0)], "tx_filter_symbol_rates": 0.3},
        {"tx_iq": (3, 20)},
        {"amplifier_backoff_db": 0},
        {"fading": (-2, 1000)},
        {"amplifier_backoff_db": 6, "echoes": [(1.3, -3)], "tx_filter_symbol_rates": 0.6},
    ],
    ids=str,
)
def test_the_signal_reaches_the_noise_with_its_power(mode, settings):
    x = pulses(3, 40_000, mode=mode)
    ratio = np.linalg.norm(through(x, 3, **settings)) / np.linalg.norm(x)
    assert 20 * np.log10(ratio) == pytest.approx(0, abs=0.07)


@pytest.mark.parametrize(("ppm", "delay"), [(0, 7), (0, 10.15), (2000, 0), (-50, 300.3)])
def test_the_clock_and_the_delay_move_every_frequency_alike(ppm, delay):
    def chord(t):
        return sum(np.exp(2j * np.pi * f * t) for f in (-0.29, 0.02, 0.17))

    got = through(chord(np.arange(50_000)), 2, clock_ppm=ppm, delay_symbols=delay)
    times = (np.arange(len(got)) - 2 * delay) * (1 + ppm * 1e-6)
    inside = (times > 20) & (times < 49_980)
    assert error_db(got[inside], chord(times[inside])) < -66
    assert not got[times < -20].any()
    assert 50_000 < times[-1] < 50_020


N = np.arange(len(ONES))
SYMBOL = N / 4


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"offset_symbol_rates": -1.17, "phase_rad": 1}, np.exp(1j - 2j * np.pi * 1.17 * SYMBOL)),
        ({"drift_symbol_rates_per_symbol": 6e-6}, np.exp(1j * np.pi * 6e-6 * SYMBOL**2)),
        (
            {"frequency_steps": (0.001, 3000)},
            np.exp(2j * np.pi * 0.001 * (SYMBOL // 6000 * 3000 + (SYMBOL % 6000 - 3000).clip(0))),
        ),
        ({"fading": (-20, 900)}, (1 + 0.1 * np.exp(2j * np.pi * SYMBOL / 900)) / np.sqrt(1.01)),
        ({"gain_steps": (20, 777.5)}, np.where(SYMBOL % 1555 < 777.5, 1, 10)),
        ({"gain_ripple": (1.5, 9000)}, 10 ** (0.075 * np.sin(2 * np.pi * SYMBOL / 9000))),
        ({"tones": [(-20, 0.21), (0, -2)]}, 1 + 0.1 * np.exp(0.42j * np.pi * SYMBOL) + (-1) ** N),
        ({"dc_db": -20}, np.full(len(N), 1 + 0.1 * np.exp(0.7j))),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_what_has_a_formula_follows_it(settings, expected):
    np.testing.assert_allclose(through(ONES, **settings), expected, atol=5e-6)


def test_a_limited_drift_turns_round():
    got = through(ONES, drift_symbol_rates_per_symbol=-1e-5, drift_limit_symbol_rates=0.1)
    frequency = np.angle(got[1:] / got[:-1]) / (2 * np.pi) * 4
    expected = np.interp(SYMBOL[1:], [0, 10_000, 30_000, 50_000], [0, -0.1, 0.1, -0.1])
    np.testing.assert_allclose(frequency, expected, atol=1e-5)


def test_the_phase_walks_in_independent_gaussian_steps():
    got = through(ONES, phase_walk_rad_per_symbol=0.02)
    steps = np.angle(got[4::4] / got[:-4:4]) / 0.02
    assert stats.kstest(steps, "norm").pvalue > 0.001
    assert np.std(steps) == pytest.approx(1, abs=0.01)
    assert abs(np.mean(steps[1:] * steps[:-1])) < 0.015
    np.testing.assert_allclose(abs(got), 1, atol=2e-6)


@pytest.mark.parametrize(
    ("baud", "points", "most_db"),
    [(5e6, LNB_MASK, 1), (50e3, LNB_MASK, 1), (1e6, [(1e4, -80), (3e4, -70), (3e5, -100)], 2)],
)
def test_phase_noise_has_the_masks_spectrum(baud, points, most_db):
    got = through(np.ones(2**20), 2, phase_mask=(baud, points))
    hz, density = spectrum_of(np.unwrap(np.angle(got).astype(float)), 2 * baud, 2**14)
    offsets, levels = np.transpose(points)
    edges = np.geomspace(8 * hz[1], 0.9 * baud, 14)
    for low, high in itertools.pairwise(edges):
        band = (hz >= low) & (hz < high)
        mask = 10 ** (np.interp(np.log(hz[band]), np.log(offsets), levels) / 10)
        assert abs(10 * np.log10(np.mean(density[band] / mask))) < most_db, low


def test_impulses_have_their_length_period_and_level():
    got = through(np.zeros(1_000_000), impulses=(15, 25, 1000))
    hit = np.flatnonzero(got)
    starts = hit[1:][np.diff(hit) > 1]
    assert set(np.diff(starts)) == {4000}
    assert len(hit) == 250 * 100
    assert db(got[hit]) == pytest.approx(15 + 10 * np.log10(4), abs=0.1)
    assert np.flatnonzero(through(np.zeros(4000), impulses=(15, 25, 1000), seed=2))[0] != hit[0]


def test_neighbours_fill_their_bands_and_no_more():
    got = through(np.zeros(400_000), neighbours=[(20, 1.3), (10, -1, 0.5)])
    at, density = spectrum_of(got, 4, 1024)
    for level, centre, width in ((20, 1.3, 1.1), (10, -1, 0.5)):
        power = density[abs(at - centre) < 0.55 * width].sum() * at[1]
        assert 10 * np.log10(power) == pytest.approx(level, abs=0.08)
        np.testing.assert_allclose(density[abs(at - centre) < 0.45 * width], power / width, 0.25)
    assert 10 * np.log10(density[abs(at) < 0.68].max()) < -40
    assert db(got[:200]) > 18  # there from the start


def test_the_converter_clips_and_rounds_below_the_rms_of_all_it_hears():
    x, heard = pulses(2), {"sps": 2, "esn0_db": 3, "tones": [(0, 0.3)]}
    parts, rms = through(x, **heard).view(np.float32), np.sqrt(2 + 2 / 10**0.3)
    limit = rms * 10 ** (-3 / 20)
    clipped = through(x, clip_db=-3, **heard).view(np.float32)
    np.testing.assert_allclose(clipped, parts.clip(-limit, limit), rtol=1e-6)
    rounded = through(x, clip_db=-3, bits=4, **heard).view(np.float32)
    np.testing.assert_allclose(np.unique(rounded), np.arange(-7, 8) * limit / 7, rtol=1e-6)
    assert abs(rounded - clipped).max() <= limit / 14 * 1.0001
    step = np.diff(np.unique(through(x, bits=8, **heard).real)).min()
    assert step == pytest.approx(4 * rms / 127, rel=1e-3)


def test_the_order_is_transmitter_path_noise_receiver():
    steps = [
        {"clock_ppm": 300, "delay_symbols": 3.3},
        {"tx_filter_symbol_rates": 0.6},
        {"tx_iq": (1, 5)},
        {"amplifier_backoff_db": 5},
        {"echoes": [(1.3, -6, 20)]},
        {"fading": (-6, 300)},
        {"offset_symbol_rates": 0.4},
        {"esn0_db": 10},
        {"tones": [(-5, 0.2)]},
        {"rx_iq": (-1, 5)},
        {"rx_filter_symbol_rates": 0.7},
        {"gain_steps": (6, 100)},
        {"dc_db": -10},
    ]
    x = one_by_one = pulses(4, 2000)
    for step in steps:
        one_by_one = through(one_by_one, **step)
    together = through(x, **{name: value for step in steps for name, value in step.items()})
    assert error_db(together, one_by_one[: len(x)]) < -45


def test_es_n0_can_change_midway():
    channel = Channel(0, 2, amplitude=1)
    first = channel.process(0 * ONES)
    channel.set_esn0_db(20)
    assert db(first) - db(channel.process(0 * ONES)) == pytest.approx(20, abs=0.1)
