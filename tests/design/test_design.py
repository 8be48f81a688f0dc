import contextlib
import json
import multiprocessing
import signal
import time

import numpy as np
import pytest
import reference
import scipy.sparse
from helpers import command, preset, transmit
from hypothesis import given
from hypothesis import strategies as st

from apskshape import Codec, LdpcCode, Mode, design
from apskshape.coding import presets
from apskshape.design import floor, frames
from apskshape.design.evolution import genome_of_recipe, recipe_of
from apskshape.design.ranking import judging
from apskshape.reproduction import printed
from apskshape.theory import exit
from apskshape.theory.capacity import shannon_ebn0

DESIGNED = [name for name in presets.OURS if name.endswith("-opt") or name.startswith("shaped-r")]
TARGETS_DB = {
    "uniform32-3_5-opt": 5.28,
    "shaped32-2_3-opt": 4.80,
    "shaped32-9_14-opt": 4.62,
    "shaped-r2.0": 2.70,
    "shaped-r2.5": 3.60,
    "shaped-r3.0": 4.50,
    "shaped-r3.5": 5.75,
    "shaped-r4.0": 7.05,
}


def has_4_cycle(code):
    checks = reference.checks_of(code)
    starts = np.cumsum([0, *map(len, checks)])
    matrix = scipy.sparse.csr_matrix((np.ones(starts[-1]), np.concatenate(checks), starts))
    return scipy.sparse.triu(matrix @ matrix.T, 1).max() > 1


@given(
    st.lists(st.sampled_from([3, 3, 4, 8]), min_size=4, max_size=20),
    st.integers(8, 15),
    st.floats(-1, 1),
    st.integers(0, 99),
)
def test_constructed_codes_have_their_degrees_and_no_4_cycle(degrees, layers, tilt, seed):
    code = design.construct(degrees, layers, seed, [tilt] * len(degrees))
    assert code.group_degrees == degrees + [2] * layers
    assert not has_4_cycle(code)
    assert code.table == design.construct(degrees, layers, seed, [tilt] * len(degrees)).table


def test_the_4_cycle_check_finds_one():
    assert has_4_cycle(LdpcCode(1800, [[0, 4], [3, 7]]))


@pytest.mark.parametrize("name", DESIGNED)
def test_designed_presets_rebuild_from_their_recipes_and_meet_their_targets(name):
    mode = preset(name)
    assert design.Recipe.of(mode).build() == mode
    assert mode.notes["command"].startswith("gr-apskshape design --rate")
    assert mode.n <= 66_000
    assert mode.rate == pytest.approx(float(name[-3:]) if "-r" in name else 3, rel=0.005)
    assert not has_4_cycle(mode.ldpc)
    bits, y, n0 = transmit(mode, 60, TARGETS_DB[name])
    assert (Codec(mode, threads=2).decode(y, n0).bits != bits).mean() <= 1e-5


@pytest.mark.parametrize("name", printed.DISTRIBUTIONS)
def test_the_papers_presets_have_its_degrees_and_regular_checks(name):
    shares, check = printed.DISTRIBUTIONS[name]
    code = preset(name).ldpc
    assert exit.Degrees.of(code).variables == pytest.approx(shares, abs=0.5 / 180)
    degrees = np.array(list(map(len, reference.checks_of(code))))
    assert np.abs(degrees - check).max() <= 1
    assert np.mean(degrees == check) > 0.75


def test_the_light_codeword_of_the_standard_code_is_moved_to_strong_bits():
    mode = preset("shaped32-2_3")
    plain = Mode(32, (2.64, 4.64), mode.ldpc, 1, (4, 2))
    words = floor.light_codewords(mode.ldpc)
    assert words.sum(axis=1).tolist() == [9]
    before, after = (
        floor.union_bound(words, floor.slot_reliabilities(m, 4.96)[np.argsort(m.outer.order)])
        for m in (plain, mode)
    )
    assert after < before / 1000
    assert design.with_lower_floor(plain, 4.96) == mode


def test_new_labels_and_messages_only_permute():
    frame, rng = frames.fit(32, (2.64, 4.64), 1, (5, 4), 3, 66_000), np.random.default_rng(0)
    changed = frames.relabelled(frames.reassigned(frame, rng), 9, rng)
    assert changed.codewords
    assert sorted(changed.codewords) == sorted(frame.shaping_code.codewords)
    weighted = (np.sort(f.points.points * f.points.probabilities) for f in (frame, changed))
    np.testing.assert_allclose(*weighted, atol=1e-6)


