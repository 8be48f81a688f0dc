import numpy as np
import pytest
from helpers import noisy, preset
from signals import pulses, random_frame, turned

from apskshape import modem
from apskshape.modem import air

MODE, START = preset("shaped32-2_3-short"), 700.3


def heard(pilots, sps, offset_symbol_rates, esn0_db, seed=0, frames=1):
    frame = random_frame(pilots, seed, MODE)
    samples, sps = pulses(np.tile(frame, frames), sps, START)
    noise = sps * 10 ** (-esn0_db / 10)
    return noisy(turned(samples, offset_symbol_rates / sps), noise, seed), sps


@pytest.mark.parametrize("pilots", air.PILOTS)
@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(
    ("sps", "offset"),
    [(1.201, 0), (1.5, -0.14), (2, 0.39), (4, -1.38), (4, 0.25), (7.3, 2.61), (40, -18.7)],
)
def test_a_header_is_found_anywhere_in_the_band(pilots, inverted, sps, offset):
    samples, sps = heard(pilots, sps, offset, 9)
    (header,) = modem.find_headers(samples.conj() if inverted else samples, sps)
    assert (header.identity, header.pilots.name) == (air.air_mode(MODE).identity, pilots)
    assert header.inverted == inverted
    assert header.time == pytest.approx(START, abs=0.1)
    assert header.cfo_cycles_per_symbol == pytest.approx(-offset if inverted else offset, abs=1e-3)
    assert header.snr_db == pytest.approx(9, abs=1.2)


def test_the_receiver_finds_spread_headers_at_minus_4_db():
    # It knows the mode, so it can check a weak header by its pilots. find_headers cannot.
    found = 0
    for seed, offset in enumerate(np.linspace(-0.35, 0.35, 20)):
        receiver = modem.Receiver(max_iterations=1)
        receiver.push(heard("spread", 2, offset, -4, seed)[0])
        receiver.finish()
        found += receiver.status()["mode"] == MODE.name
    assert found >= 18


def test_without_modes_most_spread_headers_are_found_at_minus_4_db_and_none_is_wrong():
    headers = modem.find_headers(*heard("spread", 2, 0.1, -4, frames=40))
    frames = [(h.time - START) / len(random_frame("spread", 0, MODE)) for h in headers]
    assert len(headers) > 20
    np.testing.assert_allclose(frames, np.rint(frames), atol=1e-4)
    assert {header.identity for header in headers} == {air.air_mode(MODE).identity}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("pilots", ["blocks", "off"])
def test_every_standard_header_is_found_at_minus_2_4_db_from_the_first_on(pilots, seed):
    mode = preset("dvbs2-qpsk-1_4-short")
    frame = random_frame(pilots, seed, mode)
    samples, _ = pulses(np.tile(frame, 40), 2 * (1 + (seed - 2) * 4e-4), START)
    headers = modem.find_headers(noisy(turned(samples, 0.03 * seed), 2 * 10**0.24, seed))
    times = (START + len(frame) * np.arange(40)) * (1 + (seed - 2) * 4e-4)
    np.testing.assert_allclose([header.time for header in headers], times, atol=0.5)
    assert {header.identity for header in headers} == {air.air_mode(mode, pilots).identity}


def test_noise_and_tones_hold_no_header():
    noise = noisy(np.zeros(400_000), 1)
    assert not modem.find_headers(noise)
    assert not modem.find_headers(noise + turned(np.full(len(noise), 3), 0.05))


@pytest.mark.parametrize(("pilots", "esn0_db"), [("spread", -1), ("blocks", 6)])
@pytest.mark.parametrize("late", range(0, 1800, 150))
def test_a_lone_frame_is_found_after_the_search_has_come_to_rest(pilots, esn0_db, late):
    frame, sps = pulses(random_frame(pilots, 0, MODE), 2, START)
    wait = 90_000 + late
    samples = np.concatenate([np.zeros(2 * wait), frame, np.zeros(9000)])
    (header,) = modem.find_headers(noisy(samples, sps * 10 ** (-esn0_db / 10), late))
    assert header.time == pytest.approx(wait + START, abs=0.3)


def test_a_signal_that_leaves_the_spectrum_flat_is_found_after_a_rest():
    # It takes the place of the noise in its band, as between neighbours of its own strength.
    signal, _ = pulses(np.tile(random_frame("spread", 0, MODE), 60), 2, START)
    spectrum = np.fft.fft(noisy(np.zeros(len(signal)), 1, 1))
    slope = np.clip((0.5 - np.abs(np.fft.fftfreq(len(signal), 0.5))) / 0.2, -0.5, 0.5)
    around = np.fft.ifft(spectrum * np.sqrt(0.5 - 0.5 * np.sin(np.pi * slope)))
    signal = signal * np.sqrt(0.5 / np.mean(np.abs(signal) ** 2))
    samples = np.concatenate([noisy(np.zeros(200_000), 1), signal + around])
    assert len(modem.find_headers(samples.astype(np.complex64))) >= 10


@pytest.mark.parametrize(
    ("pilots", "offset", "esn0_db"), [("spread", 0, 30), ("spread", 1.2, 0), ("blocks", -0.9, 50)]
)
def test_a_header_is_found_wherever_it_falls_in_a_block_of_the_search(pilots, offset, esn0_db):
    frame = turned(pulses(random_frame(pilots, 0, MODE), 4, START)[0], offset / 4)
    for wait in range(2000, 3800, 30):
        samples = noisy(np.r_[np.zeros(4 * wait), frame], 4 * 10 ** (-esn0_db / 10), wait)
        (header,) = modem.find_headers(samples, 4)
        assert (header.time, header.pilots.name) == (pytest.approx(wait + START, abs=0.3), pilots)
