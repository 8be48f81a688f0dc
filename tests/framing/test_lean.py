"""Lean pilots, and frames too long for DVB-S2's baseband header, as docs/waveform.md has them."""

import numpy as np
import pytest
from air import random_bytes, transport_packets
from gnuradio import apskshape
from helpers import preset, through
from own_frames import data_of, framed, shaped, spread_frame

from apskshape import _native, modem
from apskshape.modem import air
from apskshape.modem.channel import impair
from apskshape.modem.thresholds import thresholds_db

LONG, RUNG = preset("shaped3-r6.00"), preset("shaped3-r3.00-short")
SHORT = preset("shaped32-2_3-short")


def received(signal, **options):
    receiver = modem.Receiver(**options)
    return receiver.push(signal) + receiver.finish()


def test_lean_pilots_are_version_1_for_any_mode_of_ours():
    expected = spread_frame(1024 + 2, data_of(SHORT), 112, 127)
    np.testing.assert_allclose(framed(SHORT, "lean"), expected, atol=1e-6)
    (segment,) = received(shaped(expected))
    assert segment.data == random_bytes(40).tobytes()


@pytest.mark.parametrize(("pilots", "word", "step"), [(None, 1024, 128), ("spread", 2048, 32)])
def test_no_frame_of_the_third_ladder_has_the_version_that_earlier_releases_read(
    pilots, word, step
):
    frame, number = framed(RUNG, pilots), air.air_mode(RUNG).identity.number
    np.testing.assert_allclose(
        frame[:160], spread_frame(word + number, np.zeros(0, complex)), atol=1e-6
    )
    assert len(frame) == 160 + RUNG.symbols + RUNG.symbols // (step - 1)
    (header,) = modem.find_headers(shaped(frame))
    assert (header.pilots.name, header.identity.number) == (pilots or "lean", number)


def test_pilots_that_a_mode_cannot_have_are_refused():
    with pytest.raises(ValueError, match="use lean or spread"):
        modem.Transmitter(RUNG, pilots="blocks")
    with pytest.raises(ValueError, match="has no lean pilots"):
        modem.Transmitter(preset("dvbs2-qpsk-1_2"), pilots="lean")


@pytest.mark.parametrize("size", [8191 - 19, 8192 - 19, 20_000])
def test_a_long_data_field_is_counted_in_bytes(size):
    frame = through(random_bytes(size), apskshape.baseband_framer(LONG)).data.tobytes()
    is_long = size + 19 > 8191
    assert int.from_bytes(frame[4:6]) == (size + 19) * (1 if is_long else 8)
    assert frame[9] == _native.crc8(frame[:9]) ^ (0x80 if is_long else 0)
    (segment,) = received(modem.modulate(frame, LONG, payload="bbframes"))
    assert segment.data == random_bytes(size).tobytes()


def test_packets_may_start_late_in_a_long_frame():
    pdus = [random_bytes(size).tobytes() for size in (24_000 + 15_000, 5, 30_000, 188)]
    sender = modem.Transmitter(LONG, payload="pdus")
    pieces = [piece for pdu in pdus for piece in sender.send(pdu)] + list(sender.finish())
    assert [pdu for segment in received(np.concatenate(pieces)) for pdu in segment.pdus] == pdus
    packets = transport_packets(300).tobytes()
    segments = received(modem.modulate(packets, LONG, payload="ts"))
    assert b"".join(segment.data for segment in segments) == packets


@pytest.mark.parametrize(
    ("name", "margin_db"), [("shaped3-r0.50", 0.3), ("shaped3-r4.00", 0.15), ("shaped3-r6.50", 0.3)]
)
def test_a_rung_crosses_cheap_radios_just_over_its_threshold(name, margin_db):
    mode = preset(name)
    data = random_bytes(3 * air.air_mode(mode).payload_bytes - 100).tobytes()
    signal = impair(modem.modulate(data, mode), thresholds_db()[name] + margin_db, profile="cheap")
    assert b"".join(segment.data for segment in received(signal)) == data


def test_a_users_matched_mode_has_lean_pilots_unless_asked():
    mine = RUNG.at_rate(3.1)
    for pilots in (None, "spread", "blocks"):
        signal = modem.modulate(b"mine", mine, pilots=pilots)
        assert modem.find_headers(signal)[0].pilots.name == (pilots or "lean")
        assert [segment.data for segment in received(signal, modes=mine)] == [b"mine"]
