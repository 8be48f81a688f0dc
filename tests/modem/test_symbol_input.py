"""One sample a symbol: the receiver behind someone else's matched filter and clock."""

import numpy as np
import pytest
from air import modulate, random_bytes
from gnuradio import apskshape as shape
from gnuradio import digital, filter, gr, pdu
from helpers import noisy, preset, source, through

from apskshape import modem

MODE = preset("shaped2-r3.0-short")
DATA = random_bytes(5000)


def symbols():
    return through(DATA, shape.baseband_framer(MODE), shape.physical_framer()).data


def test_symbols_decode_near_the_threshold_however_they_are_cut_or_paused():
    x = np.r_[np.zeros(333), symbols()]
    y = noisy(3 * x * np.exp(1j + 0.1j * np.arange(len(x))), 9 * 10**-1.02)
    y[100] = np.nan
    receiver = modem.Receiver(1)
    for pieces in (1, 9):
        segments = []
        for piece in np.array_split(y, pieces):
            segments += receiver.push(piece) + receiver.pause()
        assert b"".join(segment.data for segment in segments) == DATA.tobytes()
        assert not receiver.finish()
    assert receiver.status()["cfo_cycles_per_symbol"] == pytest.approx(0.1 / 2 / np.pi, abs=1e-3)


@pytest.mark.parametrize("offset", [-0.2, -0.14, -0.07, 0.05, 0.12, 0.2])
def test_symbols_may_still_have_a_carrier_offset(offset):
    x = np.r_[np.zeros(333), symbols()]
    receiver = modem.Receiver(1)
    segments = receiver.push(noisy(x * np.exp(2j * np.pi * offset * np.arange(len(x))), 0.09))
    assert b"".join(segment.data for segment in segments + receiver.finish()) == DATA.tobytes()


def test_the_blocks_work_behind_the_stock_symbol_sync():
    matched = filter.fir_filter_ccf(1, filter.firdes.root_raised_cosine(4, 4, 1, 0.2, 97))
    clock = digital.symbol_sync_cc(digital.TED_GARDNER, 4, 0.002, 1, 1, 0.1)
    x = modulate(DATA, MODE, sps=4, lead_in=1, padding=999, container=1)
    y = through(noisy(x, 0.002), matched, clock).data
    stages = shape.synchroniser(1), shape.physical_decoder(), shape.baseband_deframer()
    for chain in (stages, [shape.receiver(1)]):
        np.testing.assert_array_equal(through(y, *chain).data, DATA)


def test_the_synchronisers_frames_suit_the_coded_link_and_stock_blocks():
    mode = preset("shaped32-2_3")
    x = modulate(DATA, mode)
    x[9000:9600] += noisy(np.zeros(600), 30)
    graph, synchroniser = gr.top_block(), shape.synchroniser()
    to_pdu = pdu.tagged_stream_to_pdu(gr.types.complex_t)
    graph.connect(source(x), synchroniser, to_pdu)
    graph.run()
    assert to_pdu.nitems_read(0) == mode.symbols
    sink = through(x, shape.synchroniser(), shape.bicm_id_decoder(mode, length_tag="packet_len"))
    assert sink.tags("converged") == [(0, True)]


def test_between_one_and_the_least_for_pulses_is_refused():
    with pytest.raises(ValueError, match="just 1"):
        modem.Receiver(1.1)
