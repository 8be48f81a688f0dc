"""Codes from any parity-check matrix."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import reference
from gnuradio import gr
from helpers import random_bits, transmit
from hypothesis import given
from hypothesis import strategies as st

from apskshape import Codec, LdpcCode, LdpcDecoder, Mode
from apskshape.coding import alist

STOCK = Path(gr.prefix(), "share/gnuradio/fec/ldpc")


def listed_checks(path):
    """The file's last lines, read without the product."""
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    return [[int(bit) - 1 for bit in line if bit != "0"] for line in lines[4 + int(lines[0][0]) :]]


def dependent_columns(n, checks):
    """Those that are sums of columns to their right, by plain elimination."""
    columns, basis, found = [0] * n, {}, []
    for i, check in enumerate(checks):
        for bit in check:
            columns[bit] |= 1 << i
    for bit in reversed(range(n)):
        column = columns[bit]
        while column.bit_length() in basis:
            column ^= basis[column.bit_length()]
        if column:
            basis[column.bit_length()] = column
        else:
            found.append(bit)
    return found[::-1]


def assert_is_the_code_of(code, checks):
    assert list(code.information_positions) == dependent_columns(code.n, checks)
    words = code.encode(bits := random_bits((8, code.k)))
    assert not any((words[:, check].sum(1) % 2).any() for check in checks)
    np.testing.assert_array_equal(words[:, code.information_positions], bits)
    np.testing.assert_array_equal(LdpcDecoder(code).decode(9 - 18.0 * words).bits, bits)


@pytest.mark.parametrize("path", sorted(STOCK.glob("*")), ids=lambda path: path.name)
def test_every_matrix_that_comes_with_gnu_radio_encodes(path):
    assert_is_the_code_of(alist.load(path), listed_checks(path))


@given(st.integers(2, 150), st.integers(1, 160), st.sampled_from([0.01, 0.05, 0.6]), st.integers(0))
def test_any_matrix_encodes_whatever_its_rank(n, count, density, seed):
    matrix = np.random.default_rng(seed).random((count, n)) < density
    matrix[-1] = matrix[0] ^ matrix[count // 2]
    checks = [np.flatnonzero(row).tolist() for row in matrix]
    if dependent_columns(n, checks):
        assert_is_the_code_of(LdpcCode.from_checks(n, checks), checks)
    else:
        with pytest.raises(ValueError, match="no information"):
            LdpcCode.from_checks(n, checks)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(
    "name", ["271.127.3.112", "n_0100_k_0042_gap_02.alist", "n_1800_k_0902_gap_28.alist"]
)
def test_the_decoder_is_sum_product(name, schedule):
    code = alist.load(STOCK / name)
    word = code.encode(random_bits(code.k))[0]
    llrs = 1.6 * (1 - 2.0 * word + np.random.default_rng(2).normal(0, 1.1, code.n))
    plain = reference.SumProduct(code, schedule, listed_checks(STOCK / name))
    ours = LdpcDecoder(code, 6, schedule=schedule).decode(llrs, soft=True)
    assert ours.iterations[0] == 6
    expected = [plain.iterate(llrs) for _ in range(6)][-1]
    np.testing.assert_allclose(ours.llrs[0], expected, atol=2e-3)


def test_a_heavy_check_is_decoded_like_any_other():
    code = LdpcCode.from_checks(300, checks := [list(range(300))])
    llrs = np.random.default_rng(3).normal(9, 2, 300)
    expected = reference.SumProduct(code, "flooding", checks).iterate(llrs)
    ours = LdpcDecoder(code, 1).decode(llrs, soft=True).llrs[0]
    np.testing.assert_allclose(ours, expected, atol=2e-3)


def test_a_mode_takes_such_a_code_and_keeps_it_in_its_file(tmp_path):
    code = alist.load(STOCK / "n_1800_k_0902_gap_28.alist")
    mode = Mode(32, (2.64, 4.64), code, 1, (4, 2))
    bits, y, n0 = transmit(mode, 3, 6)
    mode.save(tmp_path / "mode.json")
    loaded = Mode.load(tmp_path / "mode.json")
    np.testing.assert_array_equal(Codec(loaded).decode(y, n0).bits, bits)
    assert loaded == mode != mode.replace(ldpc=LdpcCode.from_checks(1800, code.checks[1:]))
    assert pickle.loads(pickle.dumps(code)).checks == code.checks
    assert alist.loads(alist.dumps(code)).checks == code.checks
    with pytest.raises(ValueError, match="alist"):
        code.save(tmp_path / "table.txt")


@pytest.mark.parametrize(
    ("n", "checks", "complaint"),
    [
        (4, [], "0 checks"),
        (4, [[0, 4]], "0 to 3"),
        (4, [[1, 1]], "repeats"),
        (4, [[0.5]], "whole number"),
        (2**20, [[0]], "LDPC length"),
        (100_000, [[0, 1]] * 6000, "too large to encode"),
        (2000, [range(2000)] + [[]] * 9000, "sparser"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_matrices_are_refused(n, checks, complaint):
    with pytest.raises(ValueError, match=complaint):
        LdpcCode.from_checks(n, checks)
