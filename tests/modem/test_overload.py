"""What a live receiver does after it has had to drop frames."""

import itertools

import pytest

from apskshape import Mode
from apskshape.bench.overload import looped_frames
from apskshape.modem import Receiver


@pytest.fixture(scope="module")
def loop():
    return looped_frames(Mode.preset("shaped3-r3.00-short"), 14, 8)


def test_the_benchmarks_loop_has_no_seam(loop):
    receiver = Receiver()
    for frame in loop * 4:
        receiver.push(frame)
    receiver.finish()
    status = receiver.status()
    assert status["good_frames"] >= 31
    assert status["failed_frames"] == status["missed_frames"] == 0


@pytest.mark.parametrize("flood", range(50, 130, 7))
def test_dropped_frames_do_not_send_the_next_ones_down_the_costly_path(loop, flood):
    frames, source = [], itertools.cycle(loop)
    receiver = Receiver(live=True, on_frame=frames.append, symbols=False)
    for frame in itertools.islice(source, flood):
        receiver._core.push(frame)  # nothing is pulled, so the queue is full after 32
    receiver.wait()
    dropped, before = receiver.status()["dropped_frames"], len(frames)
    for frame in itertools.islice(source, 30):
        receiver.push(frame)
        receiver.wait()
    assert receiver.status()["dropped_frames"] == dropped > 10
    assert [frame.good for frame in frames[before:]] == [True] * 30
    assert sum(frame.surveyed for frame in frames[before:]) <= 1