@pytest.mark.parametrize("method", [["multi-edge"], ["paper", "--place"]])
def test_a_search_is_repeatable_and_its_mode_works(tmp_path, method):
    words = ["design", "--rate", 3.3, "--max-length", 16200, "--effort", 0.02, "--method", *method]
    row = json.loads(
        command(*words, "--out", "a.json", "--json", "--plot", "a.png", cwd=tmp_path).stdout
    )
    command(*words, "--out", "b.json", "--workers", 1, cwd=tmp_path)
    assert (tmp_path / "a.json").read_text() == (tmp_path / "b.json").read_text()
    mode = Mode.load(tmp_path / "a.json")
    assert mode.rate == row["rate"] == pytest.approx(3.3, rel=0.005)
    assert row["waterfall_ebn0_db"] < row["shannon_ebn0_db"] + 1.6
    bits, y, n0 = transmit(mode, 10, row["waterfall_ebn0_db"] + 0.6)
    np.testing.assert_array_equal(Codec(mode).decode(y, n0).bits, bits)


def test_a_recipe_comes_back_from_its_genome():
    recipe = design.Recipe.of(preset("shaped-r3.0"))
    assert recipe_of(recipe.frame, genome_of_recipe(recipe), recipe.seed) == recipe


def test_a_start_is_carried_to_another_rate_and_shaping_code(tmp_path):
    words = "design --rate 3.1 --start shaped-r3.0 --shaping 5 4 --effort 0.03 --out a.json"
    command(*words.split(), cwd=tmp_path)
    mode = Mode.load(tmp_path / "a.json")
    assert mode.rate == pytest.approx(3.1, rel=0.005)
    assert (mode.shaping.n, mode.shaping.k) == (5, 4)
    assert mode.notes["start"] == preset("shaped-r3.0").notes
    bits, y, n0 = transmit(mode, 10, shannon_ebn0(3.1) + 1)
    np.testing.assert_array_equal(Codec(mode).decode(y, n0).bits, bits)


def test_a_code_goes_out_as_alist_and_comes_back_as_the_same_mode(tmp_path):
    command(
        "design", "--mode", "shaped32-2_3-short", "--alist", "h.alist", "--unpadded", cwd=tmp_path
    )
    command("design", "--code", "h.alist", "--shaping", 4, 2, cwd=tmp_path)
    assert Mode.load(tmp_path / "custom.json") == preset("shaped32-2_3-short")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--rate 3 --out mine", "--force"),
        ("--rate 6", "1 to 4.6"),
        ("--rate 3.9 --order 16", "no frame"),
        ("--rate 3 --max-papr 0.1", "no frame"),
        ("--rate 3 --degrees 3 14", "--method paper"),
        ("--rate 3 --start shaped32-2_3", "no recipe"),
        ("--rate 3 --start shaped-r3.0 --order 16", "keep those"),
        ("--rate 3 --start uniform32-3_5-opt --shaping 4 2", "shaped start"),
        ("--rebuild shaped-r3.0 --start shaped-r3.0", "needs --rate"),
        ("--rebuild uniform32-3_5", "no recipe"),
        ("--code dvbs2:2/3 --shaping 5 3", "nearest that fit"),
    ],
)
def test_mistakes_are_named_and_harm_nothing(tmp_path, words, complaint):
    (tmp_path / "mine").write_text("mine")
    assert complaint in command("design", *words.split(), status=2, cwd=tmp_path).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_ctrl_c_is_blocked_in_the_workers_alone():
    with judging(0, 2, False) as judge:
        masks = judge.map("masks", signal.pthread_sigmask, [signal.SIG_BLOCK] * 2, [])
    assert [signal.SIGINT in mask for mask in masks] == [True, True]
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_an_error_ends_the_workers_without_waiting_for_their_tasks():
    with contextlib.suppress(ValueError), judging(0, 1, False) as judge:
        judge.map("start", time.sleep, [0])
        (worker,) = multiprocessing.active_children()
        judge.map("an error, then a long task", time.sleep, [-1, 30])
    assert worker.exitcode == -signal.SIGKILL
