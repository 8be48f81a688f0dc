"""Several input streams, time stamps, deleted null packets, and whole baseband frames."""

import itertools

import adaptation
import numpy as np
import pytest
from adaptation import NULL_PACKET, transport_frames
from air import baseband_signal, dtv_symbols, packets_with_headers, random_bytes
from gnuradio import apskshape
from helpers import preset, through
from hypothesis import given
from hypothesis import strategies as st

from apskshape import modem
from apskshape.modem import air
from apskshape.modem.bbframes import Splitter

NAME = "dvbs2-16apsk-3_4-short"
MODE = preset(NAME)
FIELD = air.air_mode(MODE).payload_bytes + 19


def packets(count, seed=0):
    return [packet.tobytes() for packet in packets_with_headers(count, seed)]


def receive(signal, **options):
    receiver = modem.Receiver(**options)
    parts = [part.data for part in receiver.push(signal) + receiver.finish()]
    return parts, receiver


def deframe(frames, **options):
    starts = itertools.accumulate(map(len, frames), initial=0)
    tags = [(start, "packet_len", len(frame)) for start, frame in zip(starts, frames, strict=False)]
    data = np.frombuffer(b"".join(frames), np.uint8)
    return through(data, apskshape.baseband_deframer(**options), tags=tags).data.tobytes()


def mixed(*streams):
    return [frame for turn in itertools.zip_longest(*streams) for frame in turn if frame]


def test_the_reference_adapter_agrees_with_dtv():
    sent = packets(30)
    theirs = through(np.frombuffer(b"".join(sent), np.uint8), dtv_symbols(NAME, rolloff=0.35)[0])
    for ours, frame in zip(
        transport_frames(sent, FIELD), np.packbits(theirs.data).reshape(3, -1), strict=False
    ):
        assert ours[0] | 0x10 == frame[0]  # dtv says CCM, which changes the header's CRC too
        assert ours[1:9] + ours[10:] == np.delete(frame, [0, 9]).tobytes()


@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 2, 254, 255, 256, 600]), min_size=1, max_size=12),
    st.sampled_from([0, 2, 3]),
    st.booleans(),
    st.one_of(st.integers(60, FIELD), st.sampled_from([188, 189, 192, 382])),
    st.sampled_from([None, 0, 200]),
)
def test_a_transport_stream_comes_back_as_it_was(nulls, issy_bytes, delete, field, stream):
    runs = zip(nulls, packets(len(nulls)), strict=True)
    sent = [p for n, useful in runs for p in [NULL_PACKET] * (n if delete else n % 3) + [useful]]
    assert deframe(transport_frames(sent, field, stream, issy_bytes, delete)) == b"".join(sent)


@pytest.mark.parametrize(("issy_bytes", "delete"), [(0, True), (2, False), (3, True)])
def test_time_stamps_and_deleted_nulls_pass_the_receivers_checks(issy_bytes, delete):
    sent = [p for useful in packets(30) for p in (NULL_PACKET, useful)]
    frames = transport_frames(sent, FIELD, None, issy_bytes, delete)
    parts, receiver = receive(baseband_signal(frames, MODE))
    assert (b"".join(parts), receiver.status()["lost_frames"]) == (b"".join(sent), 0)


