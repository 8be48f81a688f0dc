"""OFDM Weights, among GNU Radio's OFDM blocks. test_grc.py runs the whole example."""

import numpy as np
import pmt
import pytest
from gnuradio import apskshape as shape
from gnuradio import blocks, digital, gr
from helpers import Sink, noisy, preset, random_bits, source

from apskshape.modem.ofdm import OfdmChannel

CARRIERS = [*range(-24, 0), *range(1, 25)]


def response(delays, gains):
    """Of the used carriers, with DC in the middle."""
    k = np.arange(-32, 32)
    return np.exp(-2j * np.pi * np.outer(k, delays) / 64) @ gains * np.isin(k, CARRIERS)


def test_knowing_the_examples_channel_does_not_do_at_1_db_less():
    mode, esn0_db = preset("shaped32-2_3-short"), 12 + 10 * np.log10(79 / 75) - 1
    gains = response([0, 3], np.array([1, 0.9]) / np.hypot(1, 0.9))[np.add(CARRIERS, 32)]
    n0, codec = 10 ** (-esn0_db / 10) / np.resize(abs(gains) ** 2, mode.symbols), shape.Codec(mode)
    y = noisy(codec.encode(random_bits((12, mode.k))), n0)
    assert not codec.decode(y, n0).converged.all()


@pytest.mark.parametrize(
    ("delays", "most"), [([0, 3], 0.12), ([1.3, 4.6, 9.5], 0.4), (range(16), 0.45)]
)
def test_the_fit_removes_most_noise_and_measures_it(delays, most):
    gains = response(delays, np.exp(1j * np.arange(len(delays)) ** 2) / len(delays) ** 0.5)
    channel = OfdmChannel(64, 16, [CARRIERS])
    fits = [channel.fit(noisy(gains, 0.05, seed) * (gains != 0)) for seed in range(20)]
    assert np.mean([np.sum(abs(fit - gains) ** 2) / 48 for fit, _ in fits]) < most * 0.05
    assert np.mean([n0 for _, n0 in fits]) == pytest.approx(0.05, rel=0.15)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_clean_estimate_stays_as_it_is_at_any_scale(scale):
    gains = scale * response([0, 2, 16], [1, -1, 0.1])
    fit, n0 = OfdmChannel(64, 16, [CARRIERS]).fit(gains)
    np.testing.assert_allclose(fit, gains, atol=1e-3 * scale)
    assert 0 < n0 < 1e-5 * scale**2


def serialised(tags, rows):
    """Three OFDM symbols, in which each carrier holds its own number."""
    graph = gr.top_block()
    serializer = digital.ofdm_serializer_vcc(64, rows, "packet_len")
    vectors = blocks.stream_to_vector(gr.sizeof_gr_complex, 64)
    items = source(np.tile(np.arange(64) + 0j, 3), [(0, "packet_len", 3), *tags])
    graph.connect(items, vectors, shape.ofdm_weights(64, 16, rows, sync_energy=4), serializer)
    sink = Sink(graph, serializer)
    graph.run()
    return sink


def test_the_weights_come_in_the_serialisers_order():
    gains = response([0, 5], [1, 0.5])
    taps = noisy(gains, 1e-4) * (gains != 0)
    sink = serialised([(0, "ofdm_sync_chan_taps", taps)], [[5, -3, 20], [1, 62]])
    ((offset, weights),) = sink.tags("weights")
    assert offset == 0
    ratios = weights / abs(gains[sink.data.real.astype(int)]) ** 2
    np.testing.assert_allclose(ratios, ratios.mean(), rtol=0.03)
    assert ratios.mean() == pytest.approx(1 / 4e-4, rel=0.4)


@pytest.mark.parametrize("taps", [np.ones(9, "c8"), np.full(64, np.nan, "c8"), pmt.PMT_T])
def test_a_bad_estimate_passes_with_a_warning(taps, capfd):
    sink = serialised([(0, "ofdm_sync_chan_taps", taps)], [CARRIERS])
    assert (len(sink.data), sink.tags("weights")) == (3 * 48, [])
    assert "has no weights" in "".join(capfd.readouterr())
