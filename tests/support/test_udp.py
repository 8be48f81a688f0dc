import contextlib
import socket

import pytest

from apskshape.support import udp
from apskshape.support.errors import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("udp://:5000", ("127.0.0.1", 5000, "")),
        ("udp://5000", ("127.0.0.1", 5000, "")),
        ("udp://@:5000", ("127.0.0.1", 5000, "")),
        (" UDP://LocalHost:5000/ ", ("127.0.0.1", 5000, "")),
        ("udp://0.0.0.0:1", ("0.0.0.0", 1, "")),
        ("udp://[::1]:65535", ("::1", 65535, "")),
        ("udp://127.0.0.2:5000?pkt_size=1316", ("127.0.0.2", 5000, "pkt_size=1316")),
    ],
)
def test_addresses_are_read_as_other_programs_write_them(text, expected):
    address = udp.parse(text)
    assert address == expected
    assert udp.parse(str(address))[:2] == expected[:2]


@pytest.mark.parametrize(
    "text", ["udp://", "udp:5000", "udp://:0", "udp://:65536", "udp://::1:5", "udp://a b:5"]
)
def test_a_bad_address_is_refused(text):
    with pytest.raises(InputError, match="like udp://:5000"):
        udp.parse(text)


def free_address():
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind((udp.LOOPBACK, 0))
        return udp.Address(*link.getsockname())


def sent_and_stopped(datagrams):
    address = free_address()
    with (
        contextlib.closing(udp.Listener(address)) as listener,
        contextlib.closing(udp.Sender(address)) as sender,
    ):
        for datagram in datagrams:
            sender.send(datagram)
    return list(iter(lambda: listener.get(0), None)), listener


def test_what_came_before_a_stop_is_still_delivered():
    datagrams = [bytes([n]) * n for n in range(20)]
    for _ in range(20):
        received, listener = sent_and_stopped(datagrams)
        assert (received, listener.ended, listener.dropped) == (datagrams, True, 0)


def test_datagrams_that_nobody_takes_are_dropped_and_counted(monkeypatch):
    monkeypatch.setattr(udp, "MOST_WAITING_BYTES", 50_000)
    received, listener = sent_and_stopped([bytes(10_000)] * 6)
    assert (len(received), listener.dropped) == (4, 2)
