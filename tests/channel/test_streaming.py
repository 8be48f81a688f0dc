"""The channel as a stream: cuts, ends, wild input and mistakes."""

import contextlib
import dataclasses
import math
import re

import numpy as np
import pytest
from helpers import ROOT, noisy
from hypothesis import given
from hypothesis import strategies as st

from apskshape.modem.channel import PROFILES, Channel, Impairments, impair
from apskshape.support.errors import InputError

EVERYTHING = {
    "clock_ppm": -700,
    "delay_symbols": 40.3,
    "tx_filter_symbol_rates": 0.7,
    "tx_iq": (1, 3),
    "amplifier_backoff_db": 6,
    "echoes": [(-2.2, -9), (30.5, -12)],
    "fading": (-6, 300),
    "phase_rad": 2,
    "offset_symbol_rates": 0.2,
    "drift_symbol_rates_per_symbol": 1e-5,
    "drift_limit_symbol_rates": 0.002,
    "frequency_steps": (0.01, 111.1),
    "phase_walk_rad_per_symbol": 0.01,
    "phase_mask": (1e6,),
    "tones": [(-10, 0.2)],
    "impulses": (10, 7, 150.5),
    "neighbours": [(3, 0.4, 0.3)],
    "rx_iq": (-1, 2),
    "rx_filter_symbol_rates": 0.9,
    "gain_steps": (3, 200),
    "gain_ripple": (1, 90),
    "dc_db": -15,
    "clip_db": 9,
    "bits": 20,
}
X = noisy(np.zeros(6000), 1 / 16)


def test_everything_is_everything():
    assert list(EVERYTHING) == [field.name for field in dataclasses.fields(Impairments)]


@pytest.mark.parametrize("name", EVERYTHING)
def test_every_field_has_an_effect(name):
    without = EVERYTHING | {name: getattr(Impairments, name)}
    assert not np.array_equal(impair(X, 10, **without), impair(X, 10, **EVERYTHING))


@given(
    st.sets(st.sampled_from(list(EVERYTHING))),
    st.sampled_from([1.2, 2, 3.7]),
    st.lists(st.integers(0, 40) | st.integers(0, len(X))),
    st.booleans(),
)
def test_the_output_does_not_depend_on_the_cuts(names, sps, cuts, invert):
    settings = {name: value for name, value in EVERYTHING.items() if (name in names) != invert}
    channel = Channel(10, sps, **settings)
    pieces = [*map(channel.process, np.split(X, sorted(cuts))), channel.finish()]
    assert np.array_equal(np.concatenate(pieces), impair(X, 10, sps, amplitude=0.25, **settings))


@pytest.mark.parametrize("length", [1, 5, 3000])
def test_no_tail_is_dropped(length):
    names = ["clock_ppm", "delay_symbols", "echoes", "tx_filter_symbol_rates"]
    settings = {name: EVERYTHING[name] for name in names}
    cut, whole = (impair(np.pad(X[:length], (0, n)), math.inf, **settings) for n in (0, 2000))
    assert np.array_equal(cut, whole[: len(cut)])
    assert not whole[len(cut) :].any()


def test_a_second_stream_is_whole_and_has_new_noise():
    channel = Channel(30, profile="room")
    assert not len(channel.finish())
    first, second = (np.r_[channel.process(X), channel.finish()] for _ in range(2))
    assert len(first) == len(second)
    assert not np.array_equal(first, second)
    assert np.array_equal(first, impair(X, 30, profile="room", amplitude=0.25))


def test_echoes_keep_their_phases_from_stream_to_stream():
    channel = Channel(math.inf, echoes=[(1.3, -3)])
    assert np.array_equal(*(np.r_[channel.process(X), channel.finish()] for _ in range(2)))


def test_the_amplitude_is_measured_without_silence():
    x = np.r_[np.zeros(50_000), np.full(1000, 3j), np.nan]
    assert np.std(impair(x, 0, 4)[:50_000]) == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("sps", [1.2, 2, 256])
def test_every_profile_suits_every_rate(profile, sps):
    assert isinstance(Channel(10, sps, profile).impairments, Impairments)


def test_wild_samples_do_no_lasting_harm():
    settings = EVERYTHING | {"amplitude": 0.25, "clip_db": None, "bits": None}
    wild = X.copy()
    wild[100:104] = np.nan, np.inf, -3e38, 3e38j
    got, calm = impair(wild, 10, **settings), impair(X, 10, **settings)
    assert np.isfinite(got).all()
    np.testing.assert_allclose(got[3000:], calm[3000:], rtol=0.05, atol=0.02)


_NUMBERS = st.floats() | st.sampled_from([0, -1, 1e-300, 1e-3, 0.2, 2, 100, -200, 1e15, 10**400])


@pytest.mark.parametrize("name", EVERYTHING)
@given(data=st.data())
def test_any_number_works_or_is_refused(name, data):
    def vary(value):
        if isinstance(value, list | tuple):
            return [vary(part) for part in value]
        return data.draw(_NUMBERS | st.just(value))

    with contextlib.suppress(InputError):
        assert np.isfinite(impair(X[:300], 10, **{name: vary(EVERYTHING[name])})).all()


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"esn0_db": math.nan}, "esn0_db is nan"),
        ({"esn0_db": "12"}, "give a number"),
        ({"sps": 1}, "use 1.2 to 256"),
        ({"amplitude": 0}, "amplitude is 0"),
        ({"seed": -1}, "from 0"),
        ({"profile": "attic"}, "clean, cheap, room"),
        ({"cfo": 0.1}, "offset_symbol_rates"),
        ({"echoes": (1.3, -10)}, r"give \(delay_symbols, db, degrees\)"),
        ({"echoes": "far"}, "a list of"),
        ({"echoes": [(0, 0, 180)]}, "cancel"),
        ({"tones": [(0, 0.1)] * 65}, "at most 64"),
        ({"neighbours": [(20, 1.3)]}, "sps 3.7 or more"),
        ({"phase_mask": (1e6, [(1e3, -50), (1e2, -25)])}, "rising"),
        ({"bits": 7.5}, "whole number"),
        ({"samples": np.zeros((2, 2))}, "flat complex array"),
    ],
    ids=str,
)
def test_mistakes_are_named(settings, complaint):
    with pytest.raises(InputError, match=complaint):
        impair(**{"samples": X, "esn0_db": 10} | settings)


def test_the_pages_example_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "channel.md").read_text(), re.S)
    exec(code, {})
