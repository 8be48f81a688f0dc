"""Transport streams in RTP, built here after RFC 3550, 5.1."""

import struct

import numpy as np
from air import packets_with_headers
from hypothesis import given
from hypothesis import strategies as st

from apskshape.support.rtp import Unwrapper

BODIES = [group.tobytes() for group in packets_with_headers(120).reshape(40, -1)]


def datagram(number, body, source=1, sources=0, extension=None, padding=0):
    flags = 0x80 | bool(padding) << 5 | (extension is not None) << 4 | sources
    header = struct.pack(">BBHII", flags, 33, number % 2**16, 0, source) + bytes(4 * sources)
    if extension is not None:
        header += struct.pack(">HH", 0xBEDE, extension) + b"G" * 4 * extension
    return header + body + bytes([padding] * padding)


def unwrapped(datagrams):
    rtp = Unwrapper()
    return b"".join(map(rtp.feed, datagrams)) + rtp.flush(), rtp.missing


@given(st.integers(0, 15), st.none() | st.integers(0, 9), st.integers(0, 200))
def test_every_form_of_header_is_taken_off(sources, extension, padding):
    sent = [datagram(n, body, 1, sources, extension, padding) for n, body in enumerate(BODIES)]
    assert unwrapped(sent) == (b"".join(BODIES), 0)


@given(st.integers(0, 999), st.sets(st.integers(1, 38), max_size=4))
def test_the_order_is_restored_across_the_wrap_and_losses_are_counted(seed, lost):
    random = np.random.default_rng(seed)
    numbers = [n for n in range(1, 40) if n not in lost for _ in range(random.integers(1, 3))]
    order = [0, *sorted(numbers, key=lambda n: n + random.uniform(0, 5))]
    got = unwrapped(datagram(65_520 + n, BODIES[n]) for n in order)
    assert got == (b"".join(body for n, body in enumerate(BODIES) if n not in lost), len(lost))


def test_a_sender_that_starts_again_and_its_reports_lose_nothing():
    report = struct.pack(">BBHI20x", 0x80, 200, 6, 1)
    sent = [datagram(7 + n % 20, body, source=n // 20) for n, body in enumerate(BODIES)]
    assert unwrapped([report, *sent[:9], report, *sent[9:]]) == (b"".join(BODIES), 0)


@given(st.integers(1, 1500), st.integers(0, 187))
def test_a_bare_stream_passes_however_it_is_cut(size, start):
    stream = b"".join(BODIES)[start:]
    assert unwrapped(stream[at : at + size] for at in range(0, len(stream), size)) == (stream, 0)
