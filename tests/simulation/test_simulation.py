import csv
import gc
import io
import json
import signal
import subprocess
import weakref

import numpy as np
import pytest
from helpers import COMMAND, command, preset, wait_until
from scipy import stats

from apskshape import TableInterleaver, simulation
from apskshape.simulation import Channel, Point, Results, Trial
from apskshape.simulation.threshold import walk_to_threshold
from apskshape.simulation.trial import OUTCOME, simulate_frames

MODE = preset("shaped32-2_3-short")
TRIAL = Trial(MODE, seed=3)
SIMULATE = ["simulate", "--mode", MODE.name, "--seed", "3"]


def test_counts_do_not_depend_on_the_workers_or_on_pauses(tmp_path):
    whole = simulation.run(TRIAL, [4.7, 5.0], 70, frame_errors=9, workers=1)
    first, second = whole.curves[0].points
    assert (first.frame_errors, second.frames) == (9, 70)
    assert first.frames < 70
    assert simulation.run(TRIAL, [4.7, 5.0], 70, frame_errors=9, workers=5) == whole
    simulation.run(TRIAL, [5.0], 13, path=tmp_path / "r.json")
    assert simulation.run(TRIAL, [4.7, 5.0], 70, frame_errors=9, path=tmp_path / "r.json") == whole
    assert (
        simulation.run(Trial(MODE, seed=4), [4.7], 70, frame_errors=9).curves[0].points[0] != first
    )


def saved_frames(path):
    return (
        sum(p.frames for curve in Results.load(path).curves for p in curve.points)
        if path.exists()
        else 0
    )


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_campaign_resumes_to_the_same_result(tmp_path, stop):
    path = tmp_path / "r.json"
    words = [*SIMULATE, "--ebn0", "4.9", "--out", path]
    with subprocess.Popen([*COMMAND, *words, "--frames", "1M", "--workers", "1"]) as process:
        wait_until(lambda: saved_frames(path))
        process.send_signal(stop)
    frames = saved_frames(path) + 20
    command(*words, "--frames", frames)
    assert Results.load(path) == simulation.run(TRIAL, [4.9], frames)


def test_campaigns_at_the_same_time_can_share_a_file(tmp_path):
    path, other = tmp_path / "r.json", Trial(MODE, seed=4)
    words = [*SIMULATE, "--ebn0", "4.9", "--out", path, "--frames", "1M", "--workers", "1"]
    with subprocess.Popen([*COMMAND, *words]) as process:
        try:
            wait_until(lambda: saved_frames(path))
            simulation.run([TRIAL, other], [5.5], 10, path=path)
        finally:
            process.send_signal(signal.SIGINT)
    stored, alone = Results.load(path), simulation.run([TRIAL, other], [5.5], 10)
    assert stored.curve(other) == alone.curve(other)
    assert stored.curve(TRIAL).points[1:] == alone.curve(TRIAL).points


def test_a_shorter_run_never_replaces_a_longer_one(tmp_path):
    longer = simulation.run(TRIAL, [4.9], 20, path=tmp_path / "r.json")
    simulation.run(TRIAL, [4.9], 10, path=tmp_path / "r.json", results=Results())
    assert Results.load(tmp_path / "r.json") == longer


def test_a_search_does_not_keep_the_modes_that_it_has_tried():
    tried = MODE.replace(inner=TableInterleaver(range(len(MODE.inner_indices))))
    simulate_frames(Trial(tried), 5, range(1))
    simulate_frames(TRIAL, 5, range(1))
    tried = weakref.ref(tried)
    gc.collect()
    assert tried() is None


def test_the_fer_interval_is_scipys():
    for errors in (0, 3, 50):
        expected = stats.binomtest(errors, 50).proportion_ci()
        assert Point(0, 50, errors).fer_interval() == pytest.approx(tuple(expected), abs=1e-9)


