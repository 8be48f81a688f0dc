import collections
import itertools
import math

import numpy as np
import pytest
from fade import best_rate
from helpers import preset
from hypothesis import given
from hypothesis import strategies as st

from apskshape import modem
from apskshape.modem import air, thresholds
from apskshape.modem.channel import Channel
from apskshape.modem.mode_choice import ModeChooser

LOW, MIDDLE, HIGH = NAMES = ["shaped2-r1.0", "shaped-r2.0", "shaped32-2_3-short"]
NEEDED_DB = [0, 5, 10]


class Link:
    """A chooser with a margin of 1 dB and a hysteresis of 2, and the statuses that it is given."""

    def __init__(self):
        self.chooser = ModeChooser(map(preset, NAMES), 1, 2, NEEDED_DB)
        self.status = {"good_frames": 0, "failed_frames": 0}

    def hear(self, snr_db, frames=20, count="good_frames", **others):
        for _ in range(frames):
            self.status[count] = self.status.get(count, 0) + 1
            self.chooser.update(
                self.status | {"locked": True, "snr_db": snr_db, "mer_db": math.nan} | others
            )
        return self.chooser.choice


def test_it_steps_up_later_than_it_steps_down():
    link = Link()
    assert link.chooser.choice == LOW
    levels = [7.9, 8.1, 6.1, 5.9, 13.1, 11.1, 10.9, -20]
    assert list(map(link.hear, levels)) == [LOW, MIDDLE, MIDDLE, LOW, HIGH, HIGH, MIDDLE, LOW]


def test_mer_counts_where_it_is_lower_and_a_loss_of_lock_goes_to_the_bottom():
    link = Link()
    assert link.hear(30, mer_db=9) == MIDDLE
    assert link.hear(math.nan) == MIDDLE
    assert link.hear(30, 1, locked=False) == LOW
    assert link.hear(30, 1) == HIGH


def test_one_dummy_frame_does_not_change_the_mode():
    link = Link()
    link.hear(14)
    assert link.hear(5, 1, "dummy_frames") == HIGH
    assert link.hear(5, 100, "dummy_frames") == LOW


def test_a_rung_that_fails_at_a_good_level_is_left_and_seldom_tried():
    link = Link()
    for _ in range(5000):
        link.hear(15, 1, "failed_frames" if link.chooser.choice == HIGH else "good_frames")
    assert 10 < link.status["failed_frames"] < 75
    assert link.hear(15, 1000) == HIGH


@given(st.floats(-5, 25), st.lists(st.floats(-0.9, 0.9), min_size=30, max_size=60))
def test_jitter_within_the_hysteresis_never_steps_down_after_up(level_db, errors_db):
    link = Link()
    rungs = [NAMES.index(link.hear(level_db + error, 1)) for error in errors_db]
    assert np.count_nonzero(np.diff(np.sign(np.diff(rungs))[np.diff(rungs) != 0]) < 0) == 0
    assert rungs[-1] == 0 or NEEDED_DB[rungs[-1]] + 1 <= level_db + 0.9


def test_the_default_is_the_ladder_and_a_slower_harder_mode_is_left_out():
    rungs = ModeChooser().rungs
    assert [rung.name for rung in rungs] == thresholds.ladder()
    assert {"shaped2-r0.5", "shaped2-r6.0"} <= set(thresholds.ladder())
    chooser = ModeChooser(map(preset, NAMES), thresholds_db=[6, 5, 10])
    assert [rung.name for rung in chooser.rungs] == [MIDDLE, HIGH]


def test_mistakes_are_explained():
    own = [preset(HIGH).replace(outer=None, seed=seed) for seed in (1, 2)]
    for settings, words in [
        ({"modes": own[0]}, "give thresholds_db"),
        ({"modes": own, "thresholds_db": [1, 2]}, "the same name"),
        ({"modes": own[0], "thresholds_db": [1, 2]}, "each of the 1 modes"),
        ({"modes": own[0], "thresholds_db": [math.nan]}, "finite"),
        ({"modes": preset(LOW), "margin_db": math.nan}, "0 to 50 dB"),
    ]:
        with pytest.raises(ValueError, match=words):
            ModeChooser(**settings)


def test_the_link_rides_a_20_db_fade():
    """A frame at a time, with each choice two frames late. fade.py measures the flowgraph."""
    symbols, pdu_bytes = 4e6, 1000
    chooser, channel = ModeChooser(), Channel(21, 2, "cheap")
    sender = modem.Transmitter(preset(chooser.choice), payload="pdus", pilots="spread")
    receiver, choices = modem.Receiver(), collections.deque([chooser.choice] * 2)
    rng, sent, arrived, levels_db = np.random.default_rng(1), [], [], []
    while (progress := len(levels_db) * 1000 / symbols) < 1:
        sent.append(rng.bytes(pdu_bytes))
        if not (pieces := list(sender.send(sent[-1]))):
            continue
        samples = np.concatenate(pieces)
        shares = np.minimum(progress + np.arange(len(samples)) / 2 / symbols, 1)
        gain_db = -40 * np.minimum(shares, 1 - shares)
        levels_db += list(21 + gain_db[1000::2000])
        segments = receiver.push(channel.process(samples * 10 ** (gain_db / 20))) + receiver.pause()
        arrived += map(bytes, itertools.chain(*(part.pdus for part in segments)))
        choices.append(chooser.update(receiver.status()))
        sender.set_mode(air.preset_mode(choices.popleft()))
    assert set(arrived) <= set(sent)
    assert len(arrived) > 0.98 * (sent.index(arrived[-1]) + 1)
    assert 8 * pdu_bytes * len(arrived) > 0.8 * 1000 * sum(
        best_rate(db, "shaped2") for db in levels_db
    )
