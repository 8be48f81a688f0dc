"""Receiving the DVB-S2 and DVB-S2X signals of gnuradio.dtv."""

import numpy as np
import pytest
from air import dtv_signal, receive, transport_packets
from gnuradio import dtv
from gnuradio.apskshape import cheap_channel
from helpers import STANDARD_SAMPLE, preset, through

from apskshape.coding import standard
from apskshape.modem import air
from apskshape.reproduction.standard import frames_received


@pytest.mark.parametrize("pilots", ["blocks", "off"])
@pytest.mark.parametrize("name", STANDARD_SAMPLE)
def test_signals_from_dtv_decode_from_first_frame_to_last(name, pilots):
    framed = air.air_mode(preset(name), pilots)
    field = framed.payload_bytes + 19
    packets, cfo = transport_packets(8 * field // 188 + 1), 0.1 * (-1) ** (framed.id >> 2)
    flag = dtv.PILOTS_OFF if pilots == "off" else dtv.PILOTS_ON
    sent = through(packets, *dtv_signal(name, pilots=flag)).data
    margin_db = 2 if pilots == "off" else 0.8
    channel = cheap_channel(standard.reference_esn0_db(name) + margin_db, 2, cfo, 500 * cfo)
    out, status = receive(sent, channel)
    frames = round(len(sent) / 2 / framed.frame_symbols)
    assert (status["mode"], status["good_frames"], status["lost_frames"]) == (name, frames, 0)
    np.testing.assert_array_equal(out, packets[: frames * field // 188 * 188])


@pytest.mark.parametrize("name", ["dvbs2-32apsk-5_6", "dvbs2x-64apsk-4_5"])
def test_without_pilots_a_sharp_turn_of_the_phase_erases_nothing(name):
    """Codes of these rates cannot fill in a stretch on which the trellis has lost its way."""
    test_signals_from_dtv_decode_from_first_frame_to_last(name, "off")


@pytest.mark.parametrize(
    ("name", "margin_db"),
    [
        ("dvbs2x-8psk-7_15-short", 0.5),
        ("dvbs2x-16apsk-7_15-short", 1),
        ("dvbs2x-16apsk-26_45-short", 1),
        ("dvbs2x-64apsk-11_15", 2),
    ],
)
def test_without_pilots_the_headers_give_the_carrier_from_the_first_frame(name, margin_db):
    """In these modes the noise all but drowns the harmonics of the points."""
    esn0_db = standard.reference_esn0_db(name) + margin_db
    arrived = [frames_received(name, "off", esn0_db, 6, seed) for seed in range(100, 110)]
    assert sum(arrived) >= 59
