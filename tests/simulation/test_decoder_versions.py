"""Stored counts belong to one version of the decoder, and that version still gives them."""

import dataclasses
import json
import re

import pytest
from helpers import BUILD, ROOT, preset

import apskshape
from apskshape import Mode, simulation
from apskshape.coding import ladder, presets
from apskshape.simulation import Results, Trial, trial
from apskshape.simulation.results import MEASUREMENTS

TRIAL = Trial(preset("shaped32-2_3-short"), seed=3)

# A frame on the edge goes one way or the other with the demapper's rounding, which depends on where
# a multiplication and an addition are fused. The measurements are from GCC, which fuses them from
# -O2 on, if the instruction set can. NEON can too, but has not been compared.
ROUNDS_AS_MEASURED = apskshape.simd_target().startswith(("AVX2", "AVX3")) and all(
    re.search(setting, (BUILD / "CMakeCache.txt").read_text(), re.M)
    for setting in (r"^CMAKE_CXX_FLAGS_RELEASE:\w+=-O3", "_BUILD_TYPE:STRING=Release", "=.*gcc-ar")
)
CHANGED = (
    "The decoder no longer gives the counts in data/results.json. If that is meant, raise "
    "DECODER_VERSION in simulation/trial.py, so that nobody's stored counts are mixed with new "
    "ones, and remake the file from `gr-apskshape reproduce --ladder`."
)


# The standards give their own figures, so only some of their modes have stored counts.
MEASURED = {curve["mode"] for curve in json.loads(MEASUREMENTS.read_text())["curves"]}
# The third ladder's other rungs have the same codes.
MEASURED -= {name for name, rung in ladder.rungs().items() if rung["mother"] != name}


@pytest.fixture(scope="module")
def measurements():
    return Results.load(MEASUREMENTS)


@pytest.mark.parametrize("name", [n for n in Mode.presets() if n in MEASURED or n in presets.OURS])
def test_the_stored_measurements_replay(measurements, name):
    curve = measurements.stored(Trial(preset(name)))
    assert curve, CHANGED
    # Those of the released decoder show that it is still there, with shortcuts off.
    replayed, points = Trial(preset(name), shortcuts=curve.settings["decoder"] > 1), curve.points
    # On the waterfall some frames converge and some do not, which shows the least change.
    stored = min(
        points, key=lambda point: abs(point.frames - (2 if name in ladder.rungs() else 12))
    )
    (point,) = simulation.run(replayed, [stored.ebn0_db], stored.frames).curves[0].points
    if ROUNDS_AS_MEASURED:
        assert point == stored, CHANGED
    else:
        assert point.iterations == pytest.approx(stored.iterations, rel=0.1), CHANGED
        assert abs(point.frame_errors - stored.frame_errors) <= 2, CHANGED


def frames_by_decoder(path):
    return [(c.settings["decoder"], c.points[0].frames) for c in Results.load(path).curves]


def test_a_new_decoder_starts_afresh_says_so_and_keeps_the_old(tmp_path, monkeypatch, caplog):
    path, old = tmp_path / "r.json", trial.DECODER_VERSION
    simulation.run(TRIAL, [5], 9, path=path)
    assert not caplog.text
    monkeypatch.setattr(trial, "DECODER_VERSION", old + 1)
    for frames in (4, 6):
        results = simulation.run(TRIAL, [5], frames, path=path)
    assert frames_by_decoder(path) == [(old, 9), (old + 1, 6)]
    assert caplog.text.count(f"starts afresh: its stored counts are from decoder {old}") == 1
    name = TRIAL.mode.name
    assert [curve.label for curve in results.curves] == [f"{name}, decoder {old}", name]


def test_runs_of_two_decoders_that_share_a_file_do_not_mix(tmp_path, monkeypatch):
    path, old, views = tmp_path / "r.json", trial.DECODER_VERSION, [Results(), Results()]
    for run, frames in ((0, 3), (1, 8), (0, 5)):
        monkeypatch.setattr(trial, "DECODER_VERSION", old + run)
        simulation.run(TRIAL, [5], frames, path=path, results=views[run])
    assert frames_by_decoder(path) == [(old, 5), (old + 1, 8)]


def test_a_file_that_names_no_decoder_is_of_the_first_and_goes_on_with_it(tmp_path):
    released, path = ROOT / "tests" / "released", tmp_path / "r.json"
    path.write_bytes((released / "results-v1.json").read_bytes())
    asked = Trial(Mode.load(released / "mode-v1.json"), seed=1)
    simulation.run(asked, [4], 200, path=path)
    assert frames_by_decoder(path) == [(1, 200)]


def test_a_curve_of_the_first_decoder_resumes_without_shortcuts(tmp_path):
    plain, path = dataclasses.replace(TRIAL, shortcuts=False), tmp_path / "r.json"
    simulation.run(plain, [4], 3, path=path)
    (resumed,) = simulation.run(TRIAL, [4], 8, path=path).curves
    assert resumed.points == simulation.run(plain, [4], 8).curves[0].points
    assert resumed.points != simulation.run(TRIAL, [4], 8).curves[0].points


@pytest.mark.parametrize("version", ["1", None, [1], 1.5])
def test_a_damaged_version_is_refused(version):
    document = json.loads(MEASUREMENTS.read_text())
    document["curves"][0]["settings"]["decoder"] = version
    with pytest.raises(ValueError, match="damaged"):
        Results.from_dict(document)
