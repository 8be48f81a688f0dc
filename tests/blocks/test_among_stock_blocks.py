"""The coded link's blocks without a Mode, and beside GNU Radio's own."""

import inspect
from pathlib import Path

import numpy as np
import pmt
import pytest
import reference
from gnuradio import apskshape as shape
from gnuradio import blocks, digital, dtv, fec, gr
from helpers import SMALL, Sink, messages, noisy, random_bits, source, through, transmit

from apskshape.blocks import __all__ as all_blocks

CODE = shape.ShapingCode(6, 3)
POINTS = SMALL.constellation
STOCK_ALIST = Path(gr.prefix(), "share/gnuradio/fec/ldpc/n_0300_k_0152_gap_03.alist")
UNSCALED = digital.constellation.NO_NORMALIZATION
STOCK = [
    digital.constellation_bpsk(),
    digital.constellation_qpsk(),
    digital.constellation_8psk(),
    digital.constellation_16qam().base(),
    digital.constellation_calcdist([0, 9, 5 + 8j, -4j], [], 1, 1, UNSCALED),
]


def joined(block, *inputs, outputs=1, tags=(), **run):
    graph = gr.top_block()
    for port, items in enumerate(inputs):
        graph.connect(source(items, () if port else tags), (block, port))
    sinks = [Sink(graph, block, port) for port in range(outputs)]
    graph.run(**run)
    return [sink.data for sink in sinks]


@pytest.mark.parametrize("sign", [1, -1])
def test_shaping_works_a_word_at_a_time(sign):
    bits = random_bits((5, CODE.k))
    words = np.array(CODE.codewords)[bits @ [4, 2, 1]]
    sent = through(bits, shape.shaping_encoder(CODE)).data
    np.testing.assert_array_equal(sent, reference.bits_of(words, CODE.n).ravel())

    rng = np.random.default_rng(0)
    llrs, priors = rng.normal(0, 3, (4100, CODE.n)), rng.normal(0, 1, (4100, CODE.k))
    decoder = shape.shaping_decoder(CODE, positive_is_one=sign < 0)
    results = joined(decoder, sign * llrs, sign * priors, outputs=2)
    for ours, expected in zip(results, reference.decode_shaping(CODE, llrs, priors), strict=True):
        np.testing.assert_allclose(sign * ours, expected.ravel().clip(-64, 64), atol=2e-3)


@pytest.mark.parametrize("stock", STOCK, ids=lambda stock: str(stock.arity()))
def test_a_stock_constellation_keeps_its_labels_and_its_scale(stock):
    points, width = np.array(stock.points()), stock.bits_per_symbol()
    bits = random_bits((301, width))
    x = through(bits, shape.apsk_mapper(stock)).data
    theirs = through(bits, blocks.pack_k_bits_bb(width), digital.constellation_encoder_bc(stock))
    np.testing.assert_array_equal(x, theirs.data)

    n0 = 0.5 * np.mean(abs(points) ** 2)
    y, priors = noisy(x, n0), np.random.default_rng(0).normal(size=bits.shape)
    expected = -reference.demap(points, y, n0, -priors).ravel()
    (given,) = joined(shape.soft_demapper(stock, n0, positive_is_one=True), y, priors)
    streamed = shape.soft_demapper(stock, positive_is_one=True, n0_input=True)
    for ours in (given, *joined(streamed, y, np.full(len(y), n0), priors)):
        np.testing.assert_allclose(ours, expected, atol=2e-3)


def test_without_n0_a_lone_demapper_follows_the_noise_however_the_stream_is_cut():
    x = np.random.default_rng(0).choice(POINTS.points, 12_000, p=POINTS.probabilities)
    y = noisy(x, np.repeat([0.2, 0.05], 6000))
    y[17] = np.nan
    whole, cut = (
        joined(shape.soft_demapper(POINTS), y, max_noutput_items=n)[0] for n in (10**5, 999)
    )
    np.testing.assert_array_equal(whole, cut)
    llrs = whole.reshape(len(y), -1)
    assert abs(llrs[17]).max() < 1e-5
    for part, n0 in [(slice(4000, 6000), 0.2), (slice(11_000, None), 0.05)]:
        assert abs(llrs[part]).mean() == pytest.approx(abs(POINTS.demap(y[part], n0)).mean(), 0.15)


def test_our_constellation_serves_stock_blocks_at_its_own_scale():
    stock, labels = shape.digital_constellation(SMALL), np.arange(POINTS.order, dtype=np.uint8)
    x = through(labels, digital.constellation_encoder_bc(stock)).data
    np.testing.assert_array_equal(x, POINTS.points)
    np.testing.assert_array_equal(through(x, digital.constellation_decoder_cb(stock)).data, labels)


def faded(frames):
    """Bits, symbols and their N0. A fifth of the symbols are drowned."""
    bits = random_bits((frames, SMALL.k))
    n0 = np.where(np.random.default_rng(1).random((frames, SMALL.symbols)) < 0.2, 30, 0.02)
    return bits, noisy(shape.Codec(SMALL).encode(bits), n0), n0


@pytest.mark.parametrize("way", ["stream", "tags", "one tag"])
def test_each_symbols_noise_reaches_the_decoder_and_the_demappers(way):
    bits, y, n0 = faded(4)
    inputs = [y, n0] if way == "stream" else [y]
    tags = {
        "stream": [],
        "tags": [(i * SMALL.symbols, "weights", 1 / row) for i, row in enumerate(n0)],
        "one tag": [(0, "weights", (1 / n0).astype(np.float32).ravel())],
    }[way]
    options = {"n0_input": way == "stream"}
    (decoded,) = joined(shape.bicm_id_decoder(SMALL, threads=2, **options), *inputs, tags=tags)
    np.testing.assert_array_equal(decoded, bits.ravel())
    for points in (SMALL, POINTS):
        (llrs,) = joined(shape.soft_demapper(points, 1.0, **options), *inputs, tags=tags)
        np.testing.assert_allclose(llrs, POINTS.demap(y, n0).ravel(), atol=2e-3)
    assert not shape.Codec(SMALL).decode(y).converged.any()


