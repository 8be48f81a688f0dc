import math

import numpy as np
import pytest
import reference
from helpers import random_bits
from hypothesis import given
from hypothesis import strategies as st

from apskshape import ShapingCode

SIZES = [(n, k) for k in range(1, 11) for n in range(k, 21)]


def test_every_code_has_the_lightest_words_and_balanced_columns():
    for n, k in SIZES:
        bits = reference.bits_of(ShapingCode(n, k).codewords, n)
        assert len(np.unique(bits, axis=0)) == 2**k
        counts = np.bincount(bits.sum(axis=1))
        assert list(counts[:-1]) == [math.comb(n, weight) for weight in range(len(counts) - 1)]
        assert np.ptp(bits.sum(axis=0)) <= 1


def test_p0_values_are_the_papers():
    assert ShapingCode(4, 2).p0 == 0.8125
    assert ShapingCode(3, 2).p0 == 0.75
    assert ShapingCode(9, 7).p0 == pytest.approx(0.716, abs=5e-4)
    assert ShapingCode(11, 10).p0 == pytest.approx(0.623, abs=5e-4)
    assert len({round(ShapingCode(n, k).p0, 12) for n, k in SIZES if n > k}) == 121


@pytest.mark.parametrize(
    "size", [(2, 1), (3, 2), (4, 2), (6, 4), (7, 6), (9, 7), (11, 10), (20, 10)]
)
@pytest.mark.parametrize(("exact", "limit", "tolerance"), [(True, 64, 1e-3), (False, 14, 0.6)])
def test_decoder_is_map(every_target, size, exact, limit, tolerance):
    code, rng = ShapingCode(*size), np.random.default_rng(1)
    llrs, priors = rng.normal(1, 3, (131, code.n)), rng.normal(0, 3, (131, code.k))
    expected = reference.decode_shaping(code, llrs, priors)
    for ours, theirs in zip(code.decode(llrs, priors, exact=exact), expected, strict=True):
        error = ours.clip(-limit, limit) - theirs.clip(-limit, limit)
        assert np.abs(error).max() < tolerance
        assert abs(error.mean()) < tolerance / 20


@given(st.sampled_from(SIZES), st.integers(0, 1000))
def test_decoder_is_map_for_any_codewords(size, seed):
    (n, k), rng = size, np.random.default_rng(seed)
    others = 1 + rng.choice(2**n - 2, 2**k - 2, replace=False)
    code = ShapingCode(n, k, rng.permutation([0, 2**n - 1, *others]).tolist())  # no constant bit
    llrs, priors = rng.normal(0, 2, (5, n)), rng.normal(0, 2, (5, k))
    expected = reference.decode_shaping(code, llrs, priors)
    for ours, theirs in zip(code.decode(llrs, priors), expected, strict=True):
        np.testing.assert_allclose(ours, theirs.clip(-64, 64), atol=1e-3)


@given(st.sampled_from(SIZES), st.integers(0, 1000))
def test_clean_codewords_decode_to_their_messages(size, seed):
    code = ShapingCode(*size)
    messages = random_bits((9, code.k), seed)
    llrs, _ = code.decode(20 - 40.0 * code.encode(messages))
    np.testing.assert_array_equal(llrs < 0, messages)


@pytest.mark.parametrize(
    "arguments",
    [(21, 10), (12, 11), (2, 3), (3, 0), (2, 1, [1, 1]), (2, 1, [0, 4]), (2, 1, [0, -1])],
)
def test_bad_codes_are_refused(arguments):
    with pytest.raises(ValueError, match="shaping code"):
        ShapingCode(*arguments)
