"""Burst tags, the transmitters' message ports, and the metadata of received PDUs."""

import gc
import weakref

import numpy as np
import pmt
import pytest
from air import random_bytes
from gnuradio import apskshape, blocks, gr, pdu
from helpers import Sink, messages, preset, source, through, wait_until

from apskshape import modem
from apskshape.modem import air
from apskshape.modem.channel import impair

SHORT, OTHER = preset("shaped32-2_3-short"), preset("dvbs2-16apsk-3_4-short")
PAYLOAD = air.air_mode(SHORT).payload_bytes


def post(sender, port, message):
    sender._block._post(pmt.intern(port), message)


def as_pdu(data):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))


def edges(sink):
    starts, ends = ([offset for offset, _ in sink.tags(key)] for key in ("tx_sob", "tx_eob"))
    return starts, ends


@pytest.mark.parametrize("fill", [False, True])
@pytest.mark.parametrize("padding", [0, 70_000])
def test_a_finite_stream_has_a_tag_at_each_end(fill, padding):
    data = random_bytes(3 * PAYLOAD)
    sink = through(data, apskshape.transmitter(SHORT, bursts=True, fill=fill, padding=padding))
    starts, ends = edges(sink)
    # On a busy machine the source may pause, which ends a burst unless it is filled.
    assert starts == [0, *(end + 1 for end in ends[:-1])]
    assert ends[-1] == len(sink.data) - 1
    assert len(ends) == 1 or not fill
    assert b"".join(part.data for part in receive(sink.data)) == data.tobytes()


def test_there_are_no_tags_unless_asked():
    assert not through(random_bytes(100), apskshape.transmitter(SHORT)).block.tags()


def receive(samples):
    receiver = modem.Receiver()
    return receiver.push(samples) + receiver.finish()


@pytest.mark.parametrize("padding", [0, 40_000])
def test_each_pdu_after_a_pause_is_a_burst_that_decodes_alone(graph, padding):
    sender = apskshape.pdu_transmitter(SHORT, bursts=True, lead_in=1, padding=padding)
    sink = Sink(graph, sender)
    graph.start()
    sent = [random_bytes(size, size).tobytes() for size in (5, 2 * PAYLOAD, 300) * 3]
    for count, data in enumerate(sent, 1):
        post(sender, "pdus", as_pdu(data))
        wait_until(lambda count=count: len(sink.tags("tx_eob")) == count)
    (starts, ends), samples = edges(sink), sink.data
    assert [*starts, len(samples)] == [0, *(end + 1 for end in ends)]
    for data, burst in zip(sent, np.split(samples, starts[1:]), strict=True):
        assert [bytes(each) for part in receive(burst) for each in part.pdus] == [data]
        frames = 1 + len(data) // PAYLOAD
        assert len(modem.find_headers(burst)) == 1 + frames  # the lead-in, and no other dummy
        assert abs(burst[len(burst) - padding - 1]) < 1e-3
        assert not burst[len(burst) - padding :].any()


def test_a_stream_that_pauses_ends_its_burst(graph):
    feeder = pdu.pdu_to_tagged_stream(gr.types.byte_t)
    graph.connect(feeder, sender := apskshape.transmitter(SHORT, bursts=True))
    sink = Sink(graph, sender)
    graph.start()
    for count in (1, 2):
        feeder._post(pmt.intern("pdus"), as_pdu(b"word"))
        wait_until(lambda count=count: len(sink.tags("tx_eob")) == count)
    assert [part.data for part in receive(sink.data)] == [b"word", b"word"]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda name: name,
        lambda name: pmt.cons(pmt.intern("pressed"), name),
        lambda name: pmt.to_pmt({"a": 1, "mode": pmt.to_python(name), "z": "other"}),
    ],
)
def test_the_mode_port_takes_presets_and_own_modes_and_explains_the_rest(graph, capfd, wrap):
    own = SHORT.replace(outer=None, seed=5, name="mine")
    sender = apskshape.pdu_transmitter(SHORT, bursts=True, modes=[own])
    sink = Sink(graph, sender)
    graph.start()
    wishes = [OTHER.name, "mine", "shaped-r3", "../mode.json", SHORT.name]
    for count, name in enumerate(wishes, 1):
        post(sender, "mode", wrap(pmt.intern(name)))
        post(sender, "mode", pmt.from_long(3))
        wait_until(lambda: sender._block.nmsgs(pmt.intern("mode")) == 0)
        post(sender, "pdus", as_pdu(b"x"))
        wait_until(lambda count=count: len(sink.tags("tx_eob")) == count)
    heard = [header.identity for header in modem.find_headers(sink.data)]
    assert heard == [air.air_mode(mode).identity for mode in (OTHER, own, own, own, SHORT)]
    log = "".join(capfd.readouterr())
    assert "there is no preset 'shaped-r3'; the nearest presets are shaped-r3" in log
    assert "send the name as a PMT symbol" in log


def test_it_needs_no_forwarding_that_later_gnu_radio_lacks(monkeypatch):
    monkeypatch.delattr(gr.hier_block2, "__getattr__", raising=False)
    assert apskshape.pdu_transmitter(SHORT).name() == "apsk_pdu_transmitter"


def test_a_transmitter_is_freed():
    gone = weakref.ref(apskshape.transmitter(SHORT)._modem)
    gc.collect()
    assert gone() is None