def test_n0_is_skipped_with_its_symbols_and_odd_values_erase():
    bits, y, n0 = faded(2)
    n0[n0 > 1] = np.resize([np.inf, np.nan, -1], (n0 > 1).sum())
    y, n0 = (np.pad(each, ((0, 0), (9, 0))) for each in (y, n0))
    tags = [(9 + i * y.shape[1], "start", True) for i in range(2)]
    decoder = shape.bicm_id_decoder(SMALL, n0_input=True, length_tag="start")
    np.testing.assert_array_equal(joined(decoder, y, n0, tags=tags)[0], bits.ravel())


def test_a_tag_that_holds_no_weights_is_ignored_aloud(capfd):
    bits, y, _ = transmit(SMALL, 2, 14)
    tags = [(0, "weights", "heavy"), (SMALL.symbols, "weights", 3)]
    sink = through(y, shape.bicm_id_decoder(SMALL), tags=tags)
    np.testing.assert_array_equal(sink.data, bits.ravel())
    assert "".join(capfd.readouterr()).count("no vector of floats") == 1


@pytest.mark.parametrize("packed", [False, True])
def test_packed_and_scrambled_data_comes_back(packed):
    text = np.resize(np.frombuffer(b"aaaa\0\0\0", np.uint8), 2 * SMALL.k // 8)
    data = text if packed else np.unpackbits(text)
    x = through(data, shape.bicm_encoder(SMALL, packed=packed, scramble=True)).data
    dvb = dtv.dvb_bbscrambler_bb(dtv.STANDARD_DVBS2, dtv.FECFRAME_SHORT, dtv.C1_4)
    sequence = through(np.zeros(3072, np.uint8), dvb).data[: SMALL.k]
    expected = shape.Codec(SMALL).encode(np.unpackbits(text).reshape(2, -1) ^ sequence)
    np.testing.assert_array_equal(x, expected.ravel())
    decoder = shape.bicm_id_decoder(SMALL, packed=packed, scramble=True)
    np.testing.assert_array_equal(through(x, decoder).data, data)
    wrong = data ^ np.uint8(0b101 if packed else 1)
    (errors,) = joined(shape.error_counter(SMALL.k, packed=packed), data, wrong)
    assert errors[-1] == len(data) * (2 if packed else 1)


def test_bytes_that_are_not_bits_bring_one_warning(capfd):
    through(np.full(3 * SMALL.k, 65, np.uint8), shape.bicm_encoder(SMALL))
    assert "".join(capfd.readouterr()).count("other than 0 and 1") == 1


@pytest.mark.parametrize("code", [SMALL.ldpc, shape.alist.load(STOCK_ALIST)], ids=repr)
def test_our_ldpc_codes_run_in_gr_fec_and_in_our_blocks_with_its_sign(code):
    bits = random_bits((3, code.k))
    encoder = fec.extended_encoder(shape.ldpc_encoder_definition(code), "none", "11")
    words = through(bits, encoder).data
    np.testing.assert_array_equal(words, code.encode(bits).ravel())
    np.testing.assert_array_equal(words, through(bits, shape.ldpc_encoder(code)).data)

    soft = 8 * (2.0 * words - 1 + np.random.default_rng(0).normal(0, 0.5, len(words)))
    assert ((soft > 0) != words).sum() > 10
    theirs = fec.extended_decoder(shape.ldpc_decoder_definition(code), "none")
    for decoder in (theirs, shape.ldpc_decoder(code, positive_is_one=True)):
        np.testing.assert_array_equal(through(soft, decoder).data, bits.ravel())
    from_priors = joined(shape.ldpc_decoder(code, 1), 0 * soft, 9 - 18.0 * bits)
    np.testing.assert_array_equal(from_priors[0], bits.ravel())


def test_gr_fec_codes_pdus_with_our_definitions():
    code, graph, store = shape.alist.load(STOCK_ALIST), gr.top_block(), blocks.message_debug()
    bits = random_bits((2, code.k))
    soft = pmt.to_pmt((8.0 * code.encode(bits).ravel() - 4).astype(np.float32))
    decoder = fec.async_decoder(shape.ldpc_decoder_definition(code), False, False)
    graph.msg_connect(decoder, "out", store, "store")
    decoder._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), soft))
    decoder._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph.run()
    (message,) = messages(store)
    np.testing.assert_array_equal(pmt.to_python(pmt.cdr(message)), bits.ravel())


NEEDED = {"mode": SMALL, "code": SMALL, "points": SMALL, "which": "outer", "vector": "v"}
NEEDED |= {"esn0_db": 9, "fft_len": 64, "cp_len": 16, "occupied_carriers": [[1, 2]]}
NEEDED |= {"symbol_rate": 1e5}
LEFT_OUT = {"error_display", "status_display", "link_monitor", "guarded", "cannot_change"}


@pytest.mark.parametrize("name", sorted({*all_blocks} - LEFT_OUT))
def test_a_wrong_type_gets_a_message_that_names_the_argument(name):
    make = getattr(shape, name)
    parameters = [p for p in inspect.signature(make).parameters.values() if p.kind != p.VAR_KEYWORD]
    needed = {p.name: NEEDED[p.name] for p in parameters if p.default is p.empty}
    for parameter in parameters:
        if not isinstance(parameter.default, bool):
            with pytest.raises((TypeError, ValueError), match=r" <object.*; (give|use)"):
                make(**needed | {parameter.name: object()})
