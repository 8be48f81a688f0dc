"""Receiving the DVB-S2 and DVB-S2X signals of gnuradio.dtv."""

import numpy as np
import pytest
from air import dtv_signal, receive, transport_packets
from gnuradio import dtv
from gnuradio.apskshape import cheap_channel
from helpers import STANDARD_SAMPLE, preset, through

from apskshape.coding import standard
from apskshape.modem import Receiver, Transmitter, air
from apskshape.modem.channel import Channel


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


@pytest.mark.parametrize("name", ["dvbs2x-16apsk-26_45-short", "dvbs2x-16apsk-3_5-short"])
def test_without_pilots_the_headers_give_the_frequency_that_the_data_hides(name):
    """At these rates the noise all but drowns the harmonics of the points."""
    mode, frames = preset(name), 40
    data = np.random.default_rng(1).bytes(frames * air.air_mode(mode).payload_bytes)
    arrived = 0
    for seed in (2, 3, 5):
        sender, receiver = Transmitter(mode, pilots="off", container=1), Receiver()
        channel = Channel(
            standard.reference_esn0_db(name) + 1,
            profile="cheap",
            amplitude=sender.amplitude,
            seed=seed,
            phase_walk_rad_per_symbol=0.001,
        )
        for heard in channel.stream([*sender.send(data), *sender.finish()]):
            receiver.push(heard)
        receiver.finish()
        arrived += receiver.status()["good_frames"]
    assert arrived >= 0.9 * 3 * frames
