"""Only the blocks and the radios need GNU Radio, and both packages offer the same objects."""

import ast
import importlib
import re
import subprocess
import sys

import gnuradio.apskshape
import pytest
from helpers import ROOT

import apskshape

PACKAGE = ROOT / "python" / "apskshape"

# Every module of the first release, under its path there.
RELEASED = """alist arrays bench.timing cli cli.arguments codec coding_blocks constellation cores
    design design.floor doctor files flowgraphs interleavers ldpc mode mode_file modem modem.air
    modem.impairments modem.links modem.reassembly modem.stages modem.status plotting presets prng
    radios.devices radios.recordings radios.samples radios.sigmf radios.wav reproduction shaping
    simulation simulation.trial tables theory theory.exit _native""".split()  # noqa: SIM905

WITHOUT_GNU_RADIO = """
import importlib, pkgutil, sys
sys.modules.update(gnuradio=None, pmt=None)

def load(name):  # pkgutil.walk_packages would import the blocks, to look inside them
    for part in pkgutil.iter_modules(getattr(importlib.import_module(name), "__path__", [])):
        if f"{name}.{part.name}" not in ("apskshape.blocks", "apskshape.radios"):
            load(f"{name}.{part.name}")

load("apskshape")
assert "apskshape.cli.rx" in sys.modules
assert "libgnuradio" not in open("/proc/self/maps").read()
"""


def test_no_python_but_the_blocks_and_the_radios_names_gnu_radio_in_an_import():
    users = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom) and not node.level:
                names = [node.module]
            if {name.split(".")[0] for name in names} & {"gnuradio", "pmt"}:
                users.add(path.relative_to(PACKAGE).parts[0])
    assert users == {"blocks", "radios"}


def test_all_the_rest_loads_without_gnu_radio():
    subprocess.run([sys.executable, "-c", WITHOUT_GNU_RADIO], check=True)


def test_the_cpp_folders_include_one_another_in_one_direction():
    below = {"coding": set(), "dsp": {"coding"}}
    below["channel"] = below["framing"] = {"coding", "dsp"}
    below |= {name: {"coding", "dsp", "framing"} for name in ("search", "equaliser", "carrier")}
    below["modem"] = set(below) - {"channel"}
    below["blocks"] = set(below)
    for folder in (ROOT / "lib").glob("*/"):
        text = "".join(path.read_text() for path in folder.rglob("*.[ch]*"))
        used = set(re.findall(r'#include "([^"/]+)/', text)) - {folder.name, "kernels"}
        assert used <= below[folder.name], folder.name
        assert ("<gnuradio/block.h>" in text) == (folder.name == "blocks")


def test_no_estimator_asks_for_a_formats_name():
    for path in [*ROOT.glob("lib/equaliser/*"), *ROOT.glob("lib/carrier/*")]:
        assert "pilot_layout::" not in path.read_text(), path


def test_the_test_folders_mirror_the_sources():
    def folders(*parents):
        return {path.name for parent in parents for path in parent.iterdir() if path.is_dir()}

    tested = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    sources = folders(PACKAGE, ROOT / "lib") - {"__pycache__", "bindings", "data"}
    assert tested == sources


def test_no_module_stands_where_a_released_path_leads_elsewhere():
    moved = gnuradio.apskshape._aliases._MOVED
    assert not [path for path in moved if (PACKAGE / f"{path.replace('.', '/')}.py").exists()]


def test_both_packages_offer_the_same_objects():
    for name in [*apskshape.__all__, "modem", "theory", "design", "simulation", "alist"]:
        assert getattr(gnuradio.apskshape, name) is getattr(apskshape, name)


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_import_path_leads_to_the_one_module(path):
    parent, _, name = f"gnuradio.apskshape.{path}".rpartition(".")
    found = {}
    exec(f"from {parent} import {name} as module", found)
    assert found["module"] is importlib.import_module(f"{parent}.{name}")
    assert found["module"].__name__.startswith("apskshape.")
    assert found["module"] is sys.modules[found["module"].__name__]
