"""The doctor, and what a copy from pip says and does. tools/check-wheel tries real wheels."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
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


def run_doctor(**environment):
    """As the installed command does, from a place where the package may not be importable."""
    script = doctor.__file__
    done = subprocess.run(
        [sys.executable, "-I", script], env=environment, capture_output=True, text=True
    )
    return done.returncode, done.stdout


def test_the_doctor_finds_nothing_wrong_here():
    text = command("doctor").stdout
    assert "the blocks load" in text
    assert ("GRC finds the blocks" in text) == bool(importlib.util.find_spec("gnuradio.grc"))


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
    assert re.search("For the blocks, install (conda-forge's )?gnuradio", text)
    assert "For radios, install gnuradio" in text


def import_error(module, **options):
    done = subprocess.run(
        [sys.executable, "-c", f"import {module}"], capture_output=True, text=True, **options
    )
    return done.stderr.splitlines()[-1]


def test_the_blocks_say_what_to_install(as_from_pip, tmp_path):
    assert "Install GNU Radio 3.10, then this" in import_error("apskshape.blocks", **as_from_pip)
    (other := tmp_path / "other").mkdir()
    path = f"{hide_gnuradio(other)}:{BUILD / 'python'}"
    assert "Install gnuradio" in import_error("apskshape.blocks", env={"PYTHONPATH": path})


def test_a_copy_from_pip_that_hides_the_blocks_is_named(as_from_pip, tmp_path):
    shutil.rmtree(tmp_path / "gnuradio")
    as_from_pip["env"]["PYTHONPATH"] += f":{BUILD / 'python'}"
    status, from_the_hidden = run_doctor(**as_from_pip["env"])
    assert status == 1
    for text in (
        import_error("gnuradio.apskshape", **as_from_pip),
        command("doctor", status=1, **as_from_pip).stdout,
        from_the_hidden,
    ):
        assert f"{tmp_path / 'apskshape'} has no GNU Radio blocks, and hides" in text
        assert "pip uninstall gr-apskshape" in text


def test_the_doctor_names_a_numpy_that_hides_gnu_radios(tmp_path):
    (tmp_path / "numpy-99.0.dist-info").mkdir()
    (tmp_path / "numpy-99.0.dist-info" / "METADATA").write_text("Name: numpy\nVersion: 99.0\n")
    status, text = run_doctor(PYTHONPATH=f"{tmp_path}:{BUILD / 'python'}")
    assert (status, f"pip install numpy=={np.__version__}" in text) == (1, True)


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
            "mismatch: this module has v",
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


@pytest.mark.parametrize(
    ("ours", "theirs", "cause"),
    [
        ("v11_system_libstdcpp_gxx_abi_1xxx_use_cxx11_abi_1", "v11", "compiler mismatch"),
        ("v4_clang_libstdcpp_cxxabi1002", "v4_gcc_libstdcpp_cxxabi1017", "compiler mismatch"),
        ("v5_gcc_libstdcpp_cxxabi1017", "v4_gcc_libstdcpp_cxxabi1017", "pybind11 mismatch"),
    ],
)
def test_another_compiler_is_told_from_another_pybind11(ours, theirs, cause):
    assert doctor.explain_abi_mismatch(ours, theirs).startswith(cause)


def test_under_conda_the_doctor_names_condas_packages(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    monkeypatch.setattr(doctor, "_python", lambda *_: (False, ""))
    assert "Install python3-scipy" in str(list(doctor.findings()))
    (tmp_path / "conda-meta").mkdir()
    text = str(list(doctor.findings()))
    assert ("Install conda-forge's scipy" in text, "python3-" in text) == (True, False)


@pytest.mark.parametrize("place", ["share/uhd/images", "share/uhd/4.8.0/images", "chosen"])
def test_the_doctor_wants_uhds_fpga_images(tmp_path, monkeypatch, place):
    monkeypatch.setattr(
        os, "environ", {"PATH": str(tmp_path / "bin"), "UHD_IMAGES_DIR": str(tmp_path / "chosen")}
    )
    assert "Install" in doctor._uhd().text
    for folder in ("bin", place):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "bin/uhd_images_downloader").touch(0o755)
    (tmp_path / place / "inventory.json").touch()
    level, text = list(doctor._drivers())[-1]
    assert (level, text.endswith("uhd_images_downloader")) == ("note", True)
    (tmp_path / place / "usrp_b210_fpga.bin").touch()
    assert list(doctor._drivers())[-1] == ("ok", f"UHD has FPGA images in {tmp_path / place}")
