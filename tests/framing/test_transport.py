"""Transport streams: finding their packets, and noticing every lost frame."""

import numpy as np
import pytest
from adaptation import TRANSPORT, frame, transport_frames
from air import baseband_signal, crc8, packets_with_headers, random_bytes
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


@pytest.mark.parametrize("kept", [range(8), [0, 1, 2, 6, 7], [0, 2, 3], [1, 2, 0]])
def test_a_break_between_frames_of_whole_packets_is_noticed(kept):
    frames = whole_packet_frames(packets_with_headers(56))
    got, status = receive(baseband_signal([frames[i] for i in kept], MODE))
    assert len(got) == 7 * len(kept)
    assert status["lost_frames"] == (kept != range(8))


@pytest.mark.parametrize("heard", [[0, 1, 1, 2], [0, 1, 0, 1, 2], [0, 1, 2, 1]])
def test_frames_that_are_heard_twice_come_out_once(heard):
    frames = whole_packet_frames(packets := packets_with_headers(21))
    got, status = receive(baseband_signal([frames[i] for i in heard], MODE))
    assert got == listed(packets)
    assert (status["lost_frames"], status["repeated_frames"]) == (0, len(heard) - 3)


def test_a_stream_that_goes_round_in_a_loop_has_no_frames_heard_twice():
    frames = whole_packet_frames(np.tile(packets_with_headers(21), (3, 1)))
    got, status = receive(baseband_signal(frames[:7] + frames[8:], MODE))
    assert (len(got), status["lost_frames"], status["repeated_frames"]) == (56, 1, 0)


def frames_with_crc_after(packets, per_frame, field_bytes):
    bodies = [packet[1:].tobytes() + bytes([crc8(packet[1:])]) for packet in packets]
    fields = [b"".join(bodies[i : i + per_frame]) for i in range(0, len(bodies), per_frame)]
    return [frame(each.ljust(field_bytes, b"\0"), TRANSPORT, packet_bytes=188) for each in fields]


@given(st.integers(1, 7), st.integers(4, 130), st.sampled_from([0, 1, 0x41]), st.integers(0, 999))
def test_packets_with_their_crc_after_them_are_read(per_frame, zeros, pid_high, seed):
    packets = packets_with_headers(15, seed)
    packets[:, 1:3] = pid_high, 0x31
    field_bytes = 188 * per_frame + (0 if per_frame > 1 and seed % 2 else zeros)
    signal = baseband_signal(frames_with_crc_after(packets, per_frame, field_bytes), MODE)
    got, status = receive(signal)
    assert (got, status["lost_frames"], status["bad_packets"]) == (listed(packets), 0, 0)


@given(st.integers(0, 29), st.integers(0, 186), st.booleans())
def test_a_packet_that_fails_its_crc_is_the_only_one_lost(index, byte, crc_after):
    packets, field = packets_with_headers(31), 188 * 7 + (0 if crc_after else 50)
    if crc_after:
        frames, at = frames_with_crc_after(packets, 7, field), 188 * index + byte
    else:
        frames, at = transport_frames(listed(packets), field), 188 * index + byte + 1
    frames[at // field] = damaged = bytearray(frames[at // field])
    damaged[10 + at % field] ^= 4
    got, status = receive(baseband_signal(frames, MODE))
    assert got == listed(np.delete(packets, index, 0))
    assert (status["lost_frames"], status["bad_packets"]) == (0, 1)


def test_packets_with_no_crc_in_any_known_place_come_only_as_whole_frames():
    frames = [
        frame(random_bytes(1316, seed).tobytes(), TRANSPORT, packet_bytes=188) for seed in (1, 2)
    ]
    got, status = receive(signal := baseband_signal(frames, MODE))
    assert (got, status["foreign_frames"]) == ([], 2)
    assert b"".join(receive(signal, bbframes=True)[0]) == b"".join(frames)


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
