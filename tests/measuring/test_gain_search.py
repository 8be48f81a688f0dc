import itertools
import math

import pytest
from helpers import preset

from apskshape.measuring import gain_search
from apskshape.measuring.gain_search import Hearing
from apskshape.modem.thresholds import thresholds_db
from apskshape.support.errors import Failure


def search(loss_db, span=(0, 90), wanted_db=20, best_db=50, clips_at_db=math.inf, **more):
    """The choice or the failure's words, and the gains that were tried."""
    tried = []

    def listen(gain_db):
        tried.append(gain_db)
        snr = 10 ** ((gain_db - loss_db) / 10)
        mer_db = -10 * math.log10(1 / snr + 10 ** (-best_db / 10))
        heard = mer_db if mer_db > -2 else None
        return Hearing(gain_db, heard, 10 * math.log10(1 + snr), gain_db >= clips_at_db, **more)

    try:
        return gain_search.find(span, wanted_db, listen), tried
    except Failure as failure:
        return str(failure), tried


@pytest.mark.parametrize("span", [(0, 89.75), (-12, 64), (-23.75, 66), (0, 31.5)])
@pytest.mark.parametrize("loss_db", range(-40, 70, 7))
def test_it_climbs_in_small_steps_and_no_further_than_it_must(span, loss_db):
    found, tried = search(loss_db, span)
    assert tried[0] == span[0]
    assert all(0 < after - before <= 5 for before, after in itertools.pairwise(tried))
    if (half := sum(span) / 2) - loss_db <= -2:
        assert (tried[-1], "half of the range" in found) == (half, True)
    elif span[1] - loss_db <= 20:
        assert (found.gain_db, found.shortfall) == (span[1], "the gain is at its highest")
    else:
        assert (found.gain_db, found.shortfall) == (tried[-1], "")
        assert found.mer_db >= 20
        assert all(gain_db - loss_db < 20.01 for gain_db in tried[:-1])


def test_it_stops_where_more_gain_does_not_help_or_overloads():
    found, tried = search(10, best_db=15)
    assert (found.gain_db, tried[-1], found.shortfall) == (30, 35, "more gain does not help")
    found, tried = search(10, clips_at_db=22)
    assert (found.gain_db, tried[-1], "overloads" in found.shortfall) == (20, 25, True)
    found, tried = search(60, clips_at_db=0)
    assert ("Check the attenuator" in found, tried) == (True, [0])


def test_it_says_why_it_heard_nothing():
    assert "did not rise. Check the cable" in search(100)[0]
    assert "Another station" in search(100, has_other_frames=True)[0]
    assert "rose by 35 dB, but no frame decoded" in search(10, best_db=-5)[0]


def test_the_hardest_mode_decides_how_strong_is_enough():
    modes = [preset("shaped-r2.0"), preset("shaped-r4.0")]
    assert gain_search.wanted_mer_db(modes) == thresholds_db()["shaped-r4.0"] + 10
    assert 10 < gain_search.wanted_mer_db([modes[1].replace(seed=5)]) - 11.76 < 14
