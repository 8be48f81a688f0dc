import numpy as np
import pytest
import yaml
from channel.test_streaming import EVERYTHING, X
from gnuradio import apskshape, gr
from helpers import ROOT, Sink, source, through

from apskshape.modem.channel import PROFILES, impair


@pytest.mark.parametrize("length", [0, 3, 60_000])
def test_the_block_gives_the_arrays_samples_to_the_last(length):
    x = np.resize(X, length)
    got = through(x, apskshape.air_channel(10, 2.5, **EVERYTHING), max_noutput_items=1000).data
    assert np.array_equal(got, impair(x, 10, 2.5, amplitude=0.25, **EVERYTHING))


def test_the_block_runs_again_at_another_es_n0():
    graph, silence = gr.top_block(), source(np.zeros(50_000, np.complex64))
    graph.connect(silence, block := apskshape.air_channel(0, delay_symbols=10.2))
    sink = Sink(graph, block)
    graph.run()
    block.set_esn0_db(20)
    silence.rewind()
    graph.run()
    first, second = np.split(sink.data, 2)
    assert np.std(first) / np.std(second) == pytest.approx(10, rel=0.02)


def test_the_drop_down_lists_every_profile():
    block = yaml.safe_load((ROOT / "grc" / "apskshape_air_channel.block.yml").read_text())
    (profile,) = (entry for entry in block["parameters"] if entry["id"] == "profile")
    assert profile["options"] == list(PROFILES)
