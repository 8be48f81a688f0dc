"""What is in flight is bounded, and flowgraphs end and start again cleanly."""

import threading
import time

import numpy as np
import pmt
import pytest
from air import modulate, random_bytes
from gnuradio import apskshape, blocks, gr
from helpers import Sink, preset, source, wait_until

from apskshape import modem
from apskshape.modem import air

SHORT, LONG = preset("shaped32-2_3-short"), preset("shaped-r3.0")
PAYLOAD = air.air_mode(SHORT).payload_bytes


class Tap(gr.sync_block):
    """A sink that takes items only up to `limit`."""

    def __init__(self, dtype, limit=0):
        super().__init__("tap", [dtype], None)
        self.limit, self.parts = limit, []

    def work(self, inputs, outputs):
        count = min(len(inputs[0]), self.limit - self.nitems_read(0))
        self.parts.append(inputs[0][:count].copy())
        time.sleep(0 if count else 0.002)
        return count


class Burst(gr.sync_block):
    """Gives its samples, and then neither more nor an end."""

    def __init__(self, samples):
        super().__init__("burst", None, [np.complex64])
        self.samples = samples

    def work(self, inputs, outputs):
        count = min(len(outputs[0]), len(self.samples))
        outputs[0][:count], self.samples = self.samples[:count], self.samples[count:]
        time.sleep(0 if count else 0.005)
        return count


def receiver_stages():
    return [apskshape.synchroniser(), apskshape.physical_decoder(), apskshape.baseband_deframer()]


@pytest.mark.parametrize("stalled", [0, 1])
def test_a_stalled_sink_does_not_hold_up_a_live_source(graph, stalled):
    signal = modulate(random_bytes(20 * PAYLOAD), SHORT)
    radio, receiver = (
        blocks.vector_source_c(signal, True),
        apskshape.receiver(live=True, symbols=True),
    )
    graph.taps = [Tap(np.uint8, 10**12), Tap(np.complex64, 10**12)]
    graph.taps[stalled].limit = 0
    graph.connect(radio, receiver, graph.taps[0])
    graph.connect((receiver, 1), graph.taps[1])
    graph.start()
    wait_until(lambda: radio.nitems_written(0) > 60 * len(signal))
    status = receiver.status()
    assert status["dropped_frames"] > 900
    graph.taps[stalled].limit = 10**12
    wait_until(lambda: receiver.status()["good_frames"] > status["good_frames"] + 40)


@pytest.mark.parametrize("stages", [False, True])
@pytest.mark.parametrize(("frames", "cut"), [(1, 0), (3, 0), (3, 24)])
def test_the_last_frame_of_a_burst_does_not_wait(graph, stages, frames, cut):
    data = random_bytes(frames * PAYLOAD)
    signal = modulate(data, SHORT)
    graph.burst = Burst(signal[: len(signal) - cut])
    chain = receiver_stages() if stages else [apskshape.receiver()]
    graph.connect(graph.burst, *chain)
    sink = Sink(graph, chain[-1])
    graph.start()
    wait_until(lambda: len(sink.data) == len(data))
    np.testing.assert_array_equal(sink.data, data)


def symbols_until(graph, sender, change, mode, *before):
    """From the transmitter's output at the change, to the end of a frame in `mode`."""
    graph.tap = tap = Tap(np.complex64, 60_000)
    graph.connect(*before, sender, tap)
    graph.start()
    wait_until(lambda: tap.nitems_read(0) == tap.limit)
    time.sleep(0.1)  # for every buffer to fill
    change()
    time.sleep(0.1)
    start, tap.limit = tap.limit, 400_000
    wait_until(lambda: tap.nitems_read(0) == tap.limit)
    framed = air.air_mode(mode)
    headers = modem.find_headers(np.concatenate(tap.parts)[start:])
    return next(h.time for h in headers if h.identity == framed.identity) + framed.frame_symbols


def allowed(mode):
    return 20_000 if mode is SHORT else 3 * air.air_mode(mode).frame_symbols


@pytest.mark.parametrize("mode", [SHORT, LONG], ids=str)
def test_a_pdu_does_not_wait_behind_dummy_frames(graph, mode):
    sender = apskshape.pdu_transmitter(mode, fill=True)
    pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(4, list(b"ping")))
    wait = symbols_until(graph, sender, lambda: sender._block._post(pmt.intern("pdus"), pdu), mode)
    assert wait <= allowed(mode)


@pytest.mark.parametrize(("old", "new"), [("dvbs2-16apsk-3_4-short", SHORT), ("shaped-r2.5", LONG)])
def test_a_new_mode_is_soon_on_the_air(graph, old, new):
    sender = apskshape.transmitter(preset(old), amplitude=0.2, fill=True)
    wait = symbols_until(graph, sender, lambda: sender.set_mode(new), new, blocks.null_source(1))
    assert wait <= allowed(new)


@pytest.mark.parametrize("stages", [False, True])
@pytest.mark.parametrize("container", [1, 2])
def test_a_link_can_be_run_again_and_again(graph, stages, container):
    origin = source(random_bytes(1))
    chain = receiver_stages() if stages else [apskshape.receiver()]
    graph.connect(origin, apskshape.transmitter(SHORT, 2, container=container), *chain)
    sink = Sink(graph, chain[-1])
    for seed, size in enumerate([5000, 1, 3 * PAYLOAD, 9000] * 3):
        origin.set_data((data := random_bytes(size, seed)).tolist())
        origin.rewind()
        sink.block.reset()
        graph.run()
        np.testing.assert_array_equal(sink.data, data)


@pytest.mark.parametrize("stages", [False, True])
@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_an_exception_in_on_segment_is_shown_and_ends_the_flowgraph(capfd, stages, error):
    def fail(segment):
        raise error("the user's own words")

    for _ in range(10):
        graph = gr.top_block()
        chain = [apskshape.receiver(on_segment=fail, threads=2)]
        if stages:
            chain = [*receiver_stages()[:2], apskshape.baseband_deframer(on_segment=fail)]
        graph.connect(
            blocks.null_source(1), apskshape.transmitter(SHORT), *chain, blocks.null_sink(1)
        )
        graph.start()
        (runner := threading.Thread(target=graph.wait, daemon=True)).start()
        runner.join(30)
        assert not runner.is_alive()
        assert "the user's own words" in capfd.readouterr().err


def test_a_sink_that_ends_ends_the_link(graph):
    chain = [apskshape.transmitter(SHORT), apskshape.receiver(), blocks.head(1, 5000)]
    graph.connect(blocks.null_source(1), *chain)
    sink = Sink(graph, chain[-1])
    graph.run()
    assert len(sink.data) == 5000


@pytest.mark.parametrize(
    "make", [apskshape.receiver, apskshape.pdu_receiver, apskshape.synchroniser, modem.Receiver]
)
def test_a_mode_given_to_a_receiver_is_explained(make):
    with pytest.raises(TypeError, match=r"modes=\[mode\]"):
        make(SHORT)
