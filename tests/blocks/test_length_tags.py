"""The coded link's frames, from tags and at the end of a stream."""

import numpy as np
import pmt
import pytest
from gnuradio import apskshape as shape
from gnuradio import blocks, gr, pdu
from helpers import SMALL, Sink, messages, preset, random_bits, source, through, transmit
from hypothesis import given, settings
from hypothesis import strategies as st

KEY = "packet_len"
TAGGED = {"length_tag": KEY}
CODE = shape.ShapingCode(4, 2)


def packets(parts, gaps=None, lengths=None):
    """The parts with rubbish before each, and the tags of their starts."""
    items, tags = [], []
    for i, part in enumerate(parts):
        items += [np.ones(gaps[i] if gaps else 7, part.dtype), part]
        tags.append((sum(map(len, items[:-1])), KEY, lengths[i] if lengths else len(part)))
    return np.concatenate(items), tags


def run(block, *inputs, **options):
    graph = gr.top_block()
    for port, (items, tags) in enumerate(inputs):
        graph.connect(source(items, tags), (block, port))
    sinks = [Sink(graph, block, i) for i in range(block.output_signature().min_streams())]
    graph.run(**options)
    return sinks


LAYOUT = SMALL.layout
LABELS = SMALL.symbols * SMALL.constellation.bits_per_symbol
BLOCKS = [
    (shape.bicm_encoder, (), "u1", [SMALL.k]),
    (shape.bicm_id_decoder, (None, 2), "c8", [SMALL.symbols]),
    (shape.ldpc_encoder, (), "u1", [SMALL.k]),
    (shape.ldpc_decoder, (2,), "f4", [SMALL.n, SMALL.k]),
    (shape.interleaver, ("outer",), "u1", [SMALL.n]),
    (shape.bit_separator, ("z", True), "f4", [LABELS]),
    (shape.bit_combiner, ("v",), "u1", [LAYOUT.shaping_inputs, LAYOUT.unshaped_bits]),
    (shape.shaping_encoder, (), "u1", [LAYOUT.shaping_inputs]),
    (shape.shaping_decoder, (), "f4", [LAYOUT.shaping_outputs, LAYOUT.shaping_inputs]),
    (shape.apsk_mapper, (), "u1", [LABELS]),
    (shape.soft_demapper, (), "c8", [SMALL.symbols]),
    (shape.error_counter, (), "u1", [SMALL.k, SMALL.k]),
]


@pytest.mark.parametrize(("kind", "arguments", "dtype", "sizes"), BLOCKS)
def test_every_block_starts_at_tags_and_tags_its_own_length(kind, arguments, dtype, sizes):
    frames = [random_bits((3, size), i).astype(dtype) for i, size in enumerate(sizes)]
    counted = run(kind(SMALL, *arguments), *((each, ()) for each in frames))
    tagged = [packets(each, [5 + i, 0, 5000]) for i, each in enumerate(frames)]
    for ours, expected in zip(
        run(kind(SMALL, *arguments, **TAGGED), *tagged), counted, strict=True
    ):
        np.testing.assert_array_equal(ours.data, expected.data)
        size = len(expected.data) // 3
        assert ours.tags(KEY) == [(i * size, size) for i in range(3)]


def test_a_second_input_without_tags_is_counted():
    bits = random_bits((2, SMALL.k))
    (counts,) = run(shape.error_counter(SMALL, **TAGGED), packets(bits), (bits, ()))
    assert list(counts.data) == [0, 0]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("honest", [False, True])
def test_what_a_frame_lacks_is_erased(threads, honest, capfd):
    bits, y, _ = transmit(SMALL, 5, 14)
    slipped = np.delete(y[1], 100)
    parts = [y[0][:-40], slipped, y[2][:50], y[3], y[4][:-40]]
    stream = packets(parts, [3, 0, 0, 0, 0], None if honest else [SMALL.symbols] * 5)
    (sink,) = run(shape.bicm_id_decoder(SMALL, threads=threads, **TAGGED), stream)
    assert [good for _, good in sink.tags("converged")] == [True, False, False, True, True]
    np.testing.assert_array_equal(sink.data.reshape(5, -1)[[0, 3, 4]], bits[[0, 3, 4]])
    assert ("40 items short" in "".join(capfd.readouterr())) != honest

    (llrs,) = run(shape.soft_demapper(SMALL, **TAGGED), stream)
    labels = llrs.data.reshape(5, SMALL.symbols, -1)
    assert abs(labels[2, 50:]).max() < 1e-5
    assert abs(labels[2, :50]).mean() > 5


