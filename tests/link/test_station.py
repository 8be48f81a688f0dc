"""Stations on the modem. tests/link_trials.py runs the same for longer, and at more levels."""

import itertools

import numpy as np
import pytest
from helpers import preset
from two_stations import Link, shannon_gap_db

from apskshape import modem
from apskshape.link import Station
from apskshape.link.status import describe


def test_it_comes_up_answers_quickly_and_carries_a_load_near_shannons_limit():
    link = Link(18, 3)
    link.run_until(link.is_up, 0.5)
    link.run(0.1)
    assert max(link.ping(size) for size in (0, 64, 1400)) < 0.06
    link.out.offered_bps, start = 12e6, link.now
    link.run(0.8)
    status = link.a.status()
    assert shannon_gap_db(link.out.delivered_bps(start + 0.2, link.now) / 1e6, 18) < 1.8
    assert link.out.delays(start).max() < 0.25
    link.drain()
    assert link.out.is_whole()
    assert (status["tx_esn0_db"], status["rx_esn0_db"]) == pytest.approx((18, 3), abs=0.3)
    assert 0.03 < status["round_trip_seconds"] < 0.08
    for columns in (79, 200):
        assert len(line := describe(status, columns)) <= columns
        assert all(word in line for word in ("r5.", "r1.", "18.", "Mb/s", "0 rep", " ms"))
    held = sum(itertools.takewhile(bool, (100 * link.a.send(bytes(100)) for _ in range(9999))))
    assert 8 * held / status["tx_rate_bps"] == pytest.approx(0.1, rel=0.1)


def test_nothing_is_lost_through_a_fall_and_an_outage():
    link = Link(12, 12, "cheap", baud=5e5, sps=2.5, step=0.0037)
    link.out.offered_bps, link.back.offered_bps = 4e6, 2e5
    link.out.sizes = link.back.sizes = [0, 1, 1400, 65_535, 300, 9000]
    link.run(0.9)
    link.out.channel.set_esn0_db(7)
    link.run(0.6)
    assert link.a.status()["tx_repeats"] > 0
    link.out.is_cut = link.back.is_cut = True
    link.run_until(lambda: not (link.a.status()["up"] or link.b.status()["up"]), 1.5)
    assert describe(link.a.status()).startswith("down")
    link.out.is_cut = link.back.is_cut = False
    link.run_until(link.is_up, 1)
    link.drain()
    assert link.out.is_whole()
    assert link.back.is_whole()
    assert len(link.back.delivered) > 3


def test_the_samples_and_the_packets_depend_on_neither_the_pieces_nor_the_threads():
    whole, cut = Station(1e6, seed=1), Station(1e6, seed=1)
    sizes = (0, 1, 7, 70_000, 29_992)
    pieces = [cut.transmit(size) for size in sizes]
    assert tuple(map(len, pieces)) == sizes
    np.testing.assert_array_equal(np.concatenate(pieces), whole.transmit(100_000))

    link, air = Link(8, 8), []
    carry, link.b = link.out.carry, Station(1e6, seed=7)
    link.out.carry = lambda samples: air.append(carry(samples)) or air[-1]
    link.out.offered_bps = 1e6
    link.run(0.4)
    delivered = [packet for _, packet in link.out.delivered]
    assert len(delivered) > 10
    for count, threads in ((1, 2), (371, 1)):
        again, parts = Station(1e6, seed=7, threads=threads), np.array_split(np.hstack(air), count)
        assert [packet for part in parts for packet in again.receive(part)] == delivered
    # To any other station that is another pair's signal.
    assert Station(1e6).receive(np.hstack(air)) == []


def test_its_own_signal_and_odd_samples_bring_nothing_up():
    station = Station(1e6)
    assert station.send(b"to myself")
    odd = [
        modem.modulate(bytes(900), preset("shaped3-r1.00-short"), payload="pdus"),
        modem.modulate(b"\x47" * 1880, preset("dvbs2-qpsk-1_2-short"), payload="ts"),
        np.array([np.nan, np.inf, 1e30, 0] * 2000, np.complex64),
        [],
    ]
    for samples in odd:
        assert station.receive(samples) == []
    for _ in range(30):
        assert station.receive(station.transmit(20_000)) == []
    assert station._receiver.status()["good_frames"] > 7
    assert describe(station.status()).startswith("down: only other signals")


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: Station(0), "use 1e3 to 1e8"),
        (lambda: Station(float("nan")), "use 1e3 to 1e8"),
        (lambda: Station("1M"), "give a number"),
        (lambda: Station(1e6, 1), "1.2"),
        (lambda: Station(1e6, pair=3), "printable text"),
        (lambda: Station(1e6).send("text"), "give bytes"),
        (lambda: Station(1e6).send(bytes(65_536)), "split it"),
        (lambda: Station(1e6).transmit(-1), "ask for 0 to"),
        (lambda: Station(1e6).transmit(1e3), "whole number"),
        (lambda: Station(1e6).receive(np.zeros(9)), "complex array"),
    ],
)
def test_a_mistake_is_named(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()
