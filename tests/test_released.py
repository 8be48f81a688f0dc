"""What was released keeps working. Nothing in tests/released may be changed, only added."""

import json
import re
import subprocess

import pytest
from gnuradio.apskshape import LdpcCode, Mode, alist, simulation
from helpers import command
from released import pins

STORED = pins.HERE


@pytest.mark.parametrize("kind", pins.KINDS)
def test_pins(kind):
    stored, present = set(pins.stored().get(kind, [])), set(pins.KINDS[kind]())
    # pybind11 shows no defaults, so some parameters were pinned without theirs.
    kept = present | {re.sub(r"=.*\)$", ")", entry) for entry in present}
    lost = {entry for entry in stored - kept if not entry.startswith(pins.FREE_DEFAULT)}
    assert not lost, "this breaks a promise to users"
    assert not present - stored, "pin the new entries: ./gr-apskshape python tests/released/pins.py"


def test_version_1_files_open_whole():
    mode = Mode.load(STORED / "mode-v1.json")
    assert (mode.name, mode.notes, mode.k, mode.symbols) == (
        "stored",
        {"comment": "kept"},
        720,
        480,
    )
    assert mode.fingerprint == "d5968357a0a9c7bec6d90b5774e3a18ec965230dd71edaf04fb59bc81f53791a"
    table = [[0, 77, 411], [5, 300, 602]]
    assert mode.ldpc.table == LdpcCode.load(STORED / "table-v1.txt").table == table
    assert alist.load(STORED / "code.alist").table == [[0, 3], [1, 2]]


def test_version_1_results_open_whole_and_resume():
    results = simulation.Results.load(STORED / "results-v1.json")
    trial = simulation.Trial(Mode.load(STORED / "mode-v1.json"), seed=1)
    (point,) = results.curve(trial).points
    assert (point.ebn0_db, point.frames, point.frame_errors, point.bit_errors) == (4.0, 20, 1, 2)
    simulation.run(trial, [point.ebn0_db], 30, results=results)
    assert (len(results.curves), point.frames) == (1, 30)


@pytest.mark.parametrize("name", ["recording-v1.sigmf-meta", "recording-v1.wav"])
def test_version_1_recordings_decode(name):
    done = command("rx", "--mode", STORED / "mode-v1.json", "--in", STORED / name, "--out", "-")
    assert done.stdout == "Stored with container version 1. " * 3


@pytest.mark.parametrize("name", ["spread-preset.sigmf-meta", "spread-own-mode.sigmf-meta"])
def test_recordings_with_spread_pilots_and_container_2_decode_and_verify(name):
    words = ["--mode", STORED / "mode-v1.json", "--in", STORED / name, "--out", "-"]
    done = command("rx", *words, "--json", "--quiet")
    assert done.stdout == "Stored with spread pilots and container version 2. " * 3
    assert json.loads(done.stderr)["verified"]


@pytest.mark.parametrize("name", ["lean-preset.sigmf-meta", "lean-own-mode.sigmf-meta"])
def test_recordings_with_a_matcher_and_lean_pilots_decode(name):
    mode = STORED / "mode-v3.json"
    assert Mode.load(mode).fingerprint.startswith("63172ada2d5aa1c790d8430d6840a99d")
    done = command("rx", "--mode", mode, "--in", STORED / name, "--out", "-")
    assert done.stdout == "Stored with a matcher and lean pilots. " * 3


def test_a_stored_flowgraph_compiles(tmp_path):
    pytest.importorskip("gnuradio.grc")
    subprocess.run(
        ["grcc", "-o", tmp_path, STORED / "flowgraph-v1.grc"], check=True, capture_output=True
    )
    assert "apskshape.receiver(" in (tmp_path / "impaired_loopback.py").read_text()