def test_the_ber_interval_covers_bursty_errors():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(300):
        outcomes, point = np.zeros(500, OUTCOME), Point(0)
        outcomes["bit_errors"] = (rng.random(500) < 0.02) * rng.integers(1, 200, 500)
        point.add(outcomes)
        low, high = point.ber_interval(1000)
        covered += low <= 0.002 <= high
    assert 0.93 < covered / 300 < 1


def test_bch_clears_a_few_errors_and_not_many():
    (point,) = simulation.run(Trial(MODE, max_iterations=6), [6.0], 100).curves[0].points
    assert 0 < point.frame_errors_after_bch < point.frame_errors


def test_the_walk_ends_just_past_the_crossing():
    curve = walk_to_threshold(TRIAL, 100, 0.05, Results())
    *_, bad, good = curve.rows()
    assert bad["ber"] > 1e-5 >= good["ber"]
    assert bad["ebn0_db"] < curve.crossing() <= good["ebn0_db"] < 5.2


def test_amplifier_curves():
    x = np.array([1e-3, 1, 1000], np.complex64)
    np.testing.assert_allclose(Channel("rapp").amplify(x), [1e-3, 2**-0.25, 1], rtol=1e-5)
    np.testing.assert_allclose(Channel("saleh").amplify(x)[1], np.exp(1j * np.pi / 6), rtol=1e-5)


@pytest.mark.parametrize("kind", ["saleh", "rapp"])
def test_an_amplifier_far_backed_off_is_awgn_and_a_driven_one_is_not(kind):
    clean, gentle, driven = (
        simulation.run(Trial(MODE, channel=channel), [5.2], 16).curves[0]
        for channel in (Channel(), Channel(kind, 40), Channel(kind, 0))
    )
    assert gentle.points[0].iterations == pytest.approx(clean.points[0].iterations, rel=0.03)
    assert gentle.output_backoff_db == pytest.approx(40 - 6.02 * (kind == "saleh"), abs=0.1)
    assert driven.points[0].frame_errors == 16


def test_the_command_sweeps_plots_and_keeps_a_name_as_text(tmp_path):
    MODE.replace(name="=cmd|$\\bad$").save(tmp_path / "m.json")
    words = ["simulate", "--mode", tmp_path / "m.json", "--ebn0", "4:6:1", "--frames", 4]
    rows = list(
        csv.DictReader(io.StringIO(command(*words, "--csv", "--plot", tmp_path / "a.png").stdout))
    )
    assert [(row["curve"], row["ebn0_db"]) for row in rows] == [
        ("'=cmd|$\\bad$", f"{x}.0") for x in "456"
    ]
    assert (tmp_path / "a.png").stat().st_size > 10_000
    points = json.loads(command(*words, "--json").stdout)["curves"][0]["points"]
    assert (points[0]["fer"], points[2]["ber"]) == (1, 0)
    assert points[2]["mean_iterations"] < points[0]["mean_iterations"] <= 100


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--ebn0 5:4:1", "no sweep"),
        ("--ebn0 -1:-2:1", "no sweep"),
        ("--ebn0 -1e3", "use -30 to 100"),
        ("--ebn0 nan", "not a number"),
        ("--ebn0 5 --frames 0", "from 1 up"),
        ("--ebn0 5 --channel rapp", "--backoff"),
        ("--ebn0 5 --plot a.doc", ".png"),
        ("--ebn0 5 --out notes.txt", "not valid JSON"),
    ],
)
def test_mistakes_are_named_and_harm_nothing(tmp_path, words, complaint):
    (tmp_path / "notes.txt").write_text("mine")
    assert complaint in command(*SIMULATE, *words.split(), status=2, cwd=tmp_path).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_receiver_that_learns_the_points_needs_less_behind_an_amplifier():
    mode, channel = preset("dvbs2-32apsk-3_4-short"), simulation.Channel("saleh", 4)
    trials = [
        simulation.Trial(mode, channel=channel, learn_points=learn) for learn in (False, True)
    ]
    plain, learnt = simulation.run(trials, [8], 8).curves
    assert (plain.points[0].frame_errors, learnt.points[0].frame_errors) == (8, 0)
    assert "points learnt" in learnt.label
