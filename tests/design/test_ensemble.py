"""Density evolution, and the designs for square QAM that it makes."""

import json
import math

import numpy as np
import pytest
from helpers import command, preset

from apskshape import Mode, design
from apskshape.coding import ladder
from apskshape.design import density

MOTHERS = sorted({rung["mother"] for rung in ladder.rungs().values()})


@pytest.mark.parametrize(
    ("variable", "check", "deviation"), [(3, 6, 0.8809), (4, 8, 0.8376), (3, 4, 1.2667)]
)
def test_regular_codes_have_richardson_and_urbankes_thresholds(variable, check, deviation):
    def decodes(deviation):
        channel = density.channel_spectra(np.array([0.5, 0.5]), -20 * math.log10(deviation))[0]
        heard = np.ones_like(channel)
        for _ in range(1000):
            told = density.moments_of(channel * heard ** (variable - 1))
            heard = density.spectra_of(told ** (check - 1))
        return heard[0] < 0.05

    assert decodes(deviation - 0.001)
    assert not decodes(deviation + 0.001)


@pytest.mark.parametrize("name", [n for n in MOTHERS if "short" in n or n.endswith("r2.00")])
def test_a_mothers_recipe_rebuilds_it(name):
    mode = preset(name)
    if "ensemble" in mode.notes:
        assert design.Ensemble.of(mode).build(mode.rate) == mode
    else:
        assert design.Recipe.of(mode).build() == mode


def test_a_code_that_joins_a_layer_twice_has_no_4_cycle():
    code = preset("shaped3-r6.00-short").ldpc
    checks, q = code.n - code.k, (code.n - code.k) // 360
    assert max(code.group_degrees) > q
    pairs = [(a % q, (b - a) % checks) for row in code.table for a in row for b in row if a != b]
    assert len(set(pairs)) == len(pairs)


def test_the_command_designs_a_mode_near_shannons_limit_and_rebuilds_it(tmp_path):
    words = ["--method", "matcher", "--max-length", 16200, "--effort", 0.25, "--json"]
    row = json.loads(command("design", "--rate", 3.3, *words, cwd=tmp_path).stdout)
    assert (row["order"], row["rate"]) == (64, pytest.approx(3.3, abs=0.003))
    assert 0.2 < row["waterfall_ebn0_db"] - row["shannon_ebn0_db"] < 1
    command("design", "--rebuild", row["file"], "--out", "again.json", cwd=tmp_path)
    assert Mode.load(tmp_path / "again.json") == Mode.load(tmp_path / row["file"])


def test_a_start_keeps_its_code(tmp_path):
    command("design", "--rate", 3.25, "--start", "shaped3-r3.00-short", cwd=tmp_path)
    mode = Mode.load(tmp_path / "custom-r3.25.json")
    assert mode.ldpc.table == preset("shaped3-r3.00-short").ldpc.table
    assert mode.rate == pytest.approx(3.25, abs=0.002)


@pytest.mark.parametrize(
    "change", [{"layers": [0, 1]}, {"columns": [[0, 3, 10**9, [1]]]}, {"seed": "1"}, {"columns": 3}]
)
def test_a_damaged_recipe_is_refused(change):
    mode = preset("shaped3-r3.00-short")
    with pytest.raises(ValueError, match="no sound recipe"):
        design.Ensemble.of(mode.replace(notes={"ensemble": mode.notes["ensemble"] | change}))
