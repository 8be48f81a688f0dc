import zlib

import numpy as np
import pmt
import pytest
from air import crc8, dtv_symbols, random_bytes, transport_packets
from gnuradio import apskshape, blocks, dtv, gr
from helpers import Sink, messages, preset, source, through
from hypothesis import given
from hypothesis import strategies as st

from apskshape import _native
from apskshape.modem import air

SHORT = preset("shaped32-2_3-short")
PAYLOAD = air.air_mode(SHORT).payload_bytes


@given(
    st.sampled_from([(90, 12), (2047, 12), (2048, 12), (5400, 10), (8191, 8)]),
    st.integers(0, 16),
    st.integers(0, 999),
)
def test_bch_corrects_up_to_its_limit_and_refuses_more(shape, errors, seed):
    size, limit = shape
    code, rng = _native.BchCode(size, limit), np.random.default_rng(seed)
    message = rng.bytes(code.message_bytes)
    bits = np.unpackbits(np.frombuffer(code.encode(message), np.uint8))
    bits[[0, -1, *rng.choice(np.arange(1, 8 * size - 1), 14, replace=False)][:errors]] ^= 1
    assert code.decode(np.packbits(bits).tobytes()) == (message if errors <= limit else None)


def test_the_container_is_as_the_waveform_page_says():
    data = random_bytes(PAYLOAD + 5)
    frames = through(data, apskshape.baseband_framer(SHORT)).data.reshape(2, -1)
    stream = (zlib.crc32(data[:PAYLOAD]) + 130).to_bytes(4)
    field = stream + (1).to_bytes(4) + PAYLOAD.to_bytes(6) + b"\1" + data[PAYLOAD:].tobytes()
    field += zlib.crc32(field).to_bytes(4)
    header = bytes([0x62, 0, 0, 0, 0, 8 * len(field), 0xC1, 0xFF, 0xFF])
    expected = header + bytes([crc8(np.frombuffer(header, np.uint8))]) + field
    assert frames[1].tobytes() == expected.ljust(frames.shape[1], b"\0")


def test_the_extended_header_is_as_the_waveform_page_says():
    """The extension is the standard's own PLS code, under the standard's scrambling."""
    ours = through(
        random_bytes(9), apskshape.baseband_framer(SHORT), apskshape.physical_framer()
    ).data
    assert len(ours) == 154 + 3600 + 3 * 36
    dummy = through(
        random_bytes(9), apskshape.baseband_framer(SHORT), apskshape.physical_framer(lead_in=1)
    ).data[:3330]
    pilot = (1 + 1j) / np.sqrt(2)
    plain = ours[:3330] / np.r_[np.ones(90), dummy[90:] / pilot]
    np.testing.assert_allclose(plain[154 + 1440 :][:36], pilot, atol=1e-6)

    def code(value):
        rows = [0x55555555, 0x33333333, 0x0F0F0F0F, 0x00FF00FF, 0x0000FFFF, 0xFFFFFFFF]
        word = np.bitwise_xor.reduce([row * (value >> (6 - i) & 1) for i, row in enumerate(rows)])
        pairs = "".join(bit + str(int(bit) ^ value & 1) for bit in f"{word:032b}")
        return f"{int(pairs, 2) ^ 0x719D83C953422DFA:064b}"

    bits = np.array(list(f"{0x18D2E82:026b}" + code(117) + code(2)), int)
    np.testing.assert_allclose(
        plain[:154], (1 - 2 * bits) * pilot * np.tile([1, 1j], 77), atol=1e-6
    )


@given(st.one_of(st.integers(0, 3 * PAYLOAD), st.sampled_from([0, PAYLOAD, 2 * PAYLOAD])))
def test_any_length_comes_back_exactly(length):
    data, segments = random_bytes(length), []
    deframer = apskshape.baseband_deframer(on_segment=segments.append)
    np.testing.assert_array_equal(
        through(data, apskshape.baseband_framer(SHORT), deframer).data, data
    )
    assert [segment.last for segment in segments] == [False] * (max(0, length - 1) // PAYLOAD) + [
        True
    ]


