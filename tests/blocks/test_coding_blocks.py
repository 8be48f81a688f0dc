import numpy as np
import pmt
import pytest
from gnuradio import apskshape as shape
from gnuradio import blocks, gr, pdu
from helpers import Sink, messages, preset, random_bits, source, through, transmit, wait_until

MODE = preset("shaped32-2_3")


class Wired:
    """The paper's block diagram, from the stand-alone blocks."""

    def __init__(self, mode, n0=None, exact=True):
        self.graph, self.mode, self.n0, self.exact = gr.top_block(), mode, n0, exact

    def add(self, kind, inputs, *arguments, **options):
        block = kind(self.mode, *arguments, **options)
        for port, upstream in enumerate(inputs):
            if upstream is not None:
                self.graph.connect(upstream, (block, port))
        return block

    def transmitter(self, bits):
        v = self.add(shape.interleaver, [self.add(shape.ldpc_encoder, [bits])], "outer")
        parts = self.add(shape.bit_separator, [v], "v")
        s1 = self.add(shape.interleaver, [self.add(shape.shaping_encoder, [parts])], "inner")
        return self.add(shape.apsk_mapper, [self.add(shape.bit_combiner, [s1, (parts, 1)], "z")])

    def detector(self, y, la_z=None, la_d=None):
        """Returns La(u) and La(c)."""
        le_z = self.add(shape.soft_demapper, [y, la_z], self.n0, self.exact)
        parts = self.add(shape.bit_separator, [le_z], "z", soft=True)
        la_c = self.add(shape.interleaver, [parts], "inner", inverse=True, soft=True)
        le_d = self.add(shape.shaping_decoder, [la_c, la_d], self.exact)
        le_v = self.add(shape.bit_combiner, [le_d, (parts, 1)], "v", soft=True)
        return self.add(shape.interleaver, [le_v], "outer", inverse=True, soft=True), la_c

    def feedback(self, le_u, la_c):
        """Returns La(z) and La(d)."""
        la_v = self.add(shape.interleaver, [le_u], "outer", soft=True)
        parts = self.add(shape.bit_separator, [la_v], "v", soft=True)
        shaping = self.add(shape.shaping_decoder, [la_c, parts], self.exact)
        self.graph.connect(shaping, blocks.null_sink(gr.sizeof_float))
        la_s1 = self.add(shape.interleaver, [(shaping, 1)], "inner", soft=True)
        return self.add(shape.bit_combiner, [la_s1, (parts, 1)], "z", soft=True), parts


@pytest.mark.parametrize("name", ["shaped32-2_3", "shaped16-3_4"])
def test_both_transmitters_equal_the_codec(name):
    mode = preset(name)
    bits = random_bits((3, mode.k))
    wired = Wired(mode)
    sink = Sink(wired.graph, wired.transmitter(source(bits)))
    wired.graph.run()
    expected = shape.Codec(mode).encode(bits).ravel()
    np.testing.assert_array_equal(sink.data, expected)
    np.testing.assert_array_equal(through(bits, shape.bicm_encoder(mode)).data, expected)


@pytest.mark.parametrize(
    ("schedule", "exact"), [("flooding", True), ("layered", True), ("layered", False)]
)
def test_one_wired_iteration_agrees_with_the_fused_receiver(schedule, exact):
    _, y, n0 = transmit(MODE, 3, 5.0)
    wired = Wired(MODE, n0, exact)
    la_u, _ = wired.detector(source(y))
    ldpc = wired.add(shape.ldpc_decoder, [la_u], 1, schedule=schedule, exact=exact)
    channel, bits, extrinsic = (Sink(wired.graph, *at) for at in [(la_u,), (ldpc,), (ldpc, 1)])
    wired.graph.run()

    fused = shape.Codec(MODE, 1, schedule=schedule, exact=exact).decode(y, n0, soft=True)
    np.testing.assert_array_equal(bits.data, fused.bits.ravel())
    limit = np.inf if exact else 62 * np.log(2) / 4
    posterior = channel.data.clip(-limit, limit) + extrinsic.data
    np.testing.assert_allclose(posterior, fused.llrs.ravel(), atol=1e-4)


def test_the_unrolled_receiver_gains_from_its_feedback():
    bits, y, n0 = transmit(MODE, 3, 5.2)
    wired, symbols = Wired(MODE, n0), source(y)
    priors, errors = (None, None), []
    for _ in range(3):
        la_u, la_c = wired.detector(symbols, *priors)
        ldpc = wired.add(shape.ldpc_decoder, [la_u], 15)
        errors.append(Sink(wired.graph, ldpc))
        priors = wired.feedback((ldpc, 1), la_c)
    wired.graph.connect(priors[0], blocks.null_sink(gr.sizeof_float))
    wired.graph.run()
    first, _, last = ((sink.data != bits.ravel()).sum() for sink in errors)
    assert first > 100
    assert last == 0


def test_priors_of_the_information_bits_reach_the_ldpc_decoder():
    bits = random_bits(MODE.k)
    wired = Wired(MODE)
    ldpc = wired.add(shape.ldpc_decoder, [source(np.zeros(MODE.n)), source(9 - 18.0 * bits)], 1)
    decided, extrinsic = Sink(wired.graph, ldpc), Sink(wired.graph, ldpc, 1)
    wired.graph.run()
    np.testing.assert_array_equal(decided.data, bits)
    np.testing.assert_array_equal(extrinsic.data[: MODE.k] < 0, bits)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("frames", [0, 1, 11])
