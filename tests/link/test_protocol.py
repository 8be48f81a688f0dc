"""The protocol alone."""

import random
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lossy_frames import BAUD, Air, End, check_promises

from apskshape.link import frames, rungs
from apskshape.link.frames import Advice, LinkFrame, Names, Piece, Report, Span
from apskshape.link.inbox import Inbox
from apskshape.link.outbox import WINDOW_BYTES, Outbox


@pytest.mark.parametrize("seed", range(16))
def test_packets_arrive_once_and_in_order_or_are_reported_lost(seed):
    assert check_promises(seed) > 10


def up(seed=1):
    air = Air(seed)
    air.run(0.5)
    assert air.is_settled()
    return air


def exchange(one, other, seconds):
    """Two ends that hear only each other."""
    end = max(one.now, other.now) + seconds * BAUD
    while min(one.now, other.now) < end:
        sender, receiver = sorted((one, other), key=lambda each: each.now)
        frame = sender.send()
        receiver.hear(sender.now, *frame)


def test_only_what_was_lost_is_repeated_and_it_may_be_cut_smaller():
    outbox, inbox, packet = Outbox(), Inbox(), random.Random(1).randbytes(2998)
    outbox.add(packet)
    first, lost, third = (outbox.fill(number, 1010)[0][0] for number in (1, 2, 3))
    assert inbox.add(first) == inbox.add(third) == []
    outbox.take_report(inbox.report(3))
    repeats = [outbox.fill(number, 610) for number in (4, 5, 6)]
    assert [is_repeat for _, is_repeat in repeats] == [True, True, False]
    pieces = [piece for each, _ in repeats for piece in each]
    assert b"".join(piece.data for piece in pieces) == lost.data
    assert [inbox.add(piece) for piece in pieces] == [[], [packet]]


def test_a_restart_is_reported_and_the_packets_that_waited_still_arrive():
    air = up()
    a, b = air.ends
    b.restart()
    a.offer(100)
    air.run(0.35)
    a.offer(200)
    air.run(0.65)
    assert air.is_settled()
    assert (a.status()["downs"], a.status()["lost_packets"]) == (1, 1)
    assert b.delivered == a.accepted[1:]


@pytest.mark.parametrize("deaf", [0, 1])
def test_without_feedback_both_fall_to_the_most_robust_mode_and_report_it(deaf):
    air = up()
    assert air.ends[0].status()["tx_mode"].startswith("shaped3-r3.")
    air._cut_until[deaf] = air.now + 2 * BAUD
    air.load = 5
    air.run(1.5)
    for end in air.ends:
        assert {rung for rung, _ in end.sent[-20:]} == {rungs.most_robust()}
        assert (end.status()["up"], end.status()["downs"]) == (False, 1)
    assert [air.ends[side].status()["hears"] for side in (deaf, 1 - deaf)] == ["peer", "nothing"]


def test_a_station_that_is_given_no_samples_goes_down_too():
    a, _ = up().ends
    a.protocol.pass_time(sent_symbols=a.now + 2 * BAUD)
    assert not a.status()["up"]
    assert a.send()[0] == rungs.most_robust()


def test_two_pairs_that_are_crossed_for_a_while_keep_apart():
    (a, b), (c, d) = up(1).ends, up(2).ends
    for end in (a, c):
        end.offer(10)
    exchange(a, d, 3)
    exchange(c, b, 3)
    assert not any(end.status()["up"] or end.delivered for end in (a, b, c, d))
    exchange(a, b, 1)
    assert b.delivered == a.accepted
    for end in (c, a):  # each has now lost its peer for good
        end.now += 31 * BAUD
    exchange(c, a, 1)
    assert c.status()["up"]


def test_a_stranger_that_calls_cannot_end_a_session_that_works():
    air = up()
    (a, b), stranger = air.ends, End(random.Random(5))
    air.load = 2
    for _ in range(200):
        air.step()
        stranger.hear(air.now, *a.sent[-1])
        a.hear(air.now, *stranger.send())
    assert a.status()["downs"] == 0
    assert not stranger.status()["up"]
    unheard = End(random.Random(6))
    unheard.hear(0, *stranger.send())
    assert unheard.status()["hears"] == "caller"
    assert b.delivered
    assert not stranger.delivered


@pytest.mark.parametrize(("names", "is_up"), [((b"x", b"x"), True), ((b"x", b""), False)])
def test_only_stations_of_one_pair_name_meet(names, is_up):
    chance = random.Random(1)
    a, b = (End(chance, name) for name in names)
    exchange(a, b, 1)
    assert a.status()["up"] == b.status()["up"] == is_up
    assert a.status()["hears"] == ("peer" if is_up else "others")


def test_a_frame_of_version_1_is_as_released():
    frame = LinkFrame(
        Names(1, 2, 3, 4, is_free=True),
        number=5,
        hears=True,
        report=Report(6, 7, (Span(9, 12),)),
        advice=Advice((204, 13, 170), -2.5),
        has_repeats=True,
        pieces=(Piece(8, b"abc"),),
    )
    released = bytes.fromhex(
        "01 07 00000001 00000002 00000003 00000004 0000000000000005 0000000000000006"
        "0000000000000007 00cc 000d 00aa ff06 01 00000002 00000005 0000000000000008 0003 616263"
        "494eb09d"
    )
    assert frames.pack(frame, b"pair") == released
    assert frames.unpack(released, b"pair") == frame
    newer = b"\2" + released[1:-4]
    assert frames.unpack(newer + frames._crc(newer, b"pair"), b"pair") is None


@given(st.integers(0, 2**32), st.binary(max_size=120))
def test_no_bytes_that_pass_the_check_crash_it(seed, junk):
    air, chance = up(), random.Random(seed)
    a, b = air.ends
    for _ in range(20):
        a.offer(3000)
        a.send()
        rung, data = b.send()
        body = bytearray(data[:-4] + junk * chance.randrange(2))
        for _ in range(3):
            body[chance.randrange(len(body))] = chance.choice([0, 1, 16, 255])
        a.hear(air.now, rung, bytes(body) + frames._crc(body, b""))
    assert frames.unpack(a.send()[1])


def test_pieces_that_never_join_up_take_bounded_memory():
    inbox, chance = Inbox(), random.Random(1)
    tracemalloc.start()
    try:
        for _ in range(3000):
            offset = chance.choice([chance.randrange(1, WINDOW_BYTES), chance.getrandbits(64)])
            assert inbox.add(Piece(offset, bytes(2000))) == []
        assert tracemalloc.get_traced_memory()[1] < 200_000
    finally:
        tracemalloc.stop()
    assert len(inbox.report(1).runs) == frames.MOST_RUNS


def test_a_sender_stops_at_the_window_when_nothing_is_confirmed():
    outbox, sent = Outbox(), 0
    for number in range(400):
        outbox.add(bytes(25_000))
        sent += sum(len(piece.data) for piece in outbox.fill(number, 26_000)[0])
    assert sent == WINDOW_BYTES
