"""A loopback test to copy for your own flowgraphs. Run it with pytest."""

import numpy as np
import pmt
import pytest
from gnuradio import apskshape, blocks, gr


def loop_back(data, esn0_db):
    """Returns the bytes that arrive, and the receiver's status."""
    mode = apskshape.Mode.preset("shaped3-r3.00")
    source = blocks.vector_source_b(list(data))
    transmitter = apskshape.transmitter(mode, sps=2)
    # Put your own blocks here. Do not measure error rates with channels.channel_model: its noise
    # comes from a small pool of samples.
    channel = apskshape.cheap_channel(esn0_db, sps=2, amplitude=transmitter.amplitude, seed=1)
    receiver = apskshape.receiver(sps=2)
    sink = blocks.vector_sink_b()

    graph = gr.top_block()
    graph.connect(source, transmitter, channel, receiver, sink)
    graph.run()  # the source is finite, so this returns once the last frame is out
    return bytes(sink.data()), receiver.status()


def test_data_arrives_whole():
    data = np.random.default_rng(1).bytes(100_000)
    received, status = loop_back(data, esn0_db=10)
    assert received == data
    assert status["lost_frames"] == 0
    assert status["snr_db"] == pytest.approx(10, abs=1)


def test_a_weak_signal_gives_nothing_rather_than_wrong_bytes():
    received, status = loop_back(b"hello", esn0_db=7)
    assert received == b""
    assert status["failed_frames"] == 1


def test_pdus_arrive_in_order():
    transmitter = apskshape.pdu_transmitter(apskshape.Mode.preset("shaped3-r3.00-short"))
    channel = apskshape.air_channel(12, amplitude=transmitter.amplitude)
    receiver, store = apskshape.pdu_receiver(), blocks.message_debug()
    graph = gr.top_block()
    graph.connect(transmitter, channel, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")

    sent = [b"hello", bytes(5000), b"goodbye"]
    for data in sent:
        transmitter.send(data)
    transmitter.finish()  # or else it would wait for more
    graph.run()

    pdus = [store.get_message(i) for i in range(store.num_messages())]
    # GNU Radio may end the store before it has handled its last messages.
    port = pmt.intern("store")
    pdus += [store.delete_head_nowait(port) for _ in range(store.nmsgs(port))]
    assert [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus] == sent
