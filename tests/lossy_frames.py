"""Two ends of the link's protocol with no modem, and every fault that a frame can meet."""

import random

from apskshape.link.adviser import Reading
from apskshape.link.protocol import Protocol

BAUD = 1e6


class End:
    """A station, through all its restarts."""

    def __init__(self, chance, pair=b""):
        self._chance, self._pair = chance, pair
        self.now, self.sent, self.accepted, self.delivered, self.excused = 0, [], [], [], 0
        self.protocol = None
        self.restart()

    def restart(self):
        if self.protocol:
            status = self.protocol.status()
            self.excused += status["lost_packets"] + status["unconfirmed_packets"]
        self.protocol = Protocol(BAUD, self._pair, random.Random(self._chance.random()))
        self._born_at = self.now

    def offer(self, size):
        packet = len(self.accepted).to_bytes(4) + self._chance.randbytes(size)
        if self.protocol.send(packet):
            self.accepted.append(packet)

    def send(self):
        """The next frame. Its end is then `now`."""
        rung, data = self.protocol.next_frame()
        assert len(data) <= rung.data_bytes
        self.now += rung.symbols
        self.sent.append((rung, data))
        return rung, data

    def hear(self, at, rung=None, data=None, esn0_db=12):
        self.protocol.pass_time(at - self._born_at, at - self._born_at)
        if rung:
            before = self.status()
            reading = Reading(rung.name, rung.symbols, esn0_db, esn0_db)
            self.delivered += self.protocol.hear(data, reading)
            after = self.status()
            if after["lost_packets"] > before["lost_packets"]:
                assert after["downs"] > before["downs"] or not before["up"]

    def status(self):
        return self.protocol.status()


class Air:
    """It carries each frame at its end. `faults` are the chances of each, for each frame."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.ends = End(self.chance), End(self.chance)
        self.faults, self.esn0_db, self.load = {}, 12, 0
        self._coming, self._cut_until = [end.send() for end in self.ends], [0, 0]

    @property
    def now(self):
        return min(end.now for end in self.ends)

    def _happens(self, fault):
        return self.chance.random() < self.faults.get(fault, 0)

    def _damaged(self, data):
        at = self.chance.randrange(len(data))
        flipped = data[:at] + bytes([data[at] ^ 1 << self.chance.randrange(8)]) + data[at + 1 :]
        return self.chance.choice([flipped, data[:at], data + b"\0"])

    def step(self):
        side = int(self.ends[1].now < self.ends[0].now)
        sender, receiver = self.ends[side], self.ends[1 - side]
        (rung, data), now = self._coming[side], sender.now
        if self._happens("outage"):
            self._cut_until[side] = now + self.chance.uniform(0, 1.5) * BAUD
        heard = [] if self._happens("loss") or now < self._cut_until[side] else [(rung, data)]
        heard = [(rung, self._damaged(data))] if self._happens("damage") else heard
        heard += heard * self._happens("twice")
        for fault, source in (("replay", sender), ("echo", receiver)):
            heard += [self.chance.choice(source.sent)] * self._happens(fault)
        for end in self.ends:
            end.hear(now)
        for frame in heard:
            receiver.hear(now, *frame, self.esn0_db)
        if self._happens("restart"):
            sender.restart()
        for _ in range(self.chance.randint(0, self.load)):
            sender.offer(self.chance.choice([0, 40, 1400, 1400, self.chance.randrange(20_000)]))
        self._coming[side] = sender.send()

    def run(self, seconds):
        end = self.now + seconds * BAUD
        while self.now < end:
            self.step()

    def is_settled(self):
        return all(s["up"] and not s["unconfirmed_packets"] for s in map(End.status, self.ends))


def check_promises(seed):
    """A random mixture of faults for a few seconds, and then none. Returns the packets carried."""
    air = Air(seed)
    chance, restarts = air.chance, seed % 2
    air.run(0.3)
    for _ in range(4):
        kinds = ("loss", "damage", "twice", "replay", "echo")
        air.faults = {kind: chance.choice([0, 0.05, 0.4]) for kind in kinds}
        air.faults |= {"outage": 0.005, "restart": 0.03 * restarts * chance.randint(0, 1)}
        air.esn0_db, air.load = chance.choice([3, 12]), chance.choice([1, 3, 30])
        air.run(chance.uniform(0.3, 1.2))
    air.faults, air.load = {}, 0
    air.run(1.5 + 1)  # the longest outage, and the time allowed to come back
    assert all(end.status()["up"] for end in air.ends)
    for end in air.ends:
        end.offer(0)
    air.run(1.5)
    assert air.is_settled()
    for sender, receiver in (air.ends, air.ends[::-1]):
        numbers = [int.from_bytes(packet[:4]) for packet in receiver.delivered]
        assert numbers == sorted(set(numbers))
        assert receiver.delivered == [sender.accepted[number] for number in numbers]
        missing = len(sender.accepted) - len(numbers)
        assert missing <= (sender.excused + sender.status()["lost_packets"]) * restarts
    return sum(len(end.delivered) for end in air.ends)
