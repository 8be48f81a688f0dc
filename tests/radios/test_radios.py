import re
import shutil

import numpy as np
import pytest
from air import random_bytes, receive
from fake_radios import SOAPY_DRIVERS, check_call, fake_usrp, soapy_environment, soapy_modules
from gnuradio import apskshape, blocks, uhd
from helpers import ROOT, command, through

from apskshape import cli

DATA = random_bytes(300_000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.tofile("sent")
    return tmp_path


def soapy(name, folder, *words, settings="", status=0):
    radio = f"soapy:driver=apskshape_test{settings}"
    common = ["--radio", radio, "--freq", "915M", "--rate", "4M", "--symbol-rate", "900k"]
    return command(name, *common, *words, status=status, env=soapy_environment(folder))


def put_on_air(sent, sps):
    impaired = through(sent, apskshape.cheap_channel(11, sps, amplitude=0.22)).data
    np.rint(impaired.view(np.float32) * 127).astype(np.int8).tofile("air.cs8")


def test_gr_soapy_carries_a_file_within_a_hackrfs_limits(folder):
    soapy("tx", folder, "--in", "sent")
    settings = dict(line.split() for line in (folder / "air.cs8.settings").read_text().splitlines())
    assert settings == {"VGA": "0", "AMP": "0", "frequency": "9.15e+08"}

    put_on_air(np.fromfile("air.cs8", np.int8).astype(np.float32).view(np.complex64) / 127, 4 / 0.9)
    soapy("rx", folder, "--out", "got")
    assert (folder / "got").read_bytes() == DATA.tobytes()

    done = soapy(
        "rx", folder, "--out", "again", "--timeout", 1, settings=",overflow_at=1500000", status=1
    )
    assert done.stderr.count("lost bytes") == 1


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--gain", 99], "has 0 to 61"),
        (["--freq", "9G"], "tunes from"),
        (["--rate", "2.5M"], "rate"),
    ],
)
def test_what_the_radio_cannot_do_is_refused(folder, words, complaint):
    assert complaint in soapy("tx", folder, "--in", "sent", *words, status=2).stderr
    assert not (folder / "air.cs8").exists()


def test_usrp_calls_fit_gr_uhd_and_follow_a_coerced_rate(folder, monkeypatch):
    antenna = blocks.vector_sink_c()
    monkeypatch.setattr(uhd, "usrp_sink", sink := fake_usrp("usrp_sink", lambda: antenna, 2.5e6))
    common = [
        "--radio",
        "uhd:serial=1",
        "--freq",
        "2.4G",
        "--rate",
        "2.4M",
        "--sps",
        "3",
        "--antenna",
        "TX/RX",
    ]
    assert cli.main(["tx", *common, "--in", "sent"]) == 0
    assert sink.calls["set_gain"] == (0, 0)
    sent = np.array(antenna.data())
    assert np.abs(sent).max() < 1
    np.testing.assert_array_equal(receive(sent, sps=3.125)[0], DATA)

    source = fake_usrp("usrp_source", lambda: blocks.vector_source_c(sent), 2.5e6)
    monkeypatch.setattr(uhd, "usrp_source", source)
    assert cli.main(["rx", *common, "--out", "got"]) == 0
    assert (folder / "got").read_bytes() == DATA.tobytes()


def test_the_manuals_cabled_test_runs_as_written(folder, monkeypatch):
    page = (ROOT / "docs/radios.md").read_text()
    rx, tx = (line.split() for line in re.findall(r"^ +gr-apskshape (.*)", page, re.M))
    shutil.copy(ROOT / "LICENSE", folder)
    antenna = blocks.vector_sink_c()
    monkeypatch.setattr(uhd, "usrp_sink", fake_usrp("usrp_sink", lambda: antenna, 4e6))
    assert cli.main(tx) == 0
    put_on_air(np.array(antenna.data()), 4)

    environment = soapy_environment(folder)
    assert [path.parent for path in soapy_modules(environment)] == [SOAPY_DRIVERS]
    command(*rx, env=environment)
    assert (folder / "received.txt").read_bytes() == (ROOT / "LICENSE").read_bytes()


@pytest.mark.parametrize("arguments", [("high", 0), (), (1.0, "PGA", 0, 0)])
def test_the_usrp_check_refuses_a_wrong_call(arguments):
    with pytest.raises(TypeError, match="no such call"):
        check_call(uhd.uhd_python.usrp_sink.set_gain, arguments)