@given(st.sets(st.integers(0, 11), max_size=4), st.integers(100, 700), st.sampled_from([None, 4]))
def test_a_loss_never_makes_a_packet_that_was_not_sent(lost, field, stream):
    sent = packets(40)
    frames = transport_frames(sent, field, stream, 3, True)
    got = deframe([frame for i, frame in enumerate(frames) if i not in lost], stream=stream)
    spans = [set(range(192 * i // field, (192 * i + 191) // field + 1)) for i in range(40)]
    got_packets = {got[i : i + 188] for i in range(0, len(got), 188)}
    assert got_packets == {p for p, span in zip(sent, spans, strict=True) if not span & lost}


STREAMS = {7: packets(40, 1), 3: packets(25, 2)}
GENERIC = [adaptation.frame(random_bytes(500, seed).tobytes(), stream=9) for seed in range(3)]
MULTIPLEX = mixed(
    GENERIC, transport_frames(STREAMS[7], FIELD, 7), transport_frames(STREAMS[3], 900, 3, 2, True)
)


@pytest.mark.parametrize(("asked", "taken"), [(3, 3), (7, 7), (None, 7), (5, None)])
def test_one_of_several_streams_is_taken_and_all_are_listed(asked, taken):
    expected = b"".join(STREAMS.get(taken, []))
    parts, receiver = receive(baseband_signal(MULTIPLEX, MODE), stream=asked)
    assert b"".join(parts) == deframe(MULTIPLEX, stream=asked) == expected
    assert receiver.status()["lost_frames"] == receiver.status()["foreign_frames"] == 0
    assert [
        (s["number"], s["content"][:7], s["frames"], s["taken"]) for s in receiver.streams()
    ] == [
        (3, "transpo", 6, taken == 3),
        (7, "transpo", 6, taken == 7),
        (9, "generic", 3, False),
    ]


@pytest.mark.parametrize(("stream", "breaks"), [(3, 0), (7, 1)])
def test_a_failed_frame_costs_only_its_own_stream(stream, breaks):
    signal, length = baseband_signal(MULTIPLEX, MODE), 2 * air.air_mode(MODE).frame_symbols
    signal[4 * length + 1000 : 5 * length - 1000] *= np.resize([1, 1j, 1j, -1, 1], length - 2000)
    parts, receiver = receive(signal, stream=stream)
    assert receiver.status()["lost_frames"] == 1
    assert (b"".join(parts) == b"".join(STREAMS[stream])) == (not breaks)
    assert sum(each["breaks"] for each in receiver.streams()) == breaks


def test_the_receiver_block_takes_a_stream():
    block = apskshape.receiver(stream=3)
    assert through(baseband_signal(MULTIPLEX, MODE), block).data.tobytes() == b"".join(STREAMS[3])
    assert [stream["number"] for stream in block.streams()] == [3, 7, 9]


def test_whole_frames_go_out_and_come_back_unchanged():
    signal = modem.modulate(b"".join(MULTIPLEX), MODE, payload="bbframes")
    np.testing.assert_allclose(signal, baseband_signal(MULTIPLEX, MODE), atol=1e-6)
    assert receive(signal, bbframes=True)[0] == MULTIPLEX
    assert receive(signal, bbframes=True, stream=9)[0] == GENERIC


@given(
    st.lists(st.tuples(st.integers(1, 600), st.integers(0, 40)), min_size=1, max_size=8),
    st.sampled_from([(adaptation.CONTINUOUS, None), (adaptation.PACKETIZED, 0)]),
    st.integers(1, 700),
)
def test_frames_are_found_with_any_padding_however_the_input_is_cut(shapes, kind, piece):
    """A header of the second kind begins with zeros, as padding does."""
    frames = [
        adaptation.frame(
            random_bytes(size, size).tobytes(), *kind, packet_bytes=0 if kind[0] else 64
        )
        for size, _ in shapes
    ]
    data = b"".join(frame + bytes(zeros) for frame, (_, zeros) in zip(frames, shapes, strict=True))
    splitter = Splitter()
    got = [f for at in range(0, len(data), piece) for f in splitter.feed(data[at : at + piece])]
    splitter.finish()
    assert got == frames


def test_the_ccm_flag_holds_only_while_a_transport_stream_keeps_its_mode():
    def flags(signal):
        return [frame[0] & 0x10 != 0 for frame in receive(signal, bbframes=True)[0]]

    data, other = b"".join(packets(20)), preset("dvbs2-16apsk-2_3-short")
    assert flags(modem.modulate(data, [MODE, MODE], payload="ts")) == [True] * 3
    assert flags(modem.modulate(data, [MODE, other], payload="ts")) == [False] * 3
    sender = modem.Transmitter(MODE, payload="ts")
    parts = [*sender.send(data[:2000])]
    sender.set_mode(other)
    parts += [*sender.send(data[2000:]), *sender.finish()]
    assert flags(np.concatenate(parts)) == [True, False, False]


@pytest.mark.parametrize("stream", [-1, 256, 1.5, "3"])
def test_a_stream_number_out_of_range_is_refused(stream):
    for make in (modem.Receiver, apskshape.baseband_deframer):
        with pytest.raises(ValueError, match="stream is"):
            make(stream=stream)


def test_the_blocks_say_where_ready_frames_go():
    for make in (apskshape.transmitter, apskshape.baseband_framer):
        with pytest.raises(ValueError, match="physical_framer"):
            make(MODE, payload="bbframes")
