import contextlib
import json
import multiprocessing
import signal
import time

import numpy as np
import pytest
import reference
import scipy.signal
import scipy.sparse
from gnuradio import filter
from helpers import command, preset, transmit
from hypothesis import given
from hypothesis import strategies as st

from apskshape import Codec, LdpcCode, Mode, design, simulation
from apskshape.coding import presets
from apskshape.design import floor, frames, work
from apskshape.design.evolution import genome_of_recipe, recipe_of
from apskshape.design.ranking import Entry, find_foot, judging, measure
from apskshape.reproduction import printed
from apskshape.simulation import Channel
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
FROM_SHANNON_DB = {
    "r0.5": 0.9,
    "r1.0": 0.75,
    "r1.5": 0.75,
    "r2.0": 0.6,
    "r2.5": 0.6,
    "r3.0": 0.62,
    "r3.5": 0.7,
    "r4.0": 0.75,
    "r4.5": 0.8,
    "r5.0": 0.85,
    "r5.5": 0.9,
    "r6.0": 1.0,
    "r1.0-short": 1.1,
    "r2.0-short": 1.0,
    "r3.0-short": 1.02,
    "r4.0-short": 1.15,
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


@pytest.mark.parametrize("name", [name for name in presets.OURS if name.startswith("shaped2-")])
def test_the_second_ladder_rebuilds_from_its_recipes_and_meets_its_targets(name):
    mode = preset(name)
    assert design.Recipe.of(mode).build() == mode
    assert mode.n <= (16_200 if name.endswith("short") else 64_800)
    assert mode.rate == pytest.approx(float(name[9:12]), rel=0.005)
    bits, y, n0 = transmit(mode, 20, shannon_ebn0(mode.rate) + FROM_SHANNON_DB[name[8:]])
    np.testing.assert_array_equal(Codec(mode, threads=2).decode(y, n0).bits, bits)


@pytest.mark.parametrize(
    ("name", "rival", "peak_db"),
    [
        ("peak-r2.0", "dvbs2-8psk-2_3", 5.2),
        ("peak-r3.0", "dvbs2-16apsk-3_4", 7.45),
        ("peak-r4.0", "dvbs2-32apsk-4_5", 10.0),
    ],
)
def test_the_peak_presets_work_at_saturation_where_the_standard_fails(name, rival, peak_db):
    def bad_frames(mode):
        trial = simulation.Trial(mode, channel=Channel("rapp", 0), learn_points=True)
        ebn0_db = peak_db - trial.link().output_backoff_db
        return simulation.run(trial, [ebn0_db], 20).curves[0].points[0].frame_errors

    mode = preset(name)
    assert design.Recipe.of(mode).build() == mode
    assert mode.rate == pytest.approx(float(name[-3:]), rel=0.005)
    assert bad_frames(mode) == 0
    assert bad_frames(preset(rival)) >= 5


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


@pytest.mark.parametrize(("rate", "order", "margin_db"), [(0.4, 4, 1.6), (6.4, 256, 2)])
def test_a_search_reaches_both_ends_of_the_rates(rate, order, margin_db):
    goal = design.Goal(rate, g=0, max_length=18_000)
    mode = design.multi_edge(goal, effort=0.01, workers=1).recipe.build()
    assert (mode.rate, mode.constellation.order) == (pytest.approx(rate, rel=0.005), order)
    assert design.Recipe.of(mode).build() == mode
    bits, y, n0 = transmit(mode, 5, shannon_ebn0(rate) + margin_db)
    np.testing.assert_array_equal(Codec(mode).decode(y, n0).bits, bits)


def test_every_rate_has_a_frame():
    for rate in np.arange(0.4, 6.41, 0.3):
        assert design.Goal(rate, g=0).frames(), rate


def test_the_estimated_foot_is_near_the_measured_threshold():
    """5,000 frames a point put `shaped-r3.5`'s BER of 1e-5 at 5.53 dB."""
    entry = measure(Entry(design.Recipe.of(preset("shaped-r3.5")), 5), 12, 0)
    assert 5.3 < entry.ebn0_db < 5.45
    assert find_foot(entry, 120).foot_ebn0_db == pytest.approx(5.53, abs=0.05)


def test_of_designs_nearly_as_good_the_faster_wins():
    assert work.fastest_of_the_best([0.60, 0.62, 0.64], [3, 2, 1]) == 1
    assert work.fastest_of_the_best([0.60, 0.62], [2.1, 2]) == 0
    large, small = (design.Recipe.of(preset(name)) for name in ("shaped-r3.0", "shaped-r3.5"))
    assert work.iteration_ns_per_bit(large) > 1.5 * work.iteration_ns_per_bit(small)


def ring_errors(sent, wanted, channel):
    """How far each label's mean arrival lies from its wanted point, by a plain convolution."""
    labels = np.random.default_rng(0).choice(sent.order, 40_000, p=sent.probabilities)
    pulse = np.array(filter.firdes.root_raised_cosine(1, 8, 1, 0.2, 8 * 40 + 1))
    pulse /= np.linalg.norm(pulse)
    x = scipy.signal.upfirdn(pulse, sent.points[labels], 8)
    x *= 10 ** (-channel.backoff_db / 20) / np.sqrt(np.mean(np.abs(x) ** 2))
    y = scipy.signal.upfirdn(pulse, channel.amplify(x), 1, 8)[40 : 40 + len(labels)]
    centres = np.array([y[labels == label].mean() for label in range(sent.order)])
    gain = np.vdot(wanted.points, centres) / np.vdot(wanted.points, wanted.points)
    return np.abs(centres / gain - wanted.points)


def test_predistorted_points_arrive_in_place(tmp_path):
    words = "design --mode dvbs2-16apsk-3_4-short --channel saleh --backoff 4 --out a.json"
    command(*words.split(), cwd=tmp_path)
    plain, channel = preset("dvbs2-16apsk-3_4-short").constellation, Channel("saleh", 4)
    assert ring_errors(plain, plain, channel).max() > 0.08
    assert ring_errors(Mode.load(tmp_path / "a.json").constellation, plain, channel).max() < 0.015


def test_a_search_for_an_amplifier_twists_the_rings_and_its_mode_works(tmp_path):
    words = "--rate 2.5 --order 16 --phases 0 --g 0 --max-length 16200 --effort 0.01 --workers 1"
    command(
        "design",
        *words.split(),
        "--channel",
        "saleh",
        "--backoff",
        4,
        "--out",
        "a.json",
        cwd=tmp_path,
    )
    mode = Mode.load(tmp_path / "a.json")
    assert design.Recipe.of(mode).frame.twists[1] < -3
    assert design.Recipe.of(mode).build() == mode
    trial = simulation.Trial(mode, channel=Channel("saleh", 4), learn_points=True)
    (point,) = simulation.run(trial, [mode.notes["foot_ebn0_db"] + 0.5], 10).curves[0].points
    assert point.ebn0_db < shannon_ebn0(2.5) + 3
    assert point.frame_errors == 0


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


@pytest.mark.parametrize("name", ["h.alist", "204.33.484"])
def test_a_code_goes_out_as_alist_and_comes_back_as_the_same_mode(tmp_path, name):
    command("design", "--mode", "shaped32-2_3-short", "--alist", name, "--unpadded", cwd=tmp_path)
    command("design", "--code", name, "--shaping", 4, 2, cwd=tmp_path)
    assert Mode.load(tmp_path / "custom.json") == preset("shaped32-2_3-short")


def test_a_table_may_come_through_a_pipe(tmp_path):
    preset("shaped32-2_3-short").ldpc.save(table := tmp_path / "table.txt")
    words = ["design", "--code", "/dev/stdin", "--shaping", 4, 2]
    command(*words, cwd=tmp_path, input=table.read_text())
    assert Mode.load(tmp_path / "custom.json") == preset("shaped32-2_3-short")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--rate 3 --out mine", "--force"),
        ("--rate 6.5", "0.4 to 6.4"),
        ("--rate 3 --channel rapp", "--backoff"),
        ("--rate 3 --backoff 3", "needs an amplifier"),
        ("--rate 3 --order 16 --phases 32", "no more phases"),
        ("--rate 3 --phases 16 --gamma 2 3", "powers of two"),
        ("--mode shaped-r3.0 --channel saleh --backoff -6", "raise the back-off"),
        ("--code dvbs2:2/3 --order 64", "--phases"),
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
