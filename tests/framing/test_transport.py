"""Transport streams: finding their packets, and noticing every lost frame."""

import numpy as np
import pytest
from air import baseband_signal, crc8, packets_with_headers
from helpers import preset
from hypothesis import given
from hypothesis import strategies as st

from apskshape import modem
from apskshape.modem import air

MODE = preset("dvbs2-16apsk-3_4-short")
SAMPLES = 2 * air.air_mode(MODE).frame_symbols


def receive(samples, **options):
    receiver = modem.Receiver(**options)
    data = b"".join(part.data for part in receiver.push(samples) + receiver.finish())
    return [data[i : i + 188] for i in range(0, len(data), 188)], receiver.status()


def carried(data, piece=10**9):
    sender = modem.Transmitter(MODE, payload="ts")
    parts = [x for i in range(0, len(data), piece) for x in sender.send(data[i : i + piece])]
    return receive(np.concatenate([*parts, *sender.finish()]))[0], sender.skipped_bytes()


def spaced(packets, stride, seed=0):
    extra = np.random.default_rng(seed).integers(0, 256, (len(packets), stride - 188), np.uint8)
    return np.c_[extra, packets] if stride == 192 else np.c_[packets, extra]


def listed(packets):
    return [packet.tobytes() for packet in packets]


STRIDES = st.sampled_from([188, 192, 204, 208])


@given(STRIDES, st.integers(1, 40), st.integers(1, 3000), st.integers(0, 999))
def test_every_packet_is_carried_at_any_stride(stride, count, piece, seed):
    packets = packets_with_headers(count, seed)
    assert carried(spaced(packets, stride, seed).tobytes(), piece) == (listed(packets), 0)


@pytest.mark.parametrize("start", [0, 1, 3, 77])
@pytest.mark.parametrize(
    ("stride", "column"), [(192, 0), (192, 1), (192, 6), (188, 2), (188, 90), (204, 200)]
)
def test_a_column_of_0x47_is_not_taken_for_the_sync_byte(stride, column, start):
    stream = spaced(packets_with_headers(30), stride)
    stream[:, column] = 0x47
    packets = stream[:, 4:] if stride == 192 else stream[:, :188]
    assert carried(stream.tobytes()[start:])[0] in (listed(packets), listed(packets[1:]))


@given(STRIDES, st.integers(2000, 6000), st.integers(1, 900), st.booleans())
def test_damage_never_makes_a_packet_that_was_not_sent(stride, at, length, inserted):
    packets = packets_with_headers(50, at)
    data = spaced(packets, stride).tobytes()
    length += length % stride == 0  # a cut of whole strides leaves no trace
    junk = np.random.default_rng(at).bytes(length).replace(b"G", b"g")
    got, skipped = carried(data[:at] + (junk + data[at:] if inserted else data[at + length :]))
    assert set(got) <= set(listed(packets))
    assert len(got) >= 50 - 2 - length // stride
    assert skipped > 0


def whole_packet_frames(packets, per_frame=7):
    """As some transmitters make them: no packet spans two frames."""
    frames, crc = [], 0
    for group in packets.reshape(-1, per_frame, 188):
        field = b""
        for packet in group:
            field, crc = field + bytes([crc]) + packet[1:].tobytes(), crc8(packet[1:])
        header = bytes([0xF2, 0, 5, 0xE0, *(8 * len(field)).to_bytes(2), 0x47, 0, 0])
        frames.append(header + bytes([crc8(np.frombuffer(header, np.uint8))]) + field)
    return frames


@pytest.mark.parametrize("kept", [range(8), [0, 1, 2, 6, 7], [0, 2, 3], [0, 1, 1, 2], [0, 1, 0, 1]])
def test_a_break_between_frames_of_whole_packets_is_noticed(kept):
    frames = whole_packet_frames(packets_with_headers(56))
    got, status = receive(baseband_signal([frames[i] for i in kept], MODE))
    assert len(got) == 7 * len(kept)
    assert status["lost_frames"] == (kept != range(8))


def test_frames_of_equal_packets_are_missed_by_the_time_that_passed():
    frames = whole_packet_frames(np.tile(packets_with_headers(1), (70, 1)))
    signal = baseband_signal(frames, MODE)
    signal[4 * SAMPLES + 24 : 7 * SAMPLES] = 0
    assert receive(signal)[1]["lost_frames"] == 3


def test_frames_in_an_unknown_mode_are_lost_frames():
    own, packets = MODE.replace(gamma=2.6, name="mine"), packets_with_headers(60)
    got, status = receive(modem.modulate(packets, [MODE, MODE, own], payload="ts"))
    assert set(got) < set(listed(packets))
    assert (status["foreign_frames"], status["lost_frames"]) == (2, 2)


@pytest.mark.parametrize("pause", [0, 1234, 3 * SAMPLES])
def test_a_second_transmission_is_no_loss(pause):
    first, second = packets_with_headers(20), packets_with_headers(9, 1)
    a, b = (modem.modulate(packets, MODE, payload="ts") for packets in (first, second))
    got, status = receive(np.r_[a, np.zeros(pause, "c8"), b])
    assert (got, status["lost_frames"]) == (listed(first) + listed(second), 0)
