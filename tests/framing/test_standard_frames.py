"""Our DVB-S2 and DVB-S2X frames against gnuradio.dtv's."""

import numpy as np
import pmt
import pytest
from air import dtv_symbols, transport_packets
from gnuradio import apskshape, dtv, gr
from helpers import STANDARD_SAMPLE, Sink, preset, through, wait_until

from apskshape import _native
from apskshape.coding import standard
from apskshape.modem import air


def assert_equal_symbols(name, pilots="blocks", gold=0, rolloff=0.2):
    framed = air.air_mode(preset(name), pilots)
    packets = transport_packets(3 * (framed.payload_bytes + 19) // 188 + 1)
    flag = dtv.PILOTS_OFF if pilots == "off" else dtv.PILOTS_ON
    theirs = through(packets, *dtv_symbols(name, flag, gold, rolloff)).data[::2]
    framer = apskshape.baseband_framer(preset(name), "ts", rolloff)
    ours = through(packets, framer, apskshape.physical_framer(pilots=pilots, gold=gold)).data
    count = 2 * framed.frame_symbols
    assert len(theirs) >= count
    # The standard lists some points to four decimals. We scale them to Es = 1, and dtv does not.
    np.testing.assert_allclose(ours[:count], theirs[:count], atol=5e-5)


@pytest.mark.parametrize("pilots", ["blocks", "off"])
@pytest.mark.parametrize("name", STANDARD_SAMPLE)
def test_standard_frames_equal_those_of_dtv(name, pilots):
    """Baseband header, scrambler, BCH, LDPC, interleaver, points, header, pilots, scrambling."""
    assert_equal_symbols(name, pilots)


@pytest.mark.parametrize("gold", [1, 131070, 262141])
def test_gold_codes_equal_those_of_dtv(gold):
    assert_equal_symbols("dvbs2-qpsk-1_2", gold=gold)


@pytest.mark.parametrize("rolloff", [0.05, 0.1, 0.15, 0.25, 0.35])
def test_the_rolloff_is_signalled_as_dtv_does(rolloff):
    assert_equal_symbols("dvbs2x-8psk-7_15-short", rolloff=rolloff)


@pytest.mark.parametrize(("rolloff", "bits"), [(0.05, 2), (0.15, 0), (0.25, 1)])
def test_the_rolloff_bits_alternate_with_fill_frames_and_without(rolloff, bits):
    mode, graph = preset("dvbs2x-8psk-7_15-short"), gr.top_block()
    framer, size = (
        apskshape.baseband_framer(mode, "pdus", rolloff),
        air.air_mode(mode).payload_bytes + 29,
    )
    sink = Sink(graph, framer)
    graph.start()
    for count in range(1, 6):  # a frame with no data follows each
        framer._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(9, 1)))
        wait_until(lambda count=count: len(sink.data) >= (3 if rolloff < 0.2 else 2) * count * size)
    graph.stop()
    graph.wait()
    frames = sink.data.reshape(-1, size)
    with_data = frames[frames[:, 4:6].any(axis=1)]
    assert len(with_data) == 5
    for each in (frames, with_data):
        assert (each[:, 0] & 3).tolist() == ([3 if rolloff < 0.2 else bits, bits] * 8)[: len(each)]


def test_every_preset_has_its_fingerprint_and_the_length_that_its_header_implies():
    assert len(standard.MODES) == 52 + 55
    for name, known in standard.MODES.items():
        for pilots, value in (("off", known.pls), ("blocks", known.pls + 1)):
            framed = air.air_mode(preset(name), pilots)
            assert framed.identity.number == value
            assert framed.frame_symbols == _native.pls_frame_symbols(value), name
            assert "reserved" not in _native.pls_name(value)


@pytest.mark.parametrize(
    ("value", "size", "rate", "points"),
    [
        (129, dtv.FECFRAME_NORMAL, dtv.C2_9_VLSNR, dtv.MOD_QPSK),
        (131, dtv.FECFRAME_SHORT, dtv.C1_3_VLSNR, dtv.MOD_BPSK),
    ],
)
def test_very_low_snr_frames_have_a_name_and_the_length_of_dtvs(value, size, rate, points):
    framer = dtv.dvbs2_physical_cc(size, rate, points, dtv.PILOTS_ON, 0)
    symbols = through(np.ones(70000, complex), framer).data[::2]
    length = _native.pls_frame_symbols(value)
    np.testing.assert_allclose(symbols[length:][:90], symbols[:90], atol=1e-6)
    assert "VL-SNR" in _native.pls_name(value)


def test_every_other_value_is_a_dummy_frame_or_reserved():
    taken = {known.pls + pilots for known in standard.MODES.values() for pilots in (0, 1)}
    for value in set(range(256)) - taken - {129, 131}:
        assert ("dummy" if value < 4 else f"reserved PLS value {value}") in _native.pls_name(value)
