"""What the launcher and CMake do on other systems, which are played by small scripts."""

import shutil
import subprocess

import pytest
from helpers import ROOT

TOOLS = "bash dirname readlink cksum cut head mkdir flock sed sort touch ls cat env"


class System:
    """A checkout, and a PATH that has the launcher's plain tools and whatever a test adds."""

    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "bin"
        self.bin.mkdir()
        for name in TOOLS.split():
            (self.bin / name).symlink_to(shutil.which(name))
        shutil.copy(ROOT / "gr-apskshape", folder)
        shutil.copytree(ROOT / "tools", folder / "tools")
        self.add("id", "echo 0")
        self.add("apt-get", "exit 1")

    def add(self, name, script, place=None):
        """A program that notes its calls."""
        path = (place or self.bin) / name
        path.write_text(f'#!/bin/sh\necho {name} "$@" >>"{self.folder}/calls"\n{script}\n')
        path.chmod(0o755)

    def conda(self, *folders):
        prefix = self.folder / "my env"
        for name in ("conda-meta", "bin", "lib/pkgconfig", *folders):
            (prefix / name).mkdir(parents=True)
        return prefix

    def launch(self, **environment):
        """The message with which the launcher stops, and the calls that it made."""
        (self.folder / "calls").touch()
        done = subprocess.run(
            [self.folder / "gr-apskshape", "demo"],
            env={"PATH": str(self.bin)} | environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 1
        return done.stderr, (self.folder / "calls").read_text()


@pytest.fixture
def system(tmp_path):
    return System(tmp_path)


def test_under_conda_the_launcher_names_condas_packages_and_never_calls_apt(system):
    system.add("pkg-config", "echo 99")  # the host has every library
    said, calls = system.launch(CONDA_PREFIX=system.conda())
    assert "conda install" in said
    assert {"cxx-compiler", "gnuradio", "libhwy", "fftw", "pybind11"} <= set(said.split())
    assert "apt" not in said + calls


def test_under_conda_the_launcher_installs_only_what_the_environment_lacks(system):
    prefix = system.conda()
    (prefix / "lib/pkgconfig/libhwy.pc").write_text("Version: 1.4.0\n")
    system.add("mamba", "exit 1")
    said, calls = system.launch(CONDA_PREFIX=prefix)
    assert f"--freeze-installed -p {prefix} -c conda-forge cxx-compiler" in calls
    assert ("fftw" in calls, "libhwy" in calls, "apt" in calls) == (True, False, False)
    assert "environment.yml" in said


def test_a_base_environment_without_gnu_radio_gets_both_routes_and_no_apt(system):
    said, calls = system.launch(CONDA_PREFIX=system.conda("condabin"))
    assert ("environment.yml" in said, "conda deactivate" in said) == (True, True)
    assert "apt-get" not in calls


@pytest.mark.parametrize(
    ("program", "script", "complaint"),
    [
        (
            "python3",
            'case "$2" in *platform*) echo 3.10.12;; *) echo "$0";; esac',
            "Python 3.10.12",
        ),
        ("pkg-config", '[ "$2" = libhwy ] && echo 0.16.0', "Highway 0.16.0"),
        ("pkg-config", '[ "$2" = gnuradio-runtime ] && echo 3.8.1', "GNU Radio 3.8.1"),
        ("apt-cache", '[ "$2" = libhwy-dev ] && echo "  Candidate: 0.16.0-2"', "Highway 0.16.0"),
        ("cmake", "echo cmake version 3.16.3", "CMake 3.16.3"),
    ],
)
def test_what_is_too_old_is_named_before_anything_is_installed(system, program, script, complaint):
    system.add(program, script)
    said, calls = system.launch()
    assert f"{complaint} is too old" in said
    assert "conda env create" in said
    assert "apt-get" not in calls


def test_new_enough_versions_go_on_to_the_install(system):
    system.add("apt-cache", 'echo "  Candidate: 1:3.100.0-2"')
    assert "apt-get install" in system.launch()[1]


@pytest.mark.skipif(not shutil.which("cmake"), reason="it needs CMake")
def test_cmake_names_an_old_highway(tmp_path):
    (tmp_path / "hwy").mkdir()
    parts = {"MAJOR": 0, "MINOR": 16, "PATCH": 0}
    lines = [f"#define HWY_{name} {value}\n" for name, value in parts.items()]
    (tmp_path / "hwy/highway.h").write_text("".join(lines))
    options = ["CMAKE_DISABLE_FIND_PACKAGE_hwy=ON", f"CMAKE_PREFIX_PATH={tmp_path}"]
    options += ["APSKSHAPE_CORE_ONLY=ON"]
    done = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path / "build", *(f"-D{each}" for each in options)],
        capture_output=True,
        text=True,
    )
    assert done.returncode
    assert "Highway 0.16.0 is too old" in done.stderr
    assert "conda env create" in done.stderr
