"""tx --test and rx --report, with the SoapySDR test driver."""

import json
import signal
import subprocess
from pathlib import Path

import pytest
from air import known_signal
from fake_radios import put_on_air
from helpers import COMMAND, command, wait_until

from apskshape import cli
from apskshape.measuring.log import Log
from apskshape.radios import backlog

MODES = ["shaped32-2_3-short", "dvbs2-32apsk-8_9-short"]
RADIO = ["--radio", "soapy:driver=apskshape_test", "--freq", "915M", "--symbol-rate", "500k"]


def test_a_test_goes_on_until_it_is_stopped_and_the_report_counts_what_was_heard(folder):
    air = Path("air.cs8")
    words = ["tx", "--test", "--mode", *MODES, "--frames", "5", *RADIO]
    with subprocess.Popen([*COMMAND, *words]) as tx:
        try:
            wait_until(lambda: air.exists() and air.stat().st_size > 2_000_000)
        finally:
            tx.send_signal(signal.SIGINT)
        assert tx.wait(60) == 130
    # The receiver joins it in the midst of a frame.
    Path("sent.cs8").write_bytes(air.read_bytes()[500_000:2_000_000])
    command("channel", "--in", "sent.cs8", "--out", air, "--sps", 4, "--esn0", 12.5)
    command("rx", *RADIO, "--report", "r.json", "--duration", 0.45)

    report = json.loads(Path("r.json").read_text())
    low, high = report["modes"]
    assert report["snr_db"] == pytest.approx(12.5, abs=0.4)
    assert [low["mode"], high["mode"]] == MODES
    assert (low["lost_frames"], high["good_frames"]) == (0, 0)
    # 187,500 symbols hold 51.6 frames, less those that are cut at each end.
    assert low["good_frames"] + high["lost_frames"] in (50, 51)
    assert abs(low["good_frames"] - high["lost_frames"]) <= 5
    assert report["verdict"]["mode"] == MODES[0]


@pytest.fixture
def slow_rx(monkeypatch):
    """Runs rx on 120 frames. Decoding stands still until the recording has ended."""
    sent = known_signal(MODES[:1], 120, sps=4)[0]
    put_on_air(sent)
    made, start, add = [], backlog.Backlog.__init__, Log.add_samples
    monkeypatch.setattr(backlog.Backlog, "__init__", lambda *a: (made.append(a[0]), start(*a))[1])

    def add_late(log, samples):
        wait_until(lambda: not made[-1].is_recording)
        add(log, samples)

    def run(*words):
        monkeypatch.setattr(Log, "add_samples", add_late)
        status = cli.main(["rx", *RADIO, "--report", "r.json", "--threads", "1", *words])
        (mode,) = json.loads(Path("r.json").read_text())["modes"]
        assert mode["lost_frames"] == mode["unrecorded_frames"]
        return status, mode["good_frames"]

    return run


def test_a_slow_cpu_loses_no_frame_of_a_report(slow_rx):
    assert slow_rx("--duration", "1") == (0, 120)


def test_a_full_backlog_ends_the_recording_and_leaves_no_gap(slow_rx, monkeypatch, capsys):
    monkeypatch.setattr(backlog, "MOST_BYTES", 1 << 20)
    status, good = slow_rx()
    assert status == 0
    assert good >= 7
    assert "stopped recording" in capsys.readouterr().err


def test_a_radio_that_fails_leaves_a_report_of_what_came(slow_rx):
    radio = "soapy:driver=apskshape_test,fault=throw,fault_at=500000"
    status, good = slow_rx("--radio", radio)
    assert status == 1
    assert 25 <= good <= 32
