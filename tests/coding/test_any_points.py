"""Constellations that are given as points: every size, and both ways to their likelihoods."""

import json
import pickle

import numpy as np
import pytest
import reference
from helpers import ROOT, noisy, preset, transmit

from apskshape import Codec, Constellation, LdpcCode, Mode, set_simd_target, simd_targets
from apskshape.coding.constellation import ring_points

PHASES = {4: 4, 8: 4, 16: 8, 32: 8, 64: 16, 128: 16, 256: 32}
QPSK = [1, 1j, -1, -1j]
CODE = LdpcCode.dvbs2("1/2", "short")


def on_rings(order):
    return ring_points(np.arange(2, order // PHASES[order] + 1), PHASES[order])


def scattered(order):
    """Random points with random labels, and no symmetry but the quarter turn."""
    rng = np.random.default_rng(order)
    quarter = rng.normal(size=order // 4) + 1j * rng.normal(size=order // 4)
    return rng.permutation(np.outer(quarter, QPSK).ravel())


@pytest.mark.parametrize("geometry", [on_rings, scattered])
@pytest.mark.parametrize("order", PHASES)
def test_both_demappers_are_map(order, geometry):
    points = Constellation.from_points(geometry(order), [1], 0.75)
    assert points._is_split == (geometry is on_rings and order > 4)
    rng, shape = np.random.default_rng(0), (101, points.bits_per_symbol)
    for n0 in (1, 0.03, 0.002):
        y = noisy(rng.choice(points.points, shape[0]), n0)
        # The last rows have every prior at its limit, mostly against the channel.
        weak = np.vstack([rng.normal(0, 4, shape)[:60], rng.choice([-99, 99], shape)[60:]])
        # With 32 points, 8-bit likelihoods span 60 nats: four priors of 12 and an LLR of 11.
        limit = 12 if order == 32 else 13.8
        strong, weak = weak.clip(-64, 64), weak.clip(-limit, limit)
        exact = reference.demap(points.points, y, n0, strong).clip(-64, 64)
        rough = reference.demap(points.points, y, n0, weak).clip(-11, 11)
        try:
            for target in simd_targets():
                set_simd_target(target)
                np.testing.assert_allclose(points.demap(y, n0, strong), exact, atol=5e-3)
                error = points.demap(y, n0, weak, exact=False).clip(-11, 11) - rough
                assert np.abs(error).max() < 0.6, target
                assert np.sqrt(np.mean(error**2)) < 0.12, target
        finally:
            set_simd_target()


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("geometry", [on_rings, scattered])
def test_any_input_gives_finite_llrs(geometry, exact):
    y = np.array([0, np.nan, np.inf, 1e30, 4e5 + 4e5j, 1e-40, 1])
    points = Constellation.from_points(geometry(256))
    for n0 in (1e-30, 1e-7, 1e6):
        for prior in (np.nan, np.inf, -1e30):
            assert np.isfinite(points.demap(y, n0, np.full((7, 8), prior), exact=exact)).all()


@pytest.mark.parametrize("geometry", [on_rings, scattered])
@pytest.mark.parametrize(("order", "esn0_db"), [(4, -4), (8, 0), (64, 9), (256, 15), (256, 50)])
def test_n0_estimate(order, esn0_db, geometry):
    points, n0 = Constellation.from_points(geometry(order), [0], 0.7), 10 ** (-esn0_db / 10)
    y = noisy(np.random.default_rng(1).choice(points.points, 100_001, p=points.probabilities), n0)
    assert 10 * np.log10(points.estimate_n0(y) / n0) == pytest.approx(0, abs=0.4)


def test_neighbours_on_rings_differ_in_one_bit_and_a_shaped_zero_is_inside():
    points = Constellation.from_rings((2, 3, 4), 16, 1, 0.75)
    grid = np.lexsort((np.angle(points.points), np.abs(points.points).round(3))).reshape(4, 16)
    for steps in (grid ^ np.roll(grid, 1, axis=1), grid[1:] ^ grid[:-1]):
        assert {int(step).bit_count() for step in steps.ravel()} == {1}
    assert points.probabilities[grid].sum(axis=1) == pytest.approx([0.375, 0.375, 0.125, 0.125])
    assert points.probabilities @ np.abs(points.points) ** 2 == pytest.approx(1)
    assert points.ring_ratios == (2, 3, 4)


@pytest.mark.parametrize(
    ("order", "positions", "shaping"),
    [
        (4, [], None),
        (4, [0, 1], (3, 2)),
        (8, [2], (2, 1)),
        (64, [1, 4], (4, 2)),
        (256, [7], (2, 1)),
    ],
)
def test_a_link_sends_its_labels_and_decodes(order, positions, shaping):
    mode = Mode.from_points(scattered(order), CODE, positions, shaping)
    bits, y, n0 = transmit(mode, 2, 60)
    labels = np.abs(y[0][:, None] - mode.constellation.points).argmin(axis=1)
    z = reference.bits_of(labels, order.bit_length() - 1)
    v, inputs = CODE.encode(bits[:1])[0][mode.outer_indices], mode.layout.shaping_inputs
    np.testing.assert_array_equal(np.delete(z, positions, axis=1).ravel(), v[inputs:])
    if shaping:
        c = mode.shaping.encode(v[:inputs]).ravel()
        np.testing.assert_array_equal(z[:, positions].ravel(), c[mode.inner_indices])
    for exact in (False, True):
        np.testing.assert_array_equal(Codec(mode, exact=exact).decode(y, n0).bits, bits)


def test_the_loop_on_64_points_follows_the_plain_receiver():
    mode = Mode.from_rings((2.2, 3, 4), 16, CODE, 1, (5, 2))
    _, y, n0 = transmit(mode, 1, 4)
    expected = reference.receive(mode, y[0], n0, 3, "layered", 2)
    ours = Codec(mode, 3, exact=True).decode(y, n0, soft=True).llrs[0]
    np.testing.assert_allclose(ours, expected, atol=0.02)


def test_only_a_mode_that_needs_version_2_is_saved_so(tmp_path):
    old = preset("shaped32-2_3-short")
    new = old.with_points(old.constellation.points * np.exp(0.1j))
    assert (old.to_dict()["version"], new.to_dict()["version"]) == (1, 2)
    new.save(tmp_path / "new.json")
    for copy in (Mode.load(tmp_path / "new.json"), pickle.loads(pickle.dumps(new))):
        assert copy == new != old
        np.testing.assert_array_equal(copy.constellation.points, new.constellation.points)
    assert pickle.loads(pickle.dumps(new.constellation)).shaped_positions == (1,)


def test_the_fingerprint_follows_labels_and_positions_but_not_scale():
    mode = Mode.from_points(on_rings(8), CODE, [0], (2, 1))
    assert mode == mode.with_points(4 * on_rings(8))
    assert mode != mode.with_points(on_rings(8)[::-1])
    assert mode != mode.replace(shaped_positions=[1])


def test_a_stored_version_2_file_opens_whole():
    mode = Mode.load(ROOT / "tests" / "released" / "mode-v2.json")
    assert (mode.name, mode.notes, mode.k, mode.symbols) == (
        "stored",
        {"comment": "kept"},
        720,
        720,
    )
    assert mode.constellation.shaped_positions == (2,)
    assert mode.constellation.coordinates.tolist() == [
        1,
        2 + 2j,
        1j,
        -2 + 2j,
        -1j,
        2 - 2j,
        -1,
        -2 - 2j,
    ]
    assert mode.fingerprint == "ed06c5d7fb307e4e70a5300dfc87d702596847e8b92f2a228992f453cbd0653c"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (([1, -1],), "4, 8, 16"),
        ((np.arange(512),), "4, 8, 16"),
        (([],), "4, 8, 16"),
        (([[1, 0], [0, 1], [-1, 0], [0, -1]],), "flat list"),
        (("qpsk",), "flat list"),
        (([1, 1j, -1, np.nan],), "finite"),
        (([0, 0, 0, 0],), "origin"),
        ((QPSK + QPSK,), "same point"),
        (([-3, -1, 1, 2],), "half turn"),
        ((QPSK, [2]), "within 0 to 1"),
        ((QPSK, [1, 0]), "must rise"),
        ((QPSK, [0.5]), "whole number"),
        ((QPSK, [0], 1.0), "probability"),
    ],
)
def test_bad_points_are_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        Constellation.from_points(*arguments)


@pytest.mark.parametrize(
    ("gamma", "phases", "complaint"),
    [((2, 3), 8, "powers of two"), (2, 256, "at most 256"), (2, 2, "4 phases"), (0.5, 8, "rise")],
)
def test_bad_rings_are_refused(gamma, phases, complaint):
    with pytest.raises(ValueError, match=complaint):
        Constellation.from_rings(gamma, phases)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"version": 1}, '"version": 2'),
        ({"constellation": {"points": []}}, "shaped_positions"),
        ({"constellation": {"shaped_positions": [], "points": [1, 2, 3, 4]}}, r"\[I, Q\]"),
        ({"constellation": {"shaped_positions": [], "points": [[10**400, 0]]}}, r"\[I, Q\]"),
    ],
)
def test_a_damaged_version_2_file_is_refused(change, complaint):
    document = json.loads((ROOT / "tests" / "released" / "mode-v2.json").read_text())
    with pytest.raises(ValueError, match=complaint):
        Mode.from_dict(document | change)
