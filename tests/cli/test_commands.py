"""demo, modes, bench and doctor."""

import json
import os
import subprocess
import sys

import pytest
from air import random_bytes
from gnuradio import apskshape
from helpers import BUILD, command

from apskshape.support import doctor


def hide_gnuradio(folder):
    """Makes a folder that, first on the path, stands for a Python without GNU Radio."""
    (folder / "gnuradio").mkdir()
    (folder / "gnuradio" / "__init__.py").write_text("raise ImportError('no GNU Radio here')")
    return folder


@pytest.fixture
def as_from_pip(tmp_path):
    """Options that run a command from the package without its blocks, and without GNU Radio."""
    built = BUILD / "python" / "apskshape"
    for part in ("", "blocks"):
        (tmp_path / "apskshape" / part).mkdir()
        for entry in (built / part).iterdir():
            if entry.name not in ("blocks", "__pycache__") and not entry.match("_blocks*.so"):
                (tmp_path / "apskshape" / part / entry.name).symlink_to(entry)
    return {"env": os.environ | {"PYTHONPATH": str(hide_gnuradio(tmp_path))}, "cwd": tmp_path}


@pytest.mark.parametrize("data", [b"", bytes(50_000), random_bytes(123_457).tobytes()], ids=len)
def test_the_demo_carries_any_file_where_the_uniform_link_fails(tmp_path, data):
    (tmp_path / "é a").write_bytes(data)
    _, shaped, uniform, target, speed = command("demo", tmp_path / "é a").stdout.splitlines()
    assert "identical" in shaped
    assert "FAILED" in uniform
    assert apskshape.simd_target() in target
    assert "Mb/s" in speed


def test_the_demo_says_when_it_fails():
    assert "identical" not in command("demo", __file__, "--ebn0", 4, status=1).stdout


def test_modes_lists_every_preset_with_a_measured_snr():
    rows = json.loads(command("modes", "--json").stdout)
    assert [row["name"] for row in rows] == apskshape.Mode.presets()
    for row in rows:
        assert 0.85 * row["rate"] < row["net_rate"] < row["rate"]
        assert 0.5 < row["ebn0_db"] - apskshape.theory.shannon_ebn0(row["rate"]) < 3.5


def test_bench_reports_each_part_and_reads_a_peer(tmp_path):
    lines = [
        "2000 kilobit per second.",
        "9 average iterations",
        "7 average milliseconds",
        "0 errors uncorrected.",
    ]
    (peer := tmp_path / "a peer").write_text(
        "#!/bin/sh\n" + "".join(f"echo {line} >&2\n" for line in lines)
    )
    peer.chmod(0o755)
    small = ["bench", "--frames", 2, "--rounds", 1, "--rx-frames", 2, "--json"]
    report = json.loads(command(*small, "--peer", peer).stdout)
    rows = {row["name"]: row for row in report["rows"]}
    assert rows["whole loop"]["ratio"] == pytest.approx(rows["whole loop"]["mbps"] / 2)
    assert {"encoder", "LDPC alone", "flowgraph block", "one pass: demapper"} < rows.keys()
    assert report["threads_agree"]
    assert "testbench" in command(*small, "--peer", "/bin/true", status=2).stderr


def run_doctor(**environment):
    """As the installed command does, from a place where the package may not be importable."""
    script = doctor.__file__
    done = subprocess.run(
        [sys.executable, "-I", script], env=environment, capture_output=True, text=True
    )
    return done.returncode, done.stdout


def test_the_doctor_finds_nothing_wrong_here():
    assert "GRC finds the blocks" in command("doctor").stdout


def test_the_doctor_names_a_broken_python(tmp_path):
    status, text = run_doctor(PYTHONPATH=f"{hide_gnuradio(tmp_path)}:{BUILD / 'python'}")
    assert (status, text.count("PROBLEM"), "cannot import GNU Radio" in text) == (1, 1, True)


def test_the_doctor_names_a_module_that_is_off_the_path(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "class Absent:\n"
        "    def find_spec(name, *_):\n"
        "        if name == 'apskshape':\n"
        "            raise ModuleNotFoundError(f'No module named {name!r}')\n"
        "sys.meta_path.insert(0, Absent)\n"
    )
    status, text = run_doctor(PYTHONPATH=str(tmp_path))
    assert (status, f"export PYTHONPATH={BUILD / 'python'}" in text) == (1, True)


def test_a_copy_from_pip_is_healthy_and_is_told_how_to_get_the_blocks(as_from_pip):
    text = command("doctor", **as_from_pip).stdout
    assert "PROBLEM" not in text
    assert "For the blocks, install gnuradio" in text
    assert "For radios, install gnuradio" in text


def test_a_copy_from_pip_runs_the_demo_the_bench_and_the_channel(as_from_pip, tmp_path):
    assert "identical" in command("demo", __file__, **as_from_pip).stdout
    text = command("bench", "--frames", 2, "--rounds", 1, "--rx-frames", 2, **as_from_pip).stdout
    assert "whole loop" in text
    assert text.count("flowgraph block") == text.count("flowgraph block is left out") == 1
    words = ["channel", "--in", "-", "--out", "-", "--amplitude", 1]
    assert command(*words, input=bytes(80), text=False, **as_from_pip).stdout == bytes(80)


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (
            'ImportError: generic_type: type "x" referenced unknown base type "gr::block"',
            "pybind11 mismatch: this module has v",
        ),
        ("ImportError: cannot import name '_native' from 'apskshape'", "module is _native."),
        ("ImportError: this copy of gr-apskshape has no GNU Radio blocks", "module is _blocks."),
        ("ImportError: /apskshape/_native.so: undefined symbol: _ZN3hwy", "ldconfig"),
        ("ModuleNotFoundError: No module named 'apskshape'", "export PYTHONPATH="),
        ("ImportError: cannot import name 'apskshape' from 'gnuradio'", "export PYTHONPATH="),
        ("ImportError: libhwy.so.1: cannot open shared object file", "ldconfig"),
    ],
)
def test_the_doctor_explains_import_errors(error, cause):
    assert cause in doctor.explain_import_error(error)
