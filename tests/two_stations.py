"""Two stations and the Air Channel between them, on the samples' time."""

import itertools
import math
import random

import numpy as np

from apskshape.link import Station
from apskshape.modem.channel import Channel


def shannon_gap_db(bits_per_symbol, esn0_db):
    return esn0_db - 10 * math.log10(2**bits_per_symbol - 1)


class Direction:
    """What one station was given, and what came out of the other, each with its time."""

    def __init__(self, channel, seed):
        self.channel, self.is_cut = channel, False
        self.offered_bps, self.sizes = 0, [1400]
        self.accepted, self.delivered = [], []
        self._chance, self._credit_bytes = random.Random(seed), 0

    def offer(self, station, now, seconds):
        self._credit_bytes += self.offered_bps * seconds / 8
        while self._credit_bytes > 0:
            packet = self._chance.randbytes(self._chance.choice(self.sizes))
            self._credit_bytes -= max(1, len(packet))
            if station.send(packet):
                self.accepted.append((now, packet))

    def carry(self, samples):
        return self.channel.process(samples * (not self.is_cut))

    def is_whole(self):
        return [packet for _, packet in self.accepted] == [packet for _, packet in self.delivered]

    def delivered_bps(self, start, end):
        """From one arrival to another, as a long frame brings many packets at once."""
        first, *_, last = (time for time, _ in self.delivered if start <= time <= end)
        bits = sum(8 * len(packet) for time, packet in self.delivered if first < time <= last)
        return bits / (last - first)

    def delays(self, start=0):
        pairs = zip(self.accepted, self.delivered, strict=False)
        return np.array([arrived - sent for (sent, _), (arrived, _) in pairs if sent >= start])


class Link:
    """`out` goes from station `a` to `b`, and `back` the other way."""

    def __init__(self, out_db, back_db, profile="clean", *, seed=1, baud=1e6, sps=2, step=0.005):
        self.baud, self.sps, self.step, self.now = baud, sps, step, 0
        self._seeds = itertools.count(1000 * seed)
        self.a, self.b = self.new_station(), self.new_station()
        self.out, self.back = (
            Direction(Channel(db, sps, profile, seed=next(self._seeds)), next(self._seeds))
            for db in (out_db, back_db)
        )

    def new_station(self, **options):
        return Station(self.baud, self.sps, seed=next(self._seeds), **options)

    def tick(self):
        count = round(self.step * self.baud * self.sps)
        ways = ((self.a, self.out, self.b), (self.b, self.back, self.a))
        for sender, way, _ in ways:
            way.offer(sender, self.now, self.step)
        heard = [way.carry(sender.transmit(count)) for sender, way, _ in ways]
        self.now += self.step
        for (_, way, receiver), samples in zip(ways, heard, strict=True):
            way.delivered += [(self.now, packet) for packet in receiver.receive(samples)]

    def run(self, seconds):
        for _ in range(round(seconds / self.step)):
            self.tick()

    def run_until(self, condition, most_seconds):
        """Returns how long it took."""
        start = self.now
        while not condition():
            assert self.now - start < most_seconds, (self.a.status(), self.b.status())
            self.tick()
        return self.now - start

    def is_up(self):
        return self.a.status()["up"] and self.b.status()["up"]

    def drain(self, most_seconds=5):
        self.out.offered_bps = self.back.offered_bps = 0
        stations = self.a, self.b
        self.run_until(
            lambda: not any(each.status()["unconfirmed_packets"] for each in stations), most_seconds
        )

    def ping(self, size):
        """The round trip of one packet that is sent back as soon as it arrives."""
        start, packet = self.now, bytes(size)
        for station, way in ((self.a, self.out), (self.b, self.back)):
            assert station.send(packet)
            way.accepted.append((self.now, packet))
            self.run_until(way.is_whole, 5)
        return self.now - start
