import numpy as np
import pytest
import reference
from gnuradio import apskshape, dtv
from helpers import noisy, through
from hypothesis import given
from hypothesis import strategies as st

from apskshape import Constellation

GAMMA = {16: (2.57,), 32: (2.64, 4.64)}
SHAPES = [(16, 0), (16, 1), (16, 2), (32, 0), (32, 1), (32, 2), (32, 3)]


@pytest.mark.parametrize(
    ("rate", "gamma"),
    [
        (dtv.C2_3, (3.15,)),
        (dtv.C3_4, (2.85,)),
        (dtv.C9_10, (2.57,)),
        (dtv.C3_4, (2.84, 5.27)),
        (dtv.C5_6, (2.64, 4.64)),
        (dtv.C9_10, (2.53, 4.30)),
    ],
)
def test_points_are_those_of_dtv_up_to_the_complement(rate, gamma):
    order, modulation, complement = [(16, dtv.MOD_16APSK, 0b1100), (32, dtv.MOD_32APSK, 0b10001)][
        len(gamma) - 1
    ]
    modulator = dtv.dvbs2_modulator_bc(dtv.FECFRAME_NORMAL, rate, modulation, dtv.INTERPOLATION_OFF)
    theirs = through(np.arange(order, dtype=np.uint8) ^ complement, modulator).data
    theirs /= np.sqrt(np.mean(np.abs(theirs) ** 2))
    np.testing.assert_allclose(Constellation(order, gamma).points, theirs, atol=1e-6)


@given(st.sampled_from(SHAPES), st.floats(0.5, 0.95), st.floats(1.1, 4), st.floats(1.1, 3))
def test_mean_energy_is_one_under_the_shaped_distribution(shape, p0, first, step):
    order, g = shape
    points = Constellation(order, (first, first * step)[: order // 16], g, p0)
    assert points.probabilities.sum() == pytest.approx(1)
    assert points.probabilities @ np.abs(points.points) ** 2 == pytest.approx(1, rel=1e-5)


def test_zeros_in_the_shaped_positions_choose_the_inner_points():
    for order, g, largest_radius in [(16, 2, 1), (32, 1, 2.64), (32, 3, 1)]:
        points = Constellation(order, GAMMA[order], g, 0.7)
        radii = np.abs(points.points) / np.abs(points.points).min()
        likeliest = np.isclose(points.probabilities, points.probabilities.max())
        assert radii[likeliest].max() == pytest.approx(largest_radius)


def test_papr_is_the_printed_one():
    assert Constellation(16, 3.15).papr_db == pytest.approx(1.11, abs=0.005)


def draw(order, g, n0, count=1003):
    points = Constellation(order, GAMMA[order], g, 0.75)
    rng = np.random.default_rng(order + g)
    y = noisy(rng.choice(points.points, count, p=points.probabilities), n0)
    return points, y, rng.normal(0, 4, (count, points.bits_per_symbol))


@pytest.mark.parametrize("n0", [1, 0.1, 0.01])
@pytest.mark.parametrize(("order", "g"), SHAPES)
def test_demapper_is_map(every_target, order, g, n0):
    points, y, priors = draw(order, g, n0)
    expected = reference.demap(points.points, y, n0, priors).clip(-64, 64)
    np.testing.assert_allclose(points.demap(y, n0, priors), expected, atol=1e-3)


@pytest.mark.parametrize("n0", [1, 0.1, 0.01])
@pytest.mark.parametrize(("order", "g"), SHAPES)
def test_8_bit_demapper_is_map_within_its_rounding(every_target, order, g, n0):
    points, y, priors = draw(order, g, n0)
    priors = priors.clip(-13, 13)
    expected = reference.demap(points.points, y, n0, priors).clip(-14, 14)
    error = points.demap(y, n0, priors, exact=False).clip(-14, 14) - expected
    assert np.abs(error).max() < 0.5
    assert np.sqrt(np.mean(error**2)) < 0.1
    assert abs(error.mean()) < 0.01


def test_without_priors_the_shaped_bits_start_from_p0():
    points, y, priors = draw(32, 2, 0.1)
    priors[:] = [0, np.log(3), 0, 0, np.log(3)]
    np.testing.assert_allclose(points.demap(y, 0.1), points.demap(y, 0.1, priors), atol=1e-5)


@pytest.mark.parametrize("exact", [True, False])
@given(y=st.lists(st.complex_numbers(width=64), min_size=1), prior=st.floats(width=32))
def test_any_input_gives_finite_llrs(exact, y, prior):
    priors = np.full((len(y), 5), prior)
    assert np.isfinite(Constellation(32, GAMMA[32]).demap(y, 1e-7, priors, exact=exact)).all()


@pytest.mark.parametrize("esn0_db", [-3, 5, 10, 20, 40, 60])
def test_n0_estimate(every_target, esn0_db):
    n0 = 10 ** (-esn0_db / 10)
    points, y, _ = draw(32, 1, n0, 50_001)
    assert 10 * np.log10(points.estimate_n0(y) / n0) == pytest.approx(0, abs=0.4)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((8, 2.0), "16 or 32"),
        ((32, 2.5), "two ring ratios"),
        ((32, (4.6, 2.6)), "must rise"),
        ((16, np.nan), "must rise"),
        ((16, "wide"), "ring ratios"),
        ((16, 2.5, 3), "0 to 2"),
        ((16, 2.5, 1, 1.0), "probability"),
        ((16, 2.5, 0, 0.5, [0] * 16), "each of 0 to 15"),
    ],
)
def test_bad_constellations_are_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        Constellation(*arguments)


def test_an_unknown_instruction_set_is_refused_with_the_choices():
    with pytest.raises(ValueError, match=apskshape.simd_target()):
        apskshape.set_simd_target("MMX")
