"""Settings that change in a running flowgraph, and PDUs that a test posts."""

import numpy as np
import pmt
import pytest
from air import random_bytes
from gnuradio import apskshape as shape
from gnuradio import blocks, gr
from helpers import messages, preset, wait_until

MODE = preset("shaped2-r2.0-short")


def while_it_runs(chain, steps):
    """Each step is a change, and what the latest 4,096 samples must then come to satisfy."""
    graph, probe = gr.top_block(), blocks.probe_signal_vc(4096)
    graph.connect(*chain, blocks.stream_to_vector(gr.sizeof_gr_complex, 4096), probe)
    graph.start()
    try:
        for change, holds in steps:
            change()
            wait_until(lambda holds=holds: holds(np.array(probe.level())))
    finally:
        graph.stop()
        graph.wait()


def has_rms(level):
    return lambda x: np.sqrt(np.mean(abs(x) ** 2)) == pytest.approx(level, rel=0.1)


def test_the_amplitude_changes_but_never_so_that_it_could_clip(capfd):
    sender, shaper = shape.transmitter(MODE), shape.pulse_shaper()
    data = blocks.vector_source_b(list(random_bytes(999)), True)
    for chain in ([data, sender], [blocks.vector_source_c([1, 1j, -1, -1j], True), shaper]):
        steps = [(lambda a=a, b=chain[1]: b.set_amplitude(a), has_rms(a)) for a in (0.2, 0.03)]
        while_it_runs(chain, steps)
    with pytest.raises(ValueError, match="could clip"):
        sender.set_amplitude(0.9)
    for _ in range(5):
        shape.guarded(sender).set_amplitude(0.9)
    assert sender.amplitude == 0.03
    assert "".join(capfd.readouterr()).count("stays as it was") == 1


def test_the_air_channels_echoes_and_noise_change():
    channel = shape.air_channel(200, amplitude=0.1)

    def has_paths(count):
        return lambda x: (abs(x) > 0.1).sum() == count * 4096 // 64

    steps = [
        (lambda: None, has_paths(1)),
        (lambda: channel.set_impairments({"echoes": [(4, -3)]}), has_paths(2)),
        (lambda: channel.set_impairments({}), has_paths(1)),
        (lambda: channel.set_esn0_db(-30), has_rms(0.1 * 2000**0.5)),
        (lambda: channel.set_amplitude(0.2), has_rms(0.2 * 2000**0.5)),
    ]
    while_it_runs([blocks.vector_source_c([1] + [0] * 63, True), channel], steps)


def test_tune_moves_the_receiver_to_another_signal_and_a_nudge_loses_nothing():
    sent = [random_bytes(24_000, seed).tobytes() for seed in (1, 2)]
    x = [shape.modem.modulate(data, MODE, sps=4) for data in sent]
    turn = np.exp(2j * np.pi * np.arange(len(x[0])) / 4)
    first, second, third = np.array_split(x[0] / turn + x[1] * turn, 3)
    receiver = shape.modem.Receiver(4, tune=-1)
    segments = receiver.push(first)
    receiver.set_tune(-0.95)
    segments += receiver.push(second) + receiver.pause()
    assert b"".join(part.data for part in segments) == sent[0][: sum(len(p.data) for p in segments)]
    assert segments[-1].offset > 12_000
    receiver.set_tune(1)
    later = receiver.push(third) + receiver.finish()
    assert len(later) >= 3
    assert sent[1].endswith(b"".join(part.data for part in later))
    for block in (shape.receiver(4), shape.pdu_receiver(4), shape.synchroniser(4)):
        block.set_tune(None)
        with pytest.raises(ValueError, match="reach only 2"):
            block.set_tune(3)


@pytest.mark.parametrize("fill", [False, True])
def test_pdus_are_sent_or_posted_before_the_start(fill):
    graph, store = gr.top_block(), blocks.message_debug()
    sender, receiver = shape.pdu_transmitter(MODE, fill=fill), shape.pdu_receiver()
    graph.connect(sender, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    sender.send(b"one")
    for target in (sender, sender.to_basic_block()):
        target._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, [1, 2])))
    sender.finish()
    graph.run()
    got = [bytes(pmt.u8vector_elements(pmt.cdr(each))) for each in messages(store)]
    assert got == [b"one", b"\1\2", b"\1\2"]
    for wrong, complaint in [("text", "give bytes"), (bytes(2**20 + 1), "split it")]:
        with pytest.raises(ValueError, match=complaint):
            sender.send(wrong)
    with pytest.raises(ValueError, match="use mode or pdus"):
        sender._post(pmt.intern("in"), pmt.PMT_T)
