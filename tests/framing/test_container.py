"""Container version 2, mode identities, and the count of lost frames."""

import hashlib
import zlib

import numpy as np
import pytest
from air import crc8, random_bytes, split_frames
from gnuradio import apskshape
from helpers import PRESET_SAMPLE, ROOT, preset, through
from hypothesis import given
from hypothesis import strategies as st

from apskshape import _native, modem
from apskshape.modem import air

SHORT, LONG = preset("shaped32-2_3-short"), preset("shaped32-2_3")
PAYLOAD = air.air_mode(SHORT).payload_bytes
STORED = ROOT / "tests" / "released"


def receive(samples, **options):
    receiver = modem.Receiver(**options)
    return receiver.push(samples) + receiver.finish(), receiver.status()


def test_version_2_is_as_the_waveform_page_says():
    data = random_bytes(PAYLOAD + 5)
    frames = through(data, apskshape.baseband_framer(SHORT, container=2)).data.reshape(2, -1)
    field = frames[0, 10:17].tobytes() + (1).to_bytes(2) + (2**47 + PAYLOAD).to_bytes(6)
    field += data[PAYLOAD:].tobytes() + hashlib.sha256(data).digest()
    field += zlib.crc32(field).to_bytes(4)
    header = bytes([0x62, 0, 0, 0, *(8 * len(field)).to_bytes(2), 0xC3, 0xFF, 0xFF])
    expected = header + bytes([crc8(np.frombuffer(header, np.uint8))]) + field
    assert frames[1].tobytes() == expected.ljust(frames.shape[1], b"\0")


@given(st.integers(0, 200) | st.integers(PAYLOAD - 34, PAYLOAD + 2) | st.integers(0, 3 * PAYLOAD))
def test_any_length_comes_back_with_its_sha256(length):
    data = random_bytes(length, length).tobytes()
    segments, _ = receive(modem.modulate(data, SHORT))
    assert b"".join(part.data for part in segments) == data
    assert [part.digest for part in segments if part.last] == [hashlib.sha256(data).digest()]
    assert segments[-1].last


def test_each_transmission_has_its_own_number():
    sender = modem.Transmitter(SHORT, stream_id=77)
    signal = [x for _ in range(3) for x in (*sender.send(b"same"), *sender.finish())]
    numbers = [part.stream for part in receive(np.concatenate(signal))[0]]
    assert (numbers[0], len(set(numbers))) == (77, 3)


@pytest.mark.parametrize("container", [1, 2])
@given(st.lists(st.integers(0, 2), min_size=1, max_size=12), st.sets(st.integers(0, 11)))
def test_lost_frames_are_those_missing_between_a_stations_own(container, turns, unheard):
    stations = [
        split_frames(random_bytes(12 * PAYLOAD, seed), SHORT, container=container)
        for seed in range(3)
    ]
    sent = [(station, turns[:i].count(station)) for i, station in enumerate(turns)]
    heard = [frame for i, frame in enumerate(sent) if i not in unheard] or sent
    segments, status = receive(np.concatenate([stations[s][n] for s, n in heard]))
    numbers = [[n for s, n in heard if s == station] for station in range(3)]
    assert len(segments) == len(heard)
    assert status["lost_frames"] == sum(n[-1] - n[0] + 1 - len(n) for n in numbers if n)


def test_a_failed_frame_counts_once_though_another_station_comes_between():
    a, b = (split_frames(random_bytes(3 * PAYLOAD, seed), SHORT) for seed in range(2))
    a[1][2000:6000] = 0
    _, status = receive(np.concatenate([a[0], a[1], b[0], a[2], b[1]]))
    assert (status["good_frames"], status["failed_frames"], status["lost_frames"]) == (4, 1, 1)


@pytest.mark.parametrize("container", [1, 2])
def test_a_repeat_in_larger_frames_loses_nothing(container):
    data, options = random_bytes(20 * PAYLOAD), {"container": container, "stream_id": 5}
    small, large = (split_frames(data, m, **options) for m in (SHORT, [SHORT, LONG, LONG, LONG]))
    assert receive(np.concatenate(small[:9] + large[3:]))[1]["lost_frames"] == 0


def test_pdus_that_span_frames_survive_another_station_between_them():
    pdus, frames = [random_bytes(3 * PAYLOAD - 99, seed).tobytes() for seed in range(2)], []
    for pdu in pdus:
        sender = modem.Transmitter(SHORT, payload="pdus")
        signal = np.concatenate([*sender.send(pdu), *sender.pause()])[24:]
        frames.append(np.split(signal[: 6 * air.air_mode(SHORT).frame_symbols], 3))
    segments, status = receive(
        np.concatenate([f for pair in zip(*frames, strict=True) for f in pair])
    )
    assert ([pdu for part in segments for pdu in part.pdus], status["lost_frames"]) == (pdus, 0)


def test_identities_of_different_families_differ_and_released_tags_stay():
    own, standard = _native.ModeFamily.own, _native.ModeFamily.dvbs2
    every = [_native.AirId(own, n) for n in range(1024)]
    every += [_native.AirId(standard, n) for n in range(256)]
    assert len({identity.tag for identity in every}) == len(every)
    assert all(_native.AirId.from_tag(identity.tag) == identity for identity in every)
    tags = [air.air_mode(preset(name)).id for name in ("shaped-r3.0", "dvbs2-16apsk-3_4")]
    assert tags == [137, 77]


@pytest.mark.parametrize("name", PRESET_SAMPLE)
def test_a_preset_is_itself_under_any_name(name):
    assert air.air_mode(preset(name).replace(name="copy")).id == air.air_mode(preset(name)).id
    assert not 224 <= air.air_mode(preset(name)).id < 256


def test_a_renamed_preset_needs_no_file_and_its_stored_signals_still_decode():
    copy = SHORT.replace(name="copy")
    assert receive(modem.modulate(b"new", copy))[0][0].data == b"new"
    stored = np.fromfile(STORED / "renamed-preset.cs8", np.int8).astype("f4").view("c8")
    assert receive(stored, modes=[copy])[0][0].data == b"Sent under a user's number."
