import random

from apskshape.link import rungs
from apskshape.link.adviser import Adviser, Reading


def feed(adviser, esn0_db, frames, is_good=True, mode=None, chance=random.Random(1)):  # noqa: B008
    """Long frames in the advised mode, measured with the receiver's own error."""
    for _ in range(frames):
        rung = rungs.named(mode) if mode else adviser.allowed.long
        db = chance.gauss(esn0_db, 0.2)
        adviser.add(Reading(rung.name, rung.symbols, db, db), is_good)
    return esn0_db - adviser.allowed.long.needed_db


def test_it_settles_just_under_the_level_and_follows_a_step_at_once():
    adviser = Adviser(1e6)
    assert 0.1 < feed(adviser, 12, 30) < 0.7
    assert 0 < feed(adviser, 3, 3, is_good=False, mode=adviser.allowed.long.name) < 1.4
    assert 0 < feed(adviser, 12, 3) < 1.4


def test_failures_that_the_level_does_not_explain_widen_the_margin_for_a_while():
    adviser = Adviser(1e6)
    feed(adviser, 12, 30)
    short = adviser.allowed.short
    assert feed(adviser, 12, 4, is_good=False) > 1.2
    assert adviser.allowed.short == short
    assert feed(adviser, 12, 300) < 0.7


def test_frames_grow_with_the_backlog_and_the_load_but_not_beyond_the_queue():
    allowed = rungs.Allowed.within([12] * 3, 1e6)
    assert allowed.choose(100, 0, 1e6).name == "shaped3-r1.00-short"
    assert [allowed.choose(size, 0, 1e6) for size in (990, 5000, 40_000)] == list(allowed)
    assert allowed.choose(5000, 3.2, 1e6) == allowed.long
    # At this rate the long frame lasts 0.125 s.
    assert allowed.choose(allowed.long.data_bytes, 3.2, 3.5e5) == allowed.middle
    assert allowed.choose(40_000, 3.2, 3.5e5) == allowed.long
    assert rungs.Allowed.within([12] * 3, 1e5).fastest == allowed.middle
    assert rungs.Allowed.within([12] * 3, 1e4).fastest == allowed.short
