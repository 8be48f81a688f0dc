"""What the receiver must work out from a signal, as its user cannot be asked."""

import numpy as np
import pytest
from air import random_bytes
from helpers import preset

from apskshape import modem
from apskshape.modem import air
from apskshape.modem.channel import impair


def hear(name, esn0_db, frames=4, spoil=lambda samples: samples, **sender):
    mode = preset(name)
    data = random_bytes(frames * air.air_mode(mode).payload_bytes - 32).tobytes()
    signal = modem.modulate(data, mode, **sender)
    receiver = modem.Receiver(threads=2)
    segments = receiver.push(impair(spoil(signal), esn0_db, 2, "cheap", amplitude=signal.std()))
    segments += receiver.finish()
    return b"".join(segment.data for segment in segments) == data, receiver.status()


@pytest.mark.parametrize("rolloff", [0.05, 0.1, 0.15, 0.25, 0.35])
@pytest.mark.parametrize(
    ("name", "pilots", "esn0_db"),
    [
        ("shaped-r3.0", "spread", 9.4),
        ("dvbs2-8psk-2_3", "off", 7.1),
        ("dvbs2x-256apsk-3_4", "blocks", 20.1),
    ],
)
def test_any_standard_rolloff_is_received_near_the_threshold(name, pilots, esn0_db, rolloff):
    whole, status = hear(name, esn0_db, pilots=pilots, rolloff=rolloff)
    assert whole
    assert status["rolloff"] == rolloff


@pytest.mark.parametrize("pilots", ["blocks", "off"])
def test_frames_arrive_from_the_first_on_at_minus_2_4_db(pilots):
    assert hear("dvbs2-qpsk-1_4-short", -2.4, 30, pilots=pilots)[1]["failed_frames"] < 3
    assert hear("dvbs2-qpsk-1_4", -2.4, 12, pilots=pilots)[0]


@pytest.mark.parametrize(("name", "esn0_db"), [("dvbs2-qpsk-1_2", 2), ("shaped2-r5.0", 25)])
def test_another_gold_code_shows_as_wrong_pilots(name, esn0_db):
    _, status = hear(name, esn0_db, gold=7)
    assert (status["good_frames"], status["wrong_pilot_frames"]) == (0, 4)


def test_a_signal_that_stops_after_its_header_has_no_wrong_pilots():
    def stop(samples):
        return samples * (np.arange(len(samples)) < 600)

    _, status = hear("dvbs2-qpsk-1_2", 6, spoil=stop)
    assert (status["failed_frames"], status["wrong_pilot_frames"]) == (1, 0)
