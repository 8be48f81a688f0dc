"""A noise level for each symbol."""

import numpy as np
import pytest
import reference
from helpers import noisy, preset, random_bits

from apskshape import Codec, Constellation

MODE = preset("shaped32-2_3-short")


def equalised(frames, esn0_db):
    """Bits, symbols and each one's N0, behind 48 carriers that an echo of 0.9 has coloured."""
    bits = random_bits((frames, MODE.k))
    power = np.resize(abs(np.fft.fft([1, 0, 0, 0.9], 48)) ** 2, MODE.symbols)
    n0 = 10 ** (-esn0_db / 10) * power.mean() / power
    return bits, noisy(Codec(MODE).encode(bits), n0), n0


def test_each_symbols_n0_decodes_what_one_n0_cannot():
    bits, y, n0 = equalised(4, 14)
    codec = Codec(MODE, 40, threads=2)
    assert not codec.decode(y).converged.any()
    for symbols, levels in [(y, n0), (y, np.tile(n0, (4, 1))), (y.ravel(), np.tile(n0, 4))]:
        decoded = codec.decode(symbols, levels)
        np.testing.assert_array_equal(decoded.bits, bits)
        np.testing.assert_allclose(decoded.snr_db, 14, atol=0.01)


def test_a_column_gives_each_frame_its_n0():
    n0 = np.array([[0.12], [0.06]])
    y = noisy(Codec(MODE).encode(random_bits((2, MODE.k))), n0)
    codec = Codec(MODE, 2, exact=True)
    alone = [codec.decode(*each, soft=True).llrs[0] for each in zip(y, n0[:, 0], strict=True)]
    np.testing.assert_allclose(codec.decode(y, n0, soft=True).llrs, alone, atol=0.02)


@pytest.mark.parametrize("rubbish", [0, 50, np.nan, np.inf])
def test_infinity_erases_a_symbol_whatever_it_holds(rubbish):
    bits = random_bits((2, MODE.k))
    y = noisy(Codec(MODE).encode(bits), 0.02)
    n0 = np.full(y.shape, 0.02)
    y[0, ::6], n0[0, ::6], n0[1] = rubbish, np.inf, np.inf
    decoded = Codec(MODE).decode(y, n0)
    assert list(decoded.converged) == [True, False]
    assert decoded.iterations[1] == 0
    np.testing.assert_array_equal(decoded.bits[0], bits[0])


@pytest.mark.parametrize("points", [MODE.constellation, Constellation.from_rings((2, 3, 4), 16)])
def test_demapper_is_map_for_each_symbols_n0(points):
    rng = np.random.default_rng(1)
    n0 = rng.uniform(0.1, 2, 2100)
    y = noisy(rng.choice(points.points, len(n0)), n0)
    priors = rng.normal(0, 2, (len(n0), points.bits_per_symbol))
    n0[::7] = np.inf
    expected = reference.demap(points.points, y, n0[:, None], priors)
    np.testing.assert_allclose(points.demap(y, n0, priors), expected.clip(-64, 64), atol=2e-3)


@pytest.mark.parametrize(
    ("n0", "words"),
    [
        ([0.1, 0.1], "does not broadcast"),
        ([0.0], "positive"),
        ([[0.1], [np.nan]], "holds nan"),
        ("loud", "real number"),
        ([1j], "real number"),
    ],
)
def test_bad_levels_are_named(n0, words):
    with pytest.raises(ValueError, match=words):
        Codec(MODE).decode(np.ones((2, MODE.symbols), complex), n0)
