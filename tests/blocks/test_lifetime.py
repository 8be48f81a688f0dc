"""A block that only its flowgraph refers to lives as long as that does."""

import gc
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import apskshape, blocks, gr
from helpers import wait_until


def status_into(graph, block):
    status = pmt.to_pmt(apskshape.StatusBoard().read())
    graph.msg_connect(blocks.message_strobe(status, 1), "strobe", block, "status")


def streams_into(graph, block, items=1, inputs=1):
    for port in range(inputs):
        zeros = blocks.vector_source_c(np.zeros(items), True, items)
        graph.connect(zeros, blocks.head(8 * items, 9), (block, port))


def chooser(graph):
    status_into(graph, block := apskshape.mode_chooser())
    return block


def display(graph):
    status_into(graph, block := apskshape.status_display())
    return block


def monitor(graph):
    streams_into(graph, block := apskshape.link_monitor(), inputs=2)
    return block._taps[1]


def weights(graph):
    streams_into(graph, block := apskshape.ofdm_weights(64, 4, [range(1, 21)]), items=64)
    graph.connect(block, blocks.null_sink(8 * 64))
    return block


def station(graph):
    streams_into(graph, block := apskshape.link_station(1e6))
    graph.connect(block, blocks.head(8, 9), blocks.null_sink(8))
    return block._listener


@pytest.mark.parametrize("add", [chooser, display, monitor, weights, station])
def test_a_python_block_needs_no_variable(application, graph, add):
    block = weakref.ref(add(graph))
    apskshape.mode_chooser()  # making one frees those that no flowgraph has
    gc.collect()
    assert block() is not None
    graph.connect(blocks.vector_source_b([1]), sink := blocks.vector_sink_b())
    graph.start()
    wait_until(sink.data)


@pytest.mark.parametrize("add", [chooser, weights, station])
def test_it_is_freed_after_its_flowgraph(add):
    graph = gr.top_block()
    block = weakref.ref(add(graph))
    graph.start()
    graph.stop()
    graph.wait()
    del graph
    gc.collect()
    apskshape.mode_chooser()
    gc.collect()
    assert block() is None
