"""`Radio.receiving` and `transmitting`, with radios that work and radios that fail."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest
from fake_radios import USRP_RATE, soapy_settings
from helpers import wait_until

from apskshape.radios import driver_messages, driver_process, live
from apskshape.radios.devices import Radio
from apskshape.radios.driver_log import DriverLog
from apskshape.support.errors import Failure, InputError

RATE = 4e6
MIDWAY = 300_001
RAMP = (np.arange(400_000) * (1 + 1j) / 400_000).astype(np.complex64)
# Far more than any of these takes, for the sake of a loaded machine.
PROMPT_SECONDS = 15

CAUSES = {
    "throw": "the cable fell out",
    "code": "STREAM_ERROR",
    "timeout": "no samples have moved",
    "block": "no samples have moved",
    "crash": "crashed",
}


def children():
    return Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()


@pytest.fixture(autouse=True)
def leaves_nothing_behind():
    before = children(), os.listdir("/proc/self/fd")
    yield
    assert (children(), os.listdir("/proc/self/fd")) == before


def soapy(fault="", at="never", rate=RATE):
    return Radio(f"soapy:driver=apskshape_test,fault={fault},fault_at={at}", 915e6, rate)


@pytest.fixture
def kills_soon(monkeypatch):
    """For drivers that never close, so that waiting for them shows nothing."""
    monkeypatch.setattr(driver_process, "_CLOSING_SECONDS", 0.2)
    monkeypatch.setattr(driver_process, "_CLOSING_AFTER_FAILURE_SECONDS", 0.2)


@pytest.fixture
def faulty(monkeypatch, fault, at):
    # Where nothing is to come, not even a complaint, a slow machine cannot change the outcome.
    silent = at == "start" and fault in ("timeout", "block")
    monkeypatch.setattr(live, "_STALL_SECONDS", 0.2 if silent else 1.0)
    monkeypatch.setattr(live, "STARTING_SECONDS", 0.4 if silent else 1.5)
    return soapy


def read_all(radio, pieces, pause=0.0):
    with radio.receiving() as stream:
        while (samples := stream.read()) is not None:
            pieces.append(samples)
            time.sleep(pause)


def send(radio):
    with radio.transmitting() as stream:
        stream.write(RAMP)
        stream.finish()


@pytest.mark.parametrize("at", ["start", MIDWAY])
@pytest.mark.parametrize("fault", CAUSES)
def test_a_failed_receiver_hands_over_its_samples_and_names_the_cause(faulty, fault, at):
    pieces, start = [], time.monotonic()
    with pytest.raises(Failure, match=CAUSES[fault]):
        read_all(faulty(fault, at), pieces)
    assert time.monotonic() - start < PROMPT_SECONDS
    count = sum(map(len, pieces))
    if fault == "crash":  # what was inside the process goes with it
        assert count <= (MIDWAY if at == MIDWAY else 0)
    else:
        assert count == (MIDWAY if at == MIDWAY else 0)


@pytest.mark.parametrize("at", ["start", MIDWAY])
@pytest.mark.parametrize("fault", CAUSES)
def test_a_failed_transmitter_names_the_cause(faulty, fault, at, capfd):
    start = time.monotonic()
    with pytest.raises(Failure, match=CAUSES[fault]):
        send(faulty(fault, at))
    assert time.monotonic() - start < PROMPT_SECONDS
    printed = capfd.readouterr()
    assert not printed.out
    assert printed.err.count("\n") < 10


def test_a_slow_reader_still_gets_everything_from_before_an_exception():
    pieces = []
    with pytest.raises(Failure, match="failed: the cable fell out"):
        read_all(soapy("throw", 1_000_000), pieces, pause=0.6)
    assert sum(map(len, pieces)) == 1_000_000


def test_an_exception_after_the_last_write_is_a_failure():
    with pytest.raises(Failure, match="the cable fell out"):
        send(soapy("throw", RAMP.size + soapy().padding() - 110_000))


def test_an_exception_that_makes_gnu_radio_abort_is_named():
    with pytest.raises(Failure, match=r"crashed \(Aborted\): the cable fell out"):
        send(soapy("throw", "stop", rate=20e6))


@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [
        ("throw", InputError, "cannot use the radio .* the cable fell out"),
        ("crash", Failure, "did not open: its driver crashed"),
        ("block", Failure, "did not open"),
    ],
)
def test_a_radio_that_does_not_open(fault, error, words, monkeypatch):
    monkeypatch.setattr(driver_messages, "OPENING_SECONDS", 1 if fault == "block" else 60)
    with pytest.raises(error, match=words):
        read_all(soapy(fault, "open"), [])


@pytest.mark.parametrize(
    ("fault", "at"), [("block", "stop"), ("block", "close"), ("throw", "stop")]
)
def test_leaving_survives_a_driver_that_will_not_stop(fault, at):
    start = time.monotonic()
    with soapy(fault, at).receiving() as stream:
        wait_until(lambda: stream.read().size)
    assert soapy_settings()["failed"]
    assert time.monotonic() - start < PROMPT_SECONDS


@pytest.mark.parametrize("use", [send, lambda radio: read_all(radio, [])], ids=["tx", "rx"])
@pytest.mark.parametrize("at", ["open", "start", MIDWAY])
def test_ctrl_c_gets_past_a_stuck_driver(use, at, monkeypatch, kills_soon):
    monkeypatch.setattr(live, "_STALL_SECONDS", 60)
    monkeypatch.setattr(live, "STARTING_SECONDS", 60)
    log = Path("air.cs8.settings")

    def interrupt():
        wait_until(lambda: log.exists() and "failed" in log.read_text())
        os.kill(os.getpid(), signal.SIGINT)

    (thread := threading.Thread(target=interrupt)).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        use(soapy("block", at))
    thread.join()
    assert time.monotonic() - start < PROMPT_SECONDS


def test_a_killed_driver_is_waited_for(monkeypatch):
    monkeypatch.setattr(driver_process, "_CLOSING_SECONDS", 0)
    before = children()
    for _ in range(10):
        with soapy("block", "close").transmitting():
            pass
        assert children() == before


def test_a_transmitter_is_shut_down_when_its_program_is_killed():
    program = (
        "import os, numpy; from apskshape.radios.devices import Radio\n"
        "with Radio('soapy:driver=apskshape_test', 915e6, 4e6).transmitting() as stream:\n"
        "    stream.write(numpy.zeros(1 << 20)); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == -9
    wait_until(lambda: "closed" in soapy_settings())
    assert soapy_settings()["streaming"] == "false"


def test_a_finite_source_arrives_exactly_and_ends():
    RAMP.tofile("air.cf32")
    with Radio("uhd", 915e6, 2.4e6).receiving() as stream:
        assert stream.sample_rate == USRP_RATE
        pieces = []
        while (samples := stream.read()) is not None:
            pieces.append(samples)
        assert stream.read() is None
    np.testing.assert_array_equal(np.concatenate(pieces), RAMP, strict=True)


def test_a_source_that_ends_with_nothing_has_failed():
    os.symlink(os.devnull, "air.cf32")
    with pytest.raises(Failure):
        read_all(Radio("uhd", 915e6, RATE), [])


def test_a_transmission_leaves_whole_and_within_full_scale():
    with soapy(rate=20e6).transmitting() as stream:
        for piece in np.array_split(2 * RAMP, 7):
            stream.write(piece)
        stream.finish()
    air = np.fromfile("air.cs8", np.int8)[: 2 * RAMP.size]
    np.testing.assert_allclose(air, 127 * np.minimum(2 * RAMP.view(np.float32), 1), atol=1.01)
    assert soapy_settings().items() >= {"streaming": "false", "closed": "true"}.items()


def test_nothing_is_keyed_before_the_first_sample():
    with soapy().transmitting() as stream:
        stream.write(RAMP[:0])
        time.sleep(0.2)
        stream.finish()
    assert "streaming" not in soapy_settings()
    assert "closed" in soapy_settings()


def test_a_pause_between_writes_is_no_stall(monkeypatch):
    monkeypatch.setattr(live, "_STALL_SECONDS", 1.0)
    with soapy(rate=20e6).transmitting() as stream:
        stream.write(RAMP)
        time.sleep(1.2)
        stream.write(RAMP)
        stream.finish()


def test_the_transmit_queue_is_short(monkeypatch):
    monkeypatch.setattr(live, "_STALL_SECONDS", 0.5)
    written = []

    def fill():
        with soapy("timeout", 0).transmitting() as stream:
            while True:
                stream.write(RAMP[:1000])
                written.append(1000)

    with pytest.raises(Failure):
        fill()
    assert sum(written) / RATE < 0.08


def test_reading_20_million_samples_a_second_takes_few_calls_and_little_cpu():
    os.symlink("/dev/zero", "air.cf32")
    with Radio("uhd", 915e6, 20e6).receiving() as stream:
        sizes, start = [], time.thread_time()
        while sum(sizes) < 40e6:
            sizes.append(stream.read().size)
        assert time.thread_time() - start < 1
    assert len(sizes) < 1000
    assert max(sizes) <= 1 << 20


def test_without_gnu_radio_the_message_says_what_to_install(folder, monkeypatch):
    (folder / "gnuradio.py").write_text("raise ImportError('no GNU Radio here')")
    monkeypatch.syspath_prepend(folder)
    with pytest.raises(InputError, match=r"a radio needs GNU Radio .*apt install gnuradio"):
        read_all(soapy(), [])


def test_a_driver_is_no_fork_and_takes_any_kind_of_mapping(monkeypatch):
    """A fork could inherit a lock that another thread holds, and Python 3.12 warns of that."""
    monkeypatch.delattr(os, "fork")
    gain = MappingProxyType({"VGA": 7})
    with Radio("soapy:driver=apskshape_test", 915e6, RATE, gain).transmitting():
        assert soapy_settings()["VGA"] == "7"


def test_the_log_passes_on_marks_at_once_and_each_complaint_once(capsys):
    log, line = DriverLog(), b"sink :warning: Soapy sink error: TIMEOUT\n"
    log.add(b"sO")
    assert capsys.readouterr().err == "sO"
    for piece in (line[:1], line[1:9], line[9:], line * 100):
        log.add(piece)
    assert capsys.readouterr().err == line.decode()
    assert (log.complaint, log.exception) == ("Soapy sink error: TIMEOUT", "")