@pytest.mark.parametrize("run", [{}, {"max_noutput_items": 100}])
def test_a_finite_stream_gives_its_whole_frames_and_ends(frames, threads, run):
    bits, y, _ = transmit(MODE, frames + 1, 6)
    sink = through(y.ravel()[:-1], shape.bicm_id_decoder(MODE, threads=threads), **run)
    np.testing.assert_array_equal(sink.data, bits[:frames].ravel())


@pytest.mark.parametrize("threads", [1, 2])
def test_each_frame_is_reported_and_bad_ones_are_marked(threads):
    bits, y, _ = transmit(MODE, 5, 6)
    y[1], y[3] = np.nan, 0
    graph, decoder = gr.top_block(), shape.bicm_id_decoder(MODE, threads=threads)
    store = blocks.message_debug()
    graph.connect(source(y), decoder)
    graph.msg_connect(decoder, "report", store, "store")
    sink = Sink(graph, decoder)
    graph.run()

    assert sink.tags("converged") == [(i * MODE.k, i % 2 == 0) for i in range(5)]
    np.testing.assert_array_equal(sink.data.reshape(5, -1)[::2], bits[::2])
    reports = list(map(pmt.to_python, messages(store)))
    assert [report["frame"] for report in reports] == list(range(5))
    assert [report["iterations"] for report in reports] == [n for _, n in sink.tags("iterations")]
    assert reports[4]["snr_db"] == pytest.approx(MODE.esn0_db(6), abs=0.3)


def test_tags_land_on_the_right_items():
    offsets = [0, 3000, MODE.k - 1, MODE.k, 2 * MODE.k + 21600]
    tags = [(offset, "mark", i) for i, offset in enumerate(offsets)]
    bits = random_bits((3, MODE.k))
    encoded = through(bits, shape.bicm_encoder(MODE), tags=tags)
    assert encoded.tags("mark") == [(offset // 3, i) for offset, _, i in tags]
    decoded = through(
        bits, shape.bicm_encoder(MODE), shape.bicm_id_decoder(MODE, threads=2), tags=tags
    )
    assert decoded.tags("mark") == [(offset // 3 * 3, i) for offset, _, i in tags]


def test_a_frames_tag_crosses_the_whole_diagram_once():
    wired = Wired(MODE, 0.01)
    symbols = wired.transmitter(source(random_bits((2, MODE.k)), [(MODE.k, "mark", 1)]))
    ldpc = wired.add(shape.ldpc_decoder, [wired.detector(symbols)[0]])
    middle, end = Sink(wired.graph, symbols), Sink(wired.graph, ldpc)
    wired.graph.run()
    assert middle.tags("mark") == [(MODE.symbols, 1)]
    assert end.tags("mark") == [(MODE.k, 1)]


def test_n0_and_the_iteration_limit_change_while_it_runs():
    _, y, n0 = transmit(MODE, 1, 5.4)
    graph, decoder = gr.top_block(), shape.bicm_id_decoder(MODE, n0, 2)
    store = blocks.message_debug()
    graph.connect(blocks.vector_source_c(y[0], True), decoder, blocks.null_sink(1))
    graph.msg_connect(decoder, "report", store, "store")

    def latest_is(**wanted):
        count = store.num_messages()
        return count and wanted.items() <= pmt.to_python(store.get_message(count - 1)).items()

    graph.start()
    try:
        wait_until(lambda: latest_is(converged=False, iterations=2))
        decoder.set_max_iterations(40)
        wait_until(lambda: latest_is(converged=True))
        decoder.set_n0(30 * n0)
        wait_until(lambda: latest_is(converged=False, iterations=40))
        with pytest.raises(ValueError, match="positive"):
            decoder.set_n0(0)
        decoder.set_n0(None)
        wait_until(lambda: latest_is(converged=True))
    finally:
        graph.stop()
        graph.wait()


def test_no_frame_waits_for_a_later_one():
    bits, y, _ = transmit(MODE, 1, 6)
    graph, decoder = gr.top_block(), shape.bicm_id_decoder(MODE, threads=4)
    never_ending = pdu.pdu_to_tagged_stream(gr.types.complex_t)
    never_ending.set_min_output_buffer(2 * MODE.symbols)
    graph.connect(never_ending, decoder)
    sink = Sink(graph, decoder)
    graph.start()
    try:
        never_ending._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(y[0])))
        wait_until(lambda: len(sink.data) == MODE.k)
    finally:
        graph.stop()
        graph.wait()
    np.testing.assert_array_equal(sink.data, bits[0])


def test_error_counter():
    sent = random_bits((3, MODE.k))
    decoded = sent.copy()
    decoded[1, :7] ^= 1
    wired = Wired(MODE)
    counter = wired.add(shape.error_counter, [source(sent), source(decoded)])
    sink = Sink(wired.graph, counter)
    wired.graph.run()
    assert list(sink.data) == [0, 7, 7]
    assert (counter.bit_errors(), counter.frame_errors(), counter.frames()) == (7, 1, 3)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: shape.shaping_encoder(preset("uniform32-3_5")), "needs a shaped mode"),
        (lambda: shape.interleaver(preset("uniform32-3_5"), "inner"), "needs a shaped mode"),
        (lambda: shape.interleaver(MODE, "first"), "'outer'"),
        (lambda: shape.bit_separator(MODE, "u"), "'v'"),
        (lambda: shape.soft_demapper(MODE, -1), "positive"),
        (lambda: shape.apsk_mapper(None), "give a Mode"),
        (lambda: shape.bicm_encoder("shaped32-2_3"), "Mode.preset"),
        (lambda: shape.bicm_id_decoder(MODE, threads=-1), "1 to 256"),
    ],
)
def test_bad_parameters_are_refused(make, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        make()
