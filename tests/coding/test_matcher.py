"""The distribution matcher alone. Its reference follows docs/waveform.md, in big integers."""

import functools
import itertools
import math
import pickle

import numpy as np
import pytest
from helpers import preset, random_bits
from hypothesis import given
from hypothesis import strategies as st
from reference import whitening

from apskshape import Matcher
from apskshape.coding.constellation import qam_points, ring_points

POINTS = [qam_points(16), qam_points(64), qam_points(256), ring_points((2, 3, 4.2), 8)]


def reference_match(matcher, bits):
    g, count = len(matcher.positions), matcher.symbols
    t = max(t for t in range(1, 8 // g + 1) if count % t == 0)
    steps, tuples = count // t, list(itertools.product(range(2**g), repeat=t))

    def ends(row):
        scale = lambda weight, a: weight * row[a] // sum(row)  # noqa: E731
        weights = [functools.reduce(scale, each, 2**40) for each in tuples]
        return [0] + [2**15 * total // sum(weights) for total in itertools.accumulate(weights)]

    tables = [*map(ends, matcher.weights), ends([1] * 2**g)]
    data = "".join(map(str, bits ^ whitening()[: len(bits)])) + "0" * (16 * steps + 31)
    value, width, taken, drawn = int(data[:31], 2), 2**31, 0, []
    for j in range(steps):
        is_behind = taken * steps < (matcher.bits + matcher.spare_bits) * j
        table = tables[2 if matcher.bits - taken > t * g * (steps - 1 - j) else is_behind]
        unit = -(-width // 2**15)
        i = next(i for i in range(len(tuples)) if value < unit * table[i + 1])
        value, width = value - unit * table[i], unit * (table[i + 1] - table[i])
        while width <= 2**30:
            value, width, taken = 2 * value + int(data[31 + taken]), 2 * width, taken + 1
        drawn.append(tuples[i])
    return np.transpose(drawn).ravel()


@st.composite
def matchers(draw):
    """Designed ones of any size and rate, and ones with arbitrary weights that may be too poor."""
    points, symbols = draw(st.sampled_from(POINTS)), draw(st.integers(24, 400))
    g = 2 if len(points) == 32 else int(math.log2(len(points))) - 2
    bits = draw(st.integers(math.ceil(0.05 * g * symbols), g * symbols))
    designed = Matcher.design(points, symbols, bits)
    if draw(st.booleans()):
        return designed
    row = draw(st.lists(st.sampled_from([0, 1, 1000, 2**20]), min_size=2**g, max_size=2**g))
    weights = [[1, *row[1:]], [1] * 2**g]
    return Matcher(symbols, bits, designed.positions, weights, draw(st.integers(0, 40)))


def awkward_bits(count, seed):
    """Random and constant data, and data that whitens to zeros or ones from some bit on."""
    random, plain = random_bits(count, seed), whitening()[:count]
    late = np.arange(count) >= seed % count
    rows = [random, 0 * random, 0 * random + 1, plain, 1 - plain]
    return np.array([*rows, np.where(late, plain, random), np.where(late, 1 - plain, random)])


@given(matchers(), st.integers(0, 10_000))
def test_it_is_the_specified_one_and_every_input_comes_back(matcher, seed):
    bits = awkward_bits(matcher.bits, seed)
    amplitudes = matcher.match(bits)
    np.testing.assert_array_equal(matcher.dematch(amplitudes), bits)
    for row in (0, 3, 6):
        np.testing.assert_array_equal(amplitudes[row], reference_match(matcher, bits[row]))


@pytest.mark.parametrize(("order", "symbols", "count"), [(16, 8, 13), (64, 5, 14), (256, 3, 14)])
def test_all_inputs_of_a_small_one_come_back(order, symbols, count):
    matcher = Matcher.design(qam_points(order), symbols, count)
    bits = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(np.uint8)
    np.testing.assert_array_equal(matcher.dematch(matcher.match(bits)), bits)


@pytest.mark.parametrize(
    "name",
    ["shaped3-r1.05", "shaped3-r2.34", "shaped3-r4.30", "shaped3-r6.50", "shaped3-r3.00-short"],
)
def test_the_distribution_is_the_designed_one_even_for_constant_data(name):
    mode = preset(name)
    matcher, bits = mode.matcher, awkward_bits(mode.matcher.bits, 77)
    amplitudes, odds = matcher.match(bits), matcher.probabilities
    np.testing.assert_array_equal(matcher.dematch(amplitudes), bits)
    energies = np.abs(mode.constellation.points[: len(odds)]) ** 2
    for frame in amplitudes[:3]:
        expected, counts = odds * len(frame), np.bincount(frame, minlength=len(odds))
        assert (np.abs(counts - expected) < 4.5 * np.sqrt(expected) + 3).all()
        assert energies[frame].mean() == pytest.approx(1, abs=100 / len(frame))
    # Maxwell-Boltzmann: the log of the odds falls in a straight line with the energy.
    common = odds > 1e-3
    assert np.corrcoef(np.log(odds[common]), energies[common])[0, 1] < -0.999
    assert 0 < matcher.rate_loss * mode.symbols < 150


@given(matchers(), st.integers(0, 1000))
def test_any_amplitudes_can_be_dematched(matcher, seed):
    count = len(matcher.probabilities)
    junk = np.random.default_rng(seed).integers(0, count, (3, matcher.symbols))
    junk[1], junk[2] = 0, count - 1
    bits = matcher.dematch(junk)
    assert bits.shape == (3, matcher.bits)
    assert bits.max() <= 1


def test_it_survives_pickling():
    matcher = Matcher.design(qam_points(64), 100, 250)
    assert pickle.loads(pickle.dumps(matcher)).arguments() == matcher.arguments()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"bits": 201}, "hold 1 to 200"),
        ({"bits": 199}, "must carry no less"),
        ({"symbols": 0}, "use 1 to"),
        ({"positions": [3, 2]}, "must rise"),
        ({"positions": []}, "at least one"),
        ({"weights": [[1, 2, 3], [1, 1, 1, 1]]}, "positions need 4"),
        ({"weights": [[0, 0, 0, 0], [1, 1, 1, 1]]}, "not all 0"),
        ({"weights": [[-1, 2, 2, 2], [1, 1, 1, 1]]}, "use 0 to"),
        ({"weights": [1, 2]}, "two rows"),
        ({"weights": [[1.5] * 4] * 2}, "whole number"),
        ({"spare_bits": -1}, "spare bits"),
    ],
)
def test_a_mistake_is_named(change, words):
    arguments = Matcher.design(qam_points(16), 100, 150).arguments()
    with pytest.raises(ValueError, match=words):
        Matcher(**arguments | change)


def test_amplitudes_out_of_range_are_refused():
    with pytest.raises(ValueError, match="0 to 3"):
        Matcher.design(qam_points(16), 100, 150).dematch([4] * 100)
