"""The one-radio test, with both directions of one device under UHD."""

import json
from pathlib import Path

import pytest
from real_radios import RADIOS

from apskshape import cli


def test_one_usrp_measures_the_simulated_shaping_gain():
    words = f"""loopback --radio {RADIOS["usrp"]},cable=45 --freq 915M --rate 1M --attenuator 45
        --mode shaped32-2_3 uniform32-3_5 --frames 30 --add-noise 9:10.5:0.25 --report r.json"""
    assert cli.main(words.split()) == 0
    assert Path("air.cs8.settings").read_text().count("opened") == 1
    report = json.loads(Path("r.json").read_text())
    assert (report["good_frames"], report["lost_frames"]) == (60, 0)
    (gain,) = report["gains"]
    print(gain)
    assert gain["gain_db"] == pytest.approx(gain["simulated_gain_db"], abs=0.15)
