"""tx and rx, with the SoapySDR test driver and the USRP stand-in."""

import re
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from air import random_bytes, receive
from fake_radios import (
    as_samples,
    put_on_air,
    soapy_settings,
)
from helpers import COMMAND, command, preset, wait_until

from apskshape import cli, modem
from apskshape.modem.channel import impair

DATA = random_bytes(300_000)
SIGNAL = ["--freq", "915M", "--rate", "4M", "--symbol-rate", "900k"]
# A little over half of the transmission.
MIDWAY = 2_200_000
# Far more than a failure takes, for the sake of a loaded machine.
PROMPT_SECONDS = 30


@pytest.fixture(autouse=True)
def sent(folder):
    DATA.tofile("sent")


def soapy(name, *words, settings="", status=0):
    radio = f"soapy:driver=apskshape_test{settings}"
    return command(name, "--radio", radio, *SIGNAL, *words, status=status)


def test_gr_soapy_carries_a_file_within_a_hackrfs_limits(folder):
    soapy("tx", "--in", "sent")
    assert soapy_settings().items() >= {"VGA": "0", "AMP": "0", "frequency": "915000000"}.items()

    put_on_air(impair(as_samples(np.fromfile("air.cs8", np.int8)), 11, 4 / 0.9, "cheap"))
    assert soapy("rx", "--out", "got", "--quiet").stderr == ""
    assert (folder / "got").read_bytes() == DATA.tobytes()

    done = soapy("rx", "--out", "again", "--timeout", 0.2, settings=",gap_at=1500000", status=1)
    assert done.stderr.count("lost bytes") == 1
    assert "sO" in done.stderr


def test_a_radio_that_hears_a_carrier_with_no_headers_says_so():
    symbols = (random_bytes(100_000) % 2 * 80).astype(np.int8) - 40
    (np.repeat(symbols.reshape(-1, 2), 8, 0) + random_bytes(800_000, 1).reshape(-1, 2) % 9).astype(
        np.int8
    ).tofile("air.cs8")
    said = soapy("rx", "--out", "got", "--duration", 0.1, status=1).stderr
    assert re.search(r"carrier of width [45]\d\d\.\d kHz .* no header", said)


def test_a_frame_that_outlasts_the_timeout_is_still_signal(folder):
    """Each lasts 0.8 s, and at this Es/N0 its header is weak."""
    slow = ["--rate", "250k", "--symbol-rate", "40k"]
    signal = modem.modulate(DATA[:3000], preset("shaped2-r0.5"), sps=6.25, amplitude=0.05)
    noisy = impair(np.pad(signal, (0, 250_000)), -1.5, 6.25, amplitude=0.05)
    put_on_air(noisy)
    radio = ["--radio", "soapy:driver=apskshape_test,model=rtlsdr", "--freq", "915M"]
    assert cli.main(["rx", *radio, *slow, "--timeout", "0.6", "--out", "got"]) == 0
    assert (folder / "got").read_bytes() == DATA[:3000].tobytes()


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--gain", 99], "has 0 to 47"),
        (["--freq", "9G"], "tunes from"),
        (["--rate", "2.5M"], "rate"),
    ],
)
def test_what_the_radio_cannot_do_is_refused(folder, words, complaint):
    assert complaint in soapy("tx", "--in", "sent", *words, status=2).stderr
    assert not (folder / "air.cs8").exists()


def test_usrp_calls_fit_gr_uhd_and_follow_a_coerced_rate(folder):
    common = "--radio uhd:serial=1 --freq 2.4G --rate 2.4M --sps 3 --antenna TX/RX"
    assert cli.main(["tx", *common.split(), "--in", "sent"]) == 0
    sent = np.fromfile("air.cf32", np.complex64)
    assert np.abs(sent).max() < 1
    np.testing.assert_array_equal(receive(sent, sps=3.125)[0], DATA)

    assert cli.main(["rx", *common.split(), "--out", "got"]) == 0
    assert (folder / "got").read_bytes() == DATA.tobytes()


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recording")
    DATA.tofile(folder / "sent")
    command("tx", "--in", "sent", "--out", "air.cf32", *SIGNAL[2:], cwd=folder)
    return np.fromfile(folder / "air.cf32", np.float32)


def on_faulty(name, fault, at):
    radio = f"soapy:driver=apskshape_test,fault={fault},fault_at={at}"
    return [*COMMAND, name, "--radio", radio, *SIGNAL]


@pytest.mark.parametrize("name", ["tx", "rx"])
@pytest.mark.parametrize(
    ("fault", "at", "cause"),
    [
        ("throw", "start", "failed to start: .*the cable fell out"),
        ("throw", MIDWAY, "failed: .*the cable fell out"),
        ("block", MIDWAY, "stalled"),
    ],
)
def test_a_failed_radio_ends_the_command(recording, name, fault, at, cause):
    np.rint(recording * 127).astype(np.int8).tofile("air.cs8")
    words = on_faulty(name, fault, at) + (["--in", "sent"] if name == "tx" else ["--out", "got"])
    done = subprocess.run(words, capture_output=True, text=True, timeout=PROMPT_SECONDS)
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    assert re.search(f"gr-apskshape: the radio .* {cause}", done.stderr)
    assert "Traceback" not in done.stderr
    if name == "rx" and at == MIDWAY:
        # Frames of 3 bits a symbol, less their overheads and the one that was cut.
        assert Path("got").read_bytes()[:160_000] == DATA[:160_000].tobytes()
        assert "lost" in done.stderr


@pytest.mark.parametrize(
    ("name", "fault", "at", "number"),
    [
        ("rx", "block", "open", signal.SIGINT),
        ("tx", "block", "start", signal.SIGTERM),
        ("tx", "", "never", signal.SIGINT),
        ("tx", "", "never", signal.SIGTERM),
    ],
)
def test_signals_end_the_command_however_many_come(name, fault, at, number):
    words = on_faulty(name, fault, at)
    words += ["--in", "/dev/zero"] if name == "tx" else ["--out", "got"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        try:
            log, mark = Path("air.cs8.settings"), "failed" if fault else "streaming"
            wait_until(lambda: log.exists() and mark in log.read_text())
            deadline = time.monotonic() + PROMPT_SECONDS
            while process.poll() is None and time.monotonic() < deadline:
                process.send_signal(number)
                time.sleep(0.05)
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    if not fault:
        assert soapy_settings()["streaming"] == "false"
