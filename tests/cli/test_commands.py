"""demo and modes."""

import json
import math
import re

import pytest
from air import random_bytes
from gnuradio import apskshape
from helpers import command


@pytest.mark.parametrize("data", [b"", bytes(50_000), random_bytes(123_457).tobytes()], ids=len)
def test_the_demo_carries_any_file_where_the_uniform_link_fails(tmp_path, data):
    (tmp_path / "é a").write_bytes(data)
    # At the default, one uniform frame in ten arrives, and an empty file has only one.
    lower = [] if data else ["--ebn0", 4.9]
    _, shaped, uniform, target, speed = command(
        "demo", tmp_path / "é a", *lower
    ).stdout.splitlines()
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
        shannon_db = apskshape.theory.shannon_ebn0(row["rate"])
        assert 0.8 * row["rate"] < row["net_rate"] < row["rate"]
        if row["ebn0_db"] is not None or not row["name"].startswith("dvbs2"):
            assert 0.3 < row["ebn0_db"] - shannon_db < 4
        if row["name"].startswith("dvbs2") and not re.fullmatch("dvbs2-.*-short", row["name"]):
            assert 0.5 < row["ideal_esn0_db"] - 10 * math.log10(row["rate"]) - shannon_db < 4


def test_modes_shows_ours_first_and_the_rest_on_request():
    ours = command("modes").stdout
    assert "shaped-r3.0" in ours
    assert "--all" in ours
    assert "dvbs2-16apsk" not in ours
    rows = command("modes", "dvbs2x-128apsk", "dvbs2-qpsk-1_2").stdout.splitlines()[-3:]
    names = ["dvbs2x-128apsk-3_4", "dvbs2x-128apsk-7_9", "dvbs2-qpsk-1_2"]
    assert [row.split()[0] for row in rows] == names
    assert " 17.73 " in rows[0]
