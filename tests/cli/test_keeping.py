"""What was received is kept however a command ends, and no input is overwritten."""

import fcntl
import functools
import io
import os
import pty
import signal
import struct
import subprocess
import termios
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import pytest
from air import random_bytes
from helpers import COMMAND, command, preset, wait_until

from apskshape import cli, modem
from apskshape.modem import air
from apskshape.modem.delivery import Delivery
from apskshape.modem.outcomes import Fate, Outcome

MODE = preset("shaped32-2_3-short")
PAYLOAD = air.air_mode(MODE).payload_bytes
DATA = random_bytes(6 * PAYLOAD).tobytes()
SAMPLES = modem.modulate(DATA, MODE).tobytes()
RX = ["rx", "--in", "a.cf32", "--out", "got"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.cf32").write_bytes(SAMPLES)


def names():
    return sorted(set(os.listdir()) - {"a.cf32"})


def pipe_with_no_reader():
    out, into = os.pipe()
    os.close(out)
    return open(into, "wb")


@pytest.mark.parametrize(
    "broken", [functools.partial(open, "/dev/full", "wb"), pipe_with_no_reader]
)
def test_a_log_and_a_status_that_cannot_be_written_cost_nothing(broken):
    with broken() as log, broken() as status:
        done = subprocess.run([*COMMAND, *RX, "--status-json"], stderr=log, stdout=status)
    assert (done.returncode, Path("got").read_bytes(), names()) == (0, DATA, ["got"])


def test_nor_does_a_log_that_is_closed():
    done = subprocess.run([*COMMAND, *RX], preexec_fn=lambda: os.close(2))
    assert (done.returncode, Path("got").read_bytes()) == (0, DATA)


def test_a_status_that_is_the_only_output_ends_with_its_reader():
    with pipe_with_no_reader() as status:
        assert subprocess.run([*COMMAND, *RX[:3], "--status-json"], stdout=status).returncode == 141


def test_a_fault_of_the_program_keeps_what_was_received(monkeypatch, capsys):
    monkeypatch.setattr("apskshape.cli.progress.Progress.finish", lambda *_: 1 / 0)
    assert (cli.main(RX), Path("got").read_bytes()) == (1, DATA)
    assert "this is a bug" in capsys.readouterr().err


def started(*words, **options):
    """A command that has begun to write, and waits for more input."""
    process = subprocess.Popen(
        [*COMMAND, *words, "--in", "-", "--out", "got", "--quiet"], stdin=subprocess.PIPE, **options
    )
    process.stdin.write(SAMPLES[: len(SAMPLES) // 2])
    process.stdin.flush()
    wait_until(lambda: any(os.path.getsize(name) >= 3 * PAYLOAD for name in names()))
    return process


@pytest.mark.parametrize(("name", "left"), [("rx", ["got"]), ("tx", []), ("channel", [])])
def test_any_number_of_hangups_leaves_no_draft(name, left):
    with started(name) as process:
        while process.poll() is None:
            process.send_signal(signal.SIGHUP)
    assert names() == left
    assert all(Path(each).read_bytes() == DATA[: 3 * PAYLOAD] for each in left)


def test_under_nohup_a_hangup_stops_nothing():
    ignore = functools.partial(signal.signal, signal.SIGHUP, signal.SIG_IGN)
    with started("rx", preexec_fn=ignore) as process:
        process.send_signal(signal.SIGHUP)
        process.communicate(SAMPLES[len(SAMPLES) // 2 :])
    assert (process.returncode, Path("got").read_bytes()) == (0, DATA)


def test_a_killed_rx_leaves_its_bytes_in_sight():
    with started("rx") as process:
        process.kill()
    assert Path("got.partial").read_bytes() == DATA[: 3 * PAYLOAD]


@pytest.mark.parametrize("name", ["rx", "tx", "channel"])
def test_the_file_on_stdin_is_not_overwritten(name):
    with open("a.cf32", "rb") as file:
        said = command(name, "--in", "-", "--out", "a.cf32", stdin=file, status=2).stderr
    assert ("both input and output" in said, Path("a.cf32").read_bytes()) == (True, SAMPLES)


def test_nor_is_the_input_appended_to_through_stdout():
    with open("a.cf32", "ab") as file:
        assert subprocess.run([*COMMAND, *RX[:4], "-"], stdout=file).returncode == 2
    assert Path("a.cf32").read_bytes() == SAMPLES


@pytest.mark.parametrize("words", ["--in absent-recording.cf32 --out got", "--sps 999"])
def test_an_error_fits_the_terminal(words):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 44, 0, 0))
    assert subprocess.run([*COMMAND, "rx", *words.split()], stderr=terminal).returncode == 2
    os.close(terminal)
    shown = os.read(screen, 9999).decode().replace("\033[K", "")
    os.close(screen)
    message = shown[shown.rindex("gr-apskshape") :].splitlines()
    assert len(message) > 1
    assert max(map(len, message)) < 44


class Pipe(io.RawIOBase):
    def write(self, data):
        return len(data)


@pytest.mark.parametrize("own_numbers", [False, True])
@pytest.mark.parametrize("output", [Pipe, io.BytesIO])
def test_repeats_of_a_beacon_take_no_memory(output, own_numbers):
    receiver = modem.Receiver()
    (first,) = receiver.push(modem.modulate(b"beacon", MODE)) + receiver.finish()
    fields = {name: getattr(first, name) for name in dir(first) if name[0] != "_"}
    delivery, used = Delivery(modem.Reassembler(output())), []
    tracemalloc.start()
    for number in range(2001):
        segment = SimpleNamespace(**fields | {"stream": number * own_numbers})
        delivery.add(Outcome(Fate.delivered, segment))
        used += [tracemalloc.get_traced_memory()[0]] * (number % 1000 == 0)
    tracemalloc.stop()
    delivery.data.finish()
    assert used[2] - used[1] < 4000
    assert delivery.data.verified
