"""tx and rx, through SoapyHackRF and through UHD."""

import contextlib
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
from air import packets_with_headers, random_bytes
from fake_radios import as_samples, put_on_air, soapy_settings
from helpers import COMMAND, ROOT, preset, wait_until
from real_radios import (
    RADIOS,
    SIGNAL,
    close_gaps,
    on_radio,
    pdus_on_air,
    transfers,
)

from apskshape import cli, modem
from apskshape.modem.channel import impair

DATA = random_bytes(20_000)
BOTH_WAYS = pytest.mark.parametrize(
    ("sender", "receiver"), [("hackrf", "usrp"), ("usrp", "hackrf")]
)


@pytest.fixture(autouse=True)
def sent(folder):
    DATA.tofile("sent")


def through_a_channel(sps=8):
    close_gaps()
    put_on_air(impair(as_samples(transfers()), 20, sps, "cheap", amplitude=0.25) / 2)


@pytest.mark.quick
def test_the_manuals_cabled_test_runs_as_written(folder, capsys):
    page = (ROOT / "docs/radios.md").read_text().replace("--radio uhd", f"--radio {RADIOS['usrp']}")
    rx, tx = (line.split() for line in re.findall(r"^ +gr-apskshape (.*)", page, re.M))
    shutil.copy(ROOT / "LICENSE", folder)
    assert cli.main(tx) == 0
    assert soapy_settings().items() >= {"PGA": "0", "RF": "915000000"}.items()
    through_a_channel()
    assert cli.main(rx) == 0
    assert (folder / "received.txt").read_bytes() == (ROOT / "LICENSE").read_bytes()
    assert soapy_settings().items() >= {"rate": "8000000", "LNA": "24", "VGA": "16"}.items()
    assert soapy_settings().get("amplifier", "0") == "0"
    assert "advise" not in capsys.readouterr().err


@pytest.mark.quick
def test_a_file_leaves_a_hackrfs_amplifier_and_enters_a_usrps_second_channel():
    assert on_radio("tx", "hackrf", "--in", "sent", "--gain", "VGA=20,AMP=14") == 0
    assert soapy_settings().items() >= {"VGA": "20", "amplifier": "1", "streaming": "false"}.items()
    through_a_channel()
    Path("air.cs8.settings").unlink()
    words = ["--out", "got", "--subdev", "0:0 1:1", "--channel", 1, "--antenna", "rx2"]
    assert on_radio("rx", "usrp", *words) == 0
    assert Path("got").read_bytes() == DATA.tobytes()
    told = {"1:PGA": "30", "1:RF": "915000000", "1:antenna": "RX2", "1:streaming": "false"}
    assert soapy_settings().items() >= told.items()
    assert not {"PGA", "RF", "streaming"} & soapy_settings().keys()


def test_a_usrp_sends_on_its_second_channel_and_keeps_the_symbol_rate_at_a_coerced_rate():
    assert on_radio("tx", "usrp", "--in", "sent", "--channel", 1, "--rate", "4.3M") == 0
    assert "1:streaming" in soapy_settings()
    assert cli.main(["rx", "--in", "air.cs8", "--sps", str(40 / 9), "--out", "got"]) == 0
    assert Path("got").read_bytes() == DATA.tobytes()


@pytest.mark.parametrize("words", [["tx", "--in", "sent"], ["rx", "--out", "got"]])
def test_a_channel_that_a_usrp_lacks_is_refused(words, capsys):
    assert on_radio(words[0], "usrp", *words[1:], "--channel", 2) == 2
    assert "no channel 2; it has 0 (0:0), 1 (1:1)" in capsys.readouterr().err


def test_a_receiving_hackrf_is_told(capsys):
    put_on_air(modem.modulate(DATA, preset("shaped-r3.0"), sps=2))
    words = ["--gain", "LNA=32,VGA=20,AMP=14", "--setting", "bias_tx=on", "--rate", "2M"]
    assert on_radio("rx", "hackrf", "--out", "got", *words) == 0
    told = {"LNA": "32", "VGA": "20", "amplifier": "1", "bias_tee": "1", "bandwidth": "1750000"}
    assert soapy_settings().items() >= told.items()
    assert "use --rate 8M --symbol-rate 1000k" in capsys.readouterr().err


@BOTH_WAYS
def test_a_transport_stream_crosses(sender, receiver):
    packets_with_headers(100).tofile("sent")
    assert on_radio("tx", sender, "--ts", "--mode", "dvbs2-8psk-3_5", "--in", "sent") == 0
    through_a_channel()
    assert on_radio("rx", receiver, "--out", "got", "--timeout", 0.3) == 0
    assert Path("got").read_bytes() == Path("sent").read_bytes()


@BOTH_WAYS
def test_lone_pdus_cross_while_tx_still_runs(sender, receiver):
    """At the lowest rate, as the air also has dummy frames for as long as it takes."""
    pdus, rates = [b"one", DATA[:1400].tobytes()], ["--rate", "2M", "--symbol-rate", "500k"]
    words = ["tx", "--radio", RADIOS[sender], *SIGNAL, *rates, "--in", "udp://:5000"]
    with socket.socket(type=socket.SOCK_DGRAM) as program:
        program.bind(("127.0.0.1", 5001))
        with subprocess.Popen([*COMMAND, *words], stderr=subprocess.PIPE, text=True) as tx:
            try:
                assert any("listening" in line for line in tx.stderr)
                for count, pdu in enumerate(pdus, 1):
                    program.sendto(pdu, ("127.0.0.1", 5000))
                    wait_until(lambda count=count: pdus_on_air(4) == pdus[:count], every=0.5)
            finally:
                tx.send_signal(signal.SIGINT)
        close_gaps()
        assert on_radio("rx", receiver, *rates, "--out", "udp://:5001", "--timeout", 0.3) == 0
        program.setblocking(False)
        got = []
        with contextlib.suppress(BlockingIOError):
            while True:
                got.append(program.recv(2000))
    assert got == pdus


def test_frames_of_over_3_seconds_keep_a_receiver_waiting():
    data, sps = DATA[:4500], 2e6 / 9600
    signal = modem.modulate(data, preset("shaped2-r0.5"), sps=sps)
    assert 3 * 3 < len(signal) / 2e6 < 3 * 4  # three, as a second one decodes even if cut short
    put_on_air(signal)
    assert on_radio("rx", "hackrf", "--rate", "2M", "--symbol-rate", 9600, "--out", "got") == 0
    assert np.array_equal(np.fromfile("got", np.uint8), data)
