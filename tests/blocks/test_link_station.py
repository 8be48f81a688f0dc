import pmt
from gnuradio import apskshape, blocks, gr
from helpers import messages, wait_until


def joined(graph):
    """Two stations. A throttle each way keeps their times together."""
    stations = [apskshape.link_station(1e6), apskshape.link_station(1e6)]
    for sender, receiver in (stations, stations[::-1]):
        graph.connect(sender, blocks.throttle(gr.sizeof_gr_complex, 2e6), receiver)
    return stations


def test_pdus_cross_and_come_back_and_other_messages_do_no_harm(graph, capfd):
    (a, b), store, statuses = joined(graph), blocks.message_debug(), blocks.message_debug()
    graph.msg_connect(b, "pdus", b, "pdus")
    graph.msg_connect(a, "pdus", store, "store")
    graph.msg_connect(a, "status", statuses, "store")
    sent = [b"", b"ping", bytes(range(256)) * 6]
    for message in (pmt.intern("odd"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(70_000, 0))):
        a._post(pmt.intern("pdus"), message)
    for data in sent:
        a._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data))))
    graph.start()
    wait_until(lambda: store.num_messages() == 3 and statuses.num_messages() > 1)
    graph.stop()
    graph.wait()
    assert [bytes(pmt.u8vector_elements(pmt.cdr(each))) for each in messages(store)] == sent
    assert pmt.to_python(messages(statuses)[-1]).keys() == a.status().keys()
    assert a.status()["up"]
    assert "".join(capfd.readouterr()).count("dropped a message") == 2


def test_it_stops_and_starts_again_at_any_time(graph):
    a, b = joined(graph)
    for count in range(1, 11):
        graph.start()
        assert a.send(b"x")
        wait_until(lambda: b.status()["rx_packets"] == count)  # noqa: B023
        graph.stop()
        graph.wait()
