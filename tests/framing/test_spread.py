"""The frame with spread pilots, against what docs/waveform.md says of it."""

import io
import warnings

import numpy as np
import pytest
from air import dtv_signal, random_bytes, transport_packets
from gnuradio import apskshape
from helpers import ROOT, noisy, preset, through
from own_frames import code_bits, data_of, framed, shaped, spread_frame

from apskshape import modem
from apskshape.coding import presets
from apskshape.modem import air
from apskshape.modem.channel import impair

SHORT = preset("shaped32-2_3-short")
TINY = apskshape.Mode.load(ROOT / "tests" / "released" / "mode-v1.json")
TINY_NUMBER = 96 + int(TINY.fingerprint[:2], 16) % 32


def spread_length(symbols):
    return 160 + symbols + np.ceil((symbols - 16) / 31)


def blocks_length(symbols):
    return 154 + symbols + 36 * np.ceil(symbols / 1440)


def users_number(mode):
    first, second = bytes.fromhex(mode.fingerprint)[:2]
    return 512 + (first + 256 * second) % 512


@pytest.mark.parametrize(
    ("mode", "number"),
    [(SHORT, 2), (preset("shaped16-3_4"), 3), (preset("shaped-r3.0"), 9), (TINY, TINY_NUMBER)],
    ids=lambda value: getattr(value, "name", None),
)
def test_the_framer_sends_the_frame_that_the_page_specifies(mode, number):
    np.testing.assert_allclose(
        framed(mode, "spread"), spread_frame(number, data_of(mode)), atol=1e-6
    )


@pytest.mark.parametrize("mode", [SHORT, preset("shaped-r3.0")], ids=lambda mode: mode.name)
def test_the_whole_transmitter_sends_that_frame_too(mode):
    sent = modem.modulate(random_bytes(40), mode, amplitude=0.25, container=1, pilots="spread")
    number = air.air_mode(mode).identity.number
    np.testing.assert_allclose(sent, shaped(spread_frame(number, data_of(mode))), atol=1e-5)


def test_a_users_mode_has_one_number_from_the_transmitter_and_another_from_the_stages():
    whole = modem.modulate(random_bytes(40), TINY, container=1, pilots="spread")
    for signal, number in [
        (whole, users_number(TINY)),
        (shaped(framed(TINY, "spread")), TINY_NUMBER),
    ]:
        (header,) = modem.find_headers(signal)
        assert header.identity.number == number
        receiver = modem.Receiver(modes=TINY)
        (segment,) = receiver.push(signal) + receiver.finish()
        assert segment.data == random_bytes(40).tobytes()


def test_it_is_at_most_1_percent_longer_than_with_pilot_blocks():
    own = [preset(name) for name in presets.OURS]
    for mode in [*own, TINY]:
        layouts = map(air.pilot_layout, ("blocks", "spread"))
        lengths = list(map(air.air_mode(mode).frame_symbols_with, layouts))
        assert lengths == [blocks_length(mode.symbols), spread_length(mode.symbols)]
    every_length = np.arange(720 // 5, 65537)
    assert (spread_length(every_length) / blocks_length(every_length)).max() <= 1.01


def test_the_codes_of_any_two_words_differ_in_56_bits():
    # The code is linear, so the least distance is the least weight.
    assert min(code_bits(word).sum() for word in range(1, 4096)) == 56


@pytest.mark.parametrize("version", [2, 3])
def test_a_later_version_is_named_and_not_decoded(version):
    receiver = modem.Receiver()
    signal = shaped(spread_frame(1024 * version + 2, data_of(SHORT)))
    assert receiver.push(signal) + receiver.finish() == []
    status = receiver.status()
    assert (status["mode"], status["foreign_frames"]) == ("a newer frame format", 1)


def test_a_header_can_name_any_number():
    numbers = [0, 127, 128, 511, 512, 1023, *(1 << bit for bit in range(10))]
    signal = shaped(np.concatenate([spread_frame(number, data_of(TINY)) for number in numbers]))
    tags = [header.identity.tag for header in modem.find_headers(noisy(signal, 0.01))]
    assert tags == [number + (128 if number < 128 else 1024) for number in numbers]


@pytest.mark.parametrize("esn0_db", [3, 30])
def test_neither_format_is_taken_for_the_other(esn0_db):
    standard = through(transport_packets(160), *dtv_signal("dvbs2-16apsk-3_4-short")).data
    spread = modem.modulate(random_bytes(20_000), SHORT, pilots="spread", stream_id=1)
    for signal, expected in [(standard, ("blocks", "dvbs2")), (spread, ("spread", "own"))]:
        headers = modem.find_headers(impair(signal, esn0_db, offset_symbol_rates=0.07))
        assert len(headers) >= 15
        assert {(h.pilots.name, h.identity.family.name) for h in headers} == {expected}


def test_no_part_of_the_header_looks_like_the_start_of_a_dvbs2_frame():
    start = framed(preset("dvbs2-16apsk-3_4-short"), None)[:26]  # which DVB-S2X has too
    for word in range(1024):
        likeness = np.abs(np.correlate(spread_frame(word, np.zeros(0, complex)), start)) / 26
        assert likeness.max() < 0.75


def test_one_link_carries_more_users_modes_than_pilot_blocks_can_name():
    drawn = (TINY.replace(outer=None, seed=seed, name=f"mine-{seed}") for seed in range(50))
    modes = list({users_number(mode): mode for mode in drawn}.values())
    assert len(modes) > 40
    data = random_bytes(len(modes) * air.air_mode(TINY).payload_bytes).tobytes()
    with warnings.catch_warnings(action="ignore"):  # that some share a number with pilot blocks
        receiver = modem.Receiver(modes=modes)
    whole = modem.Reassembler(out := io.BytesIO())
    for segment in receiver.push(modem.modulate(data, modes, pilots="spread")) + receiver.finish():
        whole.add(segment)
    whole.finish()
    assert (whole.verified, out.getvalue()) == (True, data)
    with pytest.raises(ValueError, match="share the header number"):
        modem.Transmitter(modes, pilots="blocks")
