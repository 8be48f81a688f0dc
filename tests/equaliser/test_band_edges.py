import numpy as np
import pytest
from helpers import noisy, preset
from signals import estimators, pulses, random_frame, turned

from apskshape import modem
from apskshape.modem import air

START = 300.4


def read(name, esn0_db, rolloff=0.2, ppm=0, seed=0, spoil=None, pilots="off"):
    """The errors of the first and the last symbol's time, and the roll-off that was found."""
    frame = random_frame(pilots, seed, preset(name))
    samples, sps = pulses(frame, 4 * (1 + ppm * 1e-6), START, rolloff=rolloff)
    (header,) = modem.find_headers(noisy(samples, 0.4, seed), 4)
    heard = noisy(spoil(samples) if spoil else samples, 4 * 10 ** (-esn0_db / 10), seed)
    framed = air.air_mode(preset(name), pilots)
    start, period, found = estimators.find_clock(heard, 4, framed, header)
    ends = np.array([0, len(frame)])
    return start + period * ends - (START + ends) * sps / 4, found


@pytest.mark.parametrize("ppm", [0, 33, -410, 2000])
@pytest.mark.parametrize(
    ("name", "esn0_db", "most_error"),
    [
        ("dvbs2-qpsk-1_4", -2, 0.07),
        ("dvbs2-32apsk-3_4-short", 14, 0.03),
        ("dvbs2x-256apsk-3_4", 30, 0.01),
    ],
)
def test_the_clock_is_found_without_pilots(name, esn0_db, most_error, ppm):
    errors, _ = read(name, esn0_db, ppm=ppm)
    assert max(abs(errors)) < most_error


@pytest.mark.parametrize("rolloff", [0.05, 0.1, 0.15, 0.2, 0.25, 0.35])
@pytest.mark.parametrize(("name", "esn0_db"), [("dvbs2-qpsk-1_2", 2), ("dvbs2x-64apsk-4_5", 17)])
def test_the_rolloff_is_found(name, esn0_db, rolloff):
    errors, found = read(name, esn0_db, rolloff, ppm=50)
    assert found == rolloff
    assert max(abs(errors)) < 0.06


@pytest.mark.parametrize("rolloff", [0.1, 0.2, 0.35])
def test_a_tone_on_an_edge_does_not_change_the_rolloff(rolloff):
    def spoil(samples):
        return samples + turned(np.full(len(samples), 0.5), 0.57 / 4)

    assert read("dvbs2-8psk-2_3", 10, rolloff, spoil=spoil)[1] == rolloff


@pytest.mark.parametrize("pilots", air.PILOTS)
@pytest.mark.parametrize("ppm", [-2000, -70, 0, 2000])
def test_the_clock_is_right_at_both_ends_of_a_frame_with_pilots(pilots, ppm):
    errors, _ = read("shaped-r3.0", 9.2, ppm=ppm, pilots=pilots)
    assert max(abs(errors)) < 0.04


@pytest.mark.parametrize("at", [-0.5, -0.3, 0.45])
def test_a_strong_tone_does_not_move_the_clock(at):
    def spoil(samples):
        return samples + turned(np.full(len(samples), 10), at / 4)

    errors, _ = read("dvbs2-8psk-2_3", 8, ppm=900, spoil=spoil)
    assert max(abs(errors)) < 0.06
