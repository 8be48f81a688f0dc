"""demo and modes."""

import json

import pytest
from air import random_bytes
from gnuradio import apskshape
from helpers import command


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
