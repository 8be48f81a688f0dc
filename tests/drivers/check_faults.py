"""Overflows, underflows and a pulled cable, under SoapyHackRF and under UHD."""

import json
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from air import random_bytes
from fake_radios import put_on_air
from helpers import COMMAND, preset, wait_until
from real_radios import SIGNAL, on_radio, transfers, transfers_done, wait_for_transfers

from apskshape import cli, modem
from apskshape.radios.devices import Radio

DATA = random_bytes(120_000)
# Of the 2,700,000 that the data takes.
MIDWAY = 1_400_000


@pytest.fixture(scope="module")
def samples():
    return modem.modulate(DATA, preset("shaped-r3.0"), sps=8)


def assert_one_stretch_is_lost(printed):
    ranges, got = json.loads(printed)["lost_ranges"], np.fromfile("got", np.uint8)
    start, end = ranges[0][0], ranges[-1][1]
    assert 0 < start < end < len(DATA)
    assert np.array_equal(got[:start], DATA[:start])
    assert np.array_equal(got[end:], DATA[end:])


def read_air(capsys):
    assert cli.main(["rx", "--in", "air.cs8", "--sps", "8", "--out", "got", "--json"]) == 1
    return capsys.readouterr().out


def test_a_hackrf_that_overflows_says_so_and_takes_the_rest_from_a_repeat(monkeypatch):
    """rx stands still until the queues of GNU Radio and of the driver, 48 transfers, are full."""
    monkeypatch.setenv("HACKRF_AIR_REPEATS", "1")
    data = DATA[:80_000]
    put_on_air(modem.modulate(data, preset("shaped-r3.0"), sps=64))
    words = ["rx", "--radio", "hackrf", *SIGNAL, "--symbol-rate", "125k", "--out", "got", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *words, "--timeout", "60"], text=True, **pipes) as rx:
        wait_until(transfers_done)
        rx.send_signal(signal.SIGSTOP)
        try:
            wait_for_transfers(56)
        finally:
            rx.send_signal(signal.SIGCONT)
        printed, said = rx.communicate()
    assert (rx.returncode, "sO" in said) == (0, True), said
    assert json.loads(printed)["lost_frames"] > 0
    assert Path("got").read_bytes() == data.tobytes()


def test_a_usrp_that_overflows_says_so_and_goes_on(samples, capsys, monkeypatch):
    monkeypatch.setenv("GR_CONF_UHD_LOGGING_INTERVAL_MS", "0")  # or it keeps the first to itself
    put_on_air(samples)
    words = ["--out", "got", "--json", "--timeout", 0.3]
    assert on_radio("rx", "usrp", *words, arguments=f",gap_at={MIDWAY}") == 1
    printed = capsys.readouterr()
    assert "overflows occurred" in printed.err
    assert_one_stretch_is_lost(printed.out)


def test_a_hackrf_that_underflows_goes_on_and_says_nothing(samples, capsys):
    with Radio("hackrf", 915e6, 8e6).transmitting() as stream:
        stream.write(samples[:MIDWAY])
        wait_for_transfers(24)  # it queues 19
        stream.write(samples[MIDWAY:])
        stream.finish()
    assert "U" not in capsys.readouterr().err
    rows = transfers()
    busy, before = np.flatnonzero(rows.any(axis=1)), MIDWAY // (rows.shape[1] // 2)
    assert busy[before] - busy[before - 1] > 1
    # Any other gap is the busy machine's.
    rows[np.insert(busy, before, busy[before] - 1)].tofile("air.cs8")
    assert_one_stretch_is_lost(read_air(capsys))


def test_a_usrp_that_underflows_goes_on(capsys):
    DATA.tofile("sent")
    assert on_radio("tx", "usrp", "--in", "sent", arguments=f",gap_at={MIDWAY}") == 0
    assert_one_stretch_is_lost(read_air(capsys))


@pytest.mark.parametrize(
    ("name", "radio", "cause"),
    [
        pytest.param("rx", "hackrf", "stalled", marks=pytest.mark.quick),
        ("tx", "hackrf", "stalled.*TIMEOUT"),
        ("rx", "usrp", "failed.*the cable fell out"),
        pytest.param("tx", "usrp", "failed.*the cable fell out", marks=pytest.mark.quick),
    ],
)
def test_a_pulled_cable_ends_the_command(samples, name, radio, cause, monkeypatch, capsys):
    monkeypatch.setenv("HACKRF_UNPLUGGED_AT", str(MIDWAY))
    put_on_air(samples)
    words = ["--in", "/dev/zero"] if name == "tx" else ["--out", "got"]
    fault = f",fault=throw,fault_at={MIDWAY}" * (radio == "usrp")
    assert on_radio(name, radio, *words, arguments=fault) == 1
    assert re.search(f"gr-apskshape: the radio .* {cause}", capsys.readouterr().err)
    if name == "rx":
        assert Path("got").read_bytes()[:50_000] == DATA[:50_000].tobytes()


@pytest.mark.parametrize(
    ("fault", "at", "cause"),
    [("throw", "start", "failed to start.*fell out"), ("block", MIDWAY, "stalled")],
)
@pytest.mark.parametrize("words", [["tx", "--in", "/dev/zero"], ["rx", "--out", "got"]])
def test_a_usrp_that_fails_otherwise_ends_the_command(words, fault, at, cause, capsys):
    assert on_radio(words[0], "usrp", *words[1:], arguments=f",fault={fault},fault_at={at}") == 1
    assert re.search(f"gr-apskshape: the radio .* {cause}", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("radio", "fault"), [("hackrf", ""), ("usrp", ",fault=throw,fault_at=open")]
)
def test_an_absent_radio_is_bad_input(radio, fault, monkeypatch, capsys):
    monkeypatch.setenv("HACKRF_UNPLUGGED_AT", "0")
    assert on_radio("rx", radio, "--out", "got", arguments=fault) == 2
    assert "cannot use the radio" in capsys.readouterr().err
