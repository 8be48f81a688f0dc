"""tx --test and rx --report, with the SoapySDR test driver."""

import json
import signal
import subprocess
from pathlib import Path

import pytest
from helpers import COMMAND, command, wait_until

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