def deframe_without(frames, lost):
    """Deframes all but the lost frames of a Sink. Returns the output, the PDUs and the status."""
    pieces = [frames.data[start : start + size] for start, size in frames.tags("packet_len")]
    kept = [piece for i, piece in enumerate(pieces) if i not in lost]
    starts = np.cumsum([0, *map(len, kept)]).tolist()
    tags = [(start, "packet_len", len(piece)) for start, piece in zip(starts, kept, strict=False)]
    graph, board, store = gr.top_block(), apskshape.StatusBoard(), blocks.message_debug()
    deframer = apskshape.baseband_deframer(board)
    graph.connect(source(np.concatenate(kept), tags), deframer)
    graph.msg_connect(deframer, "pdus", store, "store")
    sink = Sink(graph, deframer)
    graph.run()
    pdus = [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in messages(store)]
    return sink, pdus, board.read()


def test_a_byte_stream_says_where_it_resumes():
    data = random_bytes(6 * PAYLOAD)
    sink, _, status = deframe_without(through(data, apskshape.baseband_framer(SHORT)), {0, 2, 3})
    np.testing.assert_array_equal(sink.data, data.reshape(6, -1)[[1, 4, 5]].ravel())
    assert sink.tags("stream_offset") == [(0, PAYLOAD), (PAYLOAD, 4 * PAYLOAD)]
    assert status["missed_frames"] == status["lost_frames"] == 2  # it joined at frame 1


@given(st.sets(st.integers(0, 8), max_size=4))
def test_only_the_packets_that_touch_a_lost_frame_are_lost(lost):
    packets, field = transport_packets(70), PAYLOAD + 19
    sink, _, _ = deframe_without(through(packets, apskshape.baseband_framer(SHORT, "ts")), lost)
    spared = [i for i in range(70) if not {188 * i // field, (188 * i + 187) // field} & lost]
    np.testing.assert_array_equal(sink.data, packets.reshape(70, 188)[spared].ravel())


def test_bytes_between_transport_packets_are_skipped_and_counted():
    packets, framer = transport_packets(9), apskshape.baseband_framer(SHORT, "ts")
    littered = np.r_[np.zeros(5, np.uint8), packets, packets[:20]]
    np.testing.assert_array_equal(
        through(littered, framer, apskshape.baseband_deframer()).data, packets
    )
    assert framer.skipped_bytes() == 25


@pytest.mark.parametrize("lost", [set(), {1}])
def test_pdus_span_frames_and_resume_after_a_loss(lost):
    pdus = [
        random_bytes(size, size).tobytes() for size in (0, 1, PAYLOAD - 11, 900, PAYLOAD, 3000, 7)
    ]
    graph, framer = gr.top_block(), apskshape.baseband_framer(SHORT, "pdus")
    for pdu in pdus:
        framer._post(
            pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(pdu), list(pdu)))
        )
    framer._post(pmt.intern("pdus"), pmt.intern("not a PDU"))
    framer._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    frames = Sink(graph, framer)
    graph.run()
    assert deframe_without(frames, lost)[1] == (pdus[:3] + pdus[5:] if lost else pdus)


@given(st.integers(0, 9999), st.lists(st.integers(-5, 3000), min_size=1, max_size=6))
def test_garbage_between_the_stages_is_harmless(seed, lengths):
    tags = [(700 * i, "packet_len", length) for i, length in enumerate(lengths)]
    tags += [(0, "mode_id", seed % 300), (0, "n0", "text")]
    data = random_bytes(5000, seed)
    assert len(through(data, apskshape.baseband_deframer(), tags=tags).data) == 0
    assert len(through(data.astype(complex), apskshape.physical_decoder(), tags=tags).data) == 0


def test_a_mode_too_short_for_the_framing_is_refused():
    table = [[i % 360] for i in range(60)]
    with pytest.raises(ValueError, match="720 or more"):
        apskshape.transmitter(
            apskshape.Mode(16, 2.57, apskshape.LdpcCode(100, [[a % 40] for (a,) in table], 1))
        )


def test_dtv_has_the_pilots_that_these_tests_assume():
    with_pilots, without = (
        len(through(transport_packets(40), *dtv_symbols("dvbs2-16apsk-3_4", pilots)).data) // 2
        for pilots in (dtv.PILOTS_ON, dtv.PILOTS_OFF)
    )
    assert (with_pilots, without) == (air.air_mode(preset("dvbs2-16apsk-3_4")).frame_symbols, 16290)