def test_a_packet_holds_as_many_frames_as_fit(capfd):
    k, bits = SMALL.k, random_bits(6 * SMALL.k)
    parts = [bits[: 2 * k + 9], bits[3 * k : 4 * k + 20], bits[5 * k :], bits[:10], bits[:10]]
    stream = packets(parts, [0, 4, 0, 0, 0], [2 * k + 9, 3 * k, True, 3 * k, 10])
    (sink,) = run(shape.ldpc_encoder(SMALL, **TAGGED), stream)
    short = np.pad(bits[:10], (0, k - 10))
    expected = [*bits.reshape(6, k)[[0, 1, 3, 5]], short, short]
    np.testing.assert_array_equal(sink.data, SMALL.ldpc.encode(expected).ravel())
    assert "".join(capfd.readouterr()).count("after the last whole frame") == 1


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(*[st.sampled_from([1, 2, 5, 9001])] * 2, st.integers(0, 3)),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([4, 100_000]),
)
def test_packets_of_words_keep_their_length(shapes, most):
    parts = [random_bits(min(length, came), length) for length, came, _ in shapes]
    lengths = [length for length, _, _ in shapes]
    gaps = [0] + [gap * (came >= length) for length, came, gap in shapes]
    stream = packets(parts, gaps, lengths)
    (sink,) = run(shape.shaping_encoder(CODE, **TAGGED), stream, max_noutput_items=most)
    words = [
        CODE.encode(np.pad(part, (0, length + length % 2 - len(part)))).ravel()
        for part, length in zip(parts, lengths, strict=True)
    ]
    np.testing.assert_array_equal(sink.data, np.concatenate(words))
    assert sink.tags(KEY) == packets_of(words)


def packets_of(parts):
    return [(offset, length) for offset, _, length in packets(parts, [0] * len(parts))[1]]


@pytest.mark.parametrize("words", [False, True])
def test_a_stock_block_takes_a_whole_frame(words):
    mode = preset("shaped32-2_3")
    if words:
        size, block = 5 * mode.symbols, shape.apsk_mapper(mode.constellation, **TAGGED)
    else:
        size, block = mode.k, shape.bicm_encoder(mode, **TAGGED)
    graph, store = gr.top_block(), blocks.message_debug()
    to_pdu = pdu.tagged_stream_to_pdu(gr.types.complex_t, KEY)
    graph.connect(source(*packets(random_bits((2, size)))), block, to_pdu)
    graph.msg_connect(to_pdu, "pdus", store, "store")
    graph.run()
    assert [pmt.length(pmt.cdr(each)) for each in messages(store)] == [mode.symbols] * 2


@pytest.mark.parametrize(
    ("make", "tags", "told"),
    [
        (lambda: shape.bicm_encoder(SMALL), (), f"{1001 - SMALL.k} items left over"),
        (lambda: shape.bicm_encoder(SMALL, **TAGGED), [(1, KEY, 1440)], "280 items left over"),
        (lambda: shape.shaping_encoder(CODE), (), "1 items left over"),
        (lambda: shape.bicm_encoder(SMALL, **TAGGED), (), "skipped 1001 items and found no tag"),
        (lambda: shape.shaping_encoder(CODE, **TAGGED), [(0, KEY, 2**40)], "holds no length"),
    ],
)
def test_what_gives_no_output_is_told_once(make, tags, told, capfd):
    through(random_bits(1001), make(), tags=tags)
    assert "".join(capfd.readouterr()).count(told) == 1


def test_whole_frames_are_passed_in_silence(capfd):
    through(random_bits(2 * SMALL.k), shape.bicm_encoder(SMALL), shape.bicm_id_decoder(SMALL))
    assert "".join(capfd.readouterr()) == ""