def test_a_source_that_answers_ready_fills_the_link_and_builds_no_backlog(graph):
    sender, maker = apskshape.pdu_transmitter(SHORT), pdu.random_pdu(500, 500)
    made, head = blocks.message_debug(), blocks.head(gr.sizeof_gr_complex, 400_000)
    graph.msg_connect(sender, "ready", maker, "generate")
    graph.msg_connect(maker, "pdus", sender, "pdus")
    graph.msg_connect(maker, "pdus", made, "store")
    graph.connect(sender, head)
    sink = Sink(graph, head)
    graph.start()
    wait_until(lambda: head.nitems_written(0) == 400_000)
    graph.stop()
    graph.wait()
    sent = [bytes(pmt.u8vector_elements(pmt.cdr(each))) for each in messages(made)]
    arrived = [bytes(each) for part in receive(sink.data) for each in part.pdus]
    assert len(arrived) > 10
    assert arrived == sent[: len(arrived)]
    assert 500 * (len(sent) - 2) <= (sender.frames() + 2) * PAYLOAD


def test_a_queue_limit_drops_the_pdus_beyond_it_and_says_so_once(graph, capfd):
    sender = apskshape.pdu_transmitter(SHORT, queue_bytes=5000, on_air=False)
    throttle = blocks.throttle(gr.sizeof_gr_complex, 4e6)
    graph.connect(sender, throttle)
    sink, pdus = Sink(graph, throttle), [bytes([i]) * 1000 for i in range(20)]
    for each in pdus:
        sender.send(each)
    graph.start()
    wait_until(lambda: sender.dropped_pdus() == 15)
    sender.set_on_air(True)
    wait_until(lambda: sender.frames() * PAYLOAD > 5000)
    sender.send(b"there is room again")
    sender.finish()
    graph.wait()
    arrived = [bytes(each) for part in receive(sink.data) for each in part.pdus]
    assert arrived == [*pdus[:5], b"there is room again"]
    assert "".join(capfd.readouterr()).count("queue is at its limit") == 1
    with pytest.raises(ValueError, match="queue_bytes is -1"):
        sender.set_queue_bytes(-1)


def pdus_of(samples, tags=(), **options):
    """The metadata of each PDU."""
    graph, store = gr.top_block(), blocks.message_debug()
    receiver = apskshape.pdu_receiver(**options)
    graph.connect(source(samples, tags), receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    graph.run()
    return [pmt.to_python(pmt.car(each)) for each in messages(store)]


def burst(mode, sps=2):
    return modem.modulate(b"ping", mode, sps, payload="pdus")


def test_a_pdu_carries_the_mode_level_and_offset_of_its_own_frame():
    cases = [(SHORT, 12, 0.03), (OTHER, 20, -0.02)]
    signal = [
        impair(np.pad(burst(mode), 150_000), db, amplitude=0.25, offset_symbol_rates=offset)
        for mode, db, offset in cases
    ]
    assert pdus_of(np.concatenate(signal)) == [
        {
            "mode": mode.name,
            "snr_db": pytest.approx(db, abs=0.8),
            "cfo_cycles_per_symbol": pytest.approx(offset, abs=1e-3),
        }
        for mode, db, offset in cases
    ]


def stamp(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


@pytest.mark.parametrize("rate_from", ["tag", "later tag", "argument"])
def test_a_pdu_has_the_time_of_its_frame_by_the_latest_stamp(rate_from):
    sps, rate, epoch = 4, 1e5, 1_800_000_000
    one = np.pad(burst(SHORT, sps), (70_001, 500))
    # The first symbol's pulse peaks where the burst first fits the same symbols sent unshaped.
    symbols = through(
        np.frombuffer(b"ping", np.uint8),
        apskshape.baseband_framer(SHORT),
        apskshape.physical_framer(),
    ).data[:90]
    fits = [abs(np.vdot(symbols, one[i::sps][:90])) for i in range(70_001, 70_401)]
    first = 70_001 + int(np.argmax(fits))
    # The second stamp follows an overflow. Tags that make no sense are passed over.
    tags = [(10, "rx_time", stamp(epoch, 0.75)), (len(one) + 5, "rx_time", stamp(epoch + 9, 0.0))]
    tags += [(20, "rx_time", "noon"), (30, "rx_time", stamp(1, np.nan)), (40, "rx_rate", -1.0)]
    tags += {"tag": [(0, "rx_rate", rate)], "later tag": [(10, "rx_rate", rate)]}.get(rate_from, [])
    found = pdus_of(np.tile(one, 2), tags, sps=sps, sample_rate=rate * (rate_from == "argument"))
    times = [each["rx_time"] for each in found]
    assert all(0 <= fraction < 1 for _, fraction in times)
    assert [seconds - epoch + fraction for seconds, fraction in times] == pytest.approx(
        [0.75 + (first - 10) / rate, 9 + (first - 5) / rate], abs=0.5 / rate
    )


def test_no_time_is_made_up():
    signal = np.pad(burst(SHORT), 100)
    for tags in ([(0, "rx_time", stamp(5, 0.0))], [(0, "rx_rate", 1e6)]):
        assert ["rx_time" in each for each in pdus_of(signal, tags)] == [False]
    with pytest.raises(ValueError, match="give it in Hz"):
        apskshape.pdu_receiver(sample_rate=-1)


def test_off_the_air_the_data_waits_and_none_is_lost(graph):
    data = random_bytes(12 * PAYLOAD)
    sender = apskshape.transmitter(SHORT, lead_in=1, on_air=False)
    graph.connect(source(data), sender, pace := blocks.throttle(gr.sizeof_gr_complex, 4e5))
    sink = Sink(graph, pace)
    graph.start()
    for frames in (1, 5):
        written = pace.nitems_written(0)
        wait_until(lambda written=written: pace.nitems_written(0) > written + 60_000)
        assert not sink.data[-10_000:].any()
        assert frames > 1 or not sender.frames()
        sender.set_on_air(True)
        wait_until(lambda frames=frames: sender.frames() >= frames)
        sender.set_on_air(False)
    sender.set_on_air(True)
    graph.wait()
    assert b"".join(part.data for part in receive(sink.data)) == data.tobytes()
