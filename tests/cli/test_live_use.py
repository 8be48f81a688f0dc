"""UDP, repeats, and what rx shows while it runs."""

import contextlib
import fcntl
import json
import os
import pty
import signal
import socket
import struct
import subprocess
import termios

import numpy as np
import pytest
from air import packets_with_headers, random_bytes, split_frames
from helpers import COMMAND, command, noisy, preset, wait_until
from hypothesis import given, settings
from hypothesis import strategies as st

from apskshape import cli, modem
from apskshape.modem.status import brief

MODE = preset("shaped32-2_3-short")
DATA = random_bytes(5000).tobytes()
IDLE = modem.Receiver().status()
TX = ["tx", "--mode", MODE.name]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(DATA)
    return tmp_path


@pytest.fixture
def player():
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind(("127.0.0.1", 0))
        link.settimeout(60)
        yield link


def address_of(link):
    return f"udp://:{link.getsockname()[1]}"


@contextlib.contextmanager
def running(*words, **options):
    with subprocess.Popen([*COMMAND, *map(str, words)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def listening_tx(*words):
    """The process, and a function that sends it a datagram."""
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind(("127.0.0.1", 0))
        place = link.getsockname()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with (
        running(*TX, "--in", f"udp://:{place[1]}", *words, **pipes) as tx,
        socket.socket(type=socket.SOCK_DGRAM) as link,
    ):
        assert b"listening on udp://127.0.0.1:" in tx.stderr.readline()
        yield tx, lambda datagram: link.sendto(datagram, place)


def test_each_datagram_comes_out_as_it_went_in_without_waiting_for_more(player):
    with (
        listening_tx("--out", "-") as (tx, send),
        running("rx", "--in", "-", "--out", address_of(player), stdin=tx.stdout) as rx,
    ):
        for size in (1, 0, 1472, 65_507, 30):
            send(datagram := random_bytes(size, size).tobytes())
            assert player.recv(2**16) == datagram
        tx.terminate()
        assert (tx.wait(60), rx.wait(60)) == (130, 0)


def test_a_transport_stream_is_recorded_up_to_ctrl_c_and_played_in_whole_packets(player):
    packets = packets_with_headers(70).tobytes()
    with listening_tx("--ts", "--out", "a.cf32") as (tx, send):
        for start in range(0, len(packets), 1472):  # as ffmpeg cuts it, across the packets
            send(packets[start : start + 1472])
        tx.send_signal(signal.SIGINT)
        assert tx.wait(60) == 130
    assert cli.main(["rx", "--in", "a.cf32", "--out", address_of(player)]) == 0
    received = b""
    while len(received) < len(packets):
        received += (datagram := player.recv(2**16))
        assert len(datagram) in range(188, 1317, 188)
    assert received == packets


@pytest.mark.parametrize("lost", [None, 3])
def test_a_transport_stream_is_taken_out_of_rtp(folder, lost):
    groups = [group.tobytes() for group in packets_with_headers(70).reshape(10, -1)]
    with listening_tx("--ts", "--out", "a.cf32") as (tx, send):
        for number in {*range(10)} - {lost}:
            send(struct.pack(">BBHII", 0x80, 33, number, 0, 7) + groups[number])
        tx.terminate()
        assert (b"1 RTP datagrams never came" in tx.stderr.read()) == bool(lost)
    assert cli.main(["rx", "--in", "a.cf32", "--out", "got"]) == 0
    assert (folder / "got").read_bytes() == b"".join(g for n, g in enumerate(groups) if n != lost)


def test_lost_and_oversized_pdus_are_reported(player, capsys):
    sender = modem.Transmitter(MODE, payload="pdus")
    pdus = [bytes(3000), bytes(70_000), b"last"]
    samples = np.concatenate([*(x for pdu in pdus for x in sender.send(pdu)), *sender.finish()])
    samples[9000:12_000] = 0
    samples.tofile("a.cf32")
    assert cli.main(["rx", "--in", "a.cf32", "--rate", "20M", "--out", address_of(player)]) == 1
    assert player.recv(2**16) == b"last"
    said = capsys.readouterr().err
    assert "lost the PDUs of at least 1 frames" in said
    assert "left out 1 PDUs of over 65,507 bytes" in said


def test_silence_on_the_port_replaces_no_recording(folder):
    (folder / "a.cf32").write_bytes(b"earlier")
    with listening_tx("--out", "a.cf32", "--timeout", 0.05) as (tx, _):
        assert tx.wait(60) == 1
        assert b"nothing came" in tx.stderr.read()
    assert (folder / "a.cf32").read_bytes() == b"earlier"


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("tx --in {taken} --out a.cf32", "give a free port"),
        ("tx --in udp://:99999 --out a.cf32", "like udp://:5000"),
        ("tx --in {taken} --repeat 2 --out a.cf32", "drop --repeat"),
        ("tx --in sent --out {taken}", "do not go over UDP"),
        ("rx --in {taken} --out got", "do not go over UDP"),
        ("rx --in sent --out udp://127.0.0.1", "like udp://:5000"),
        ("tx --in sent --repeat --out a.cf32", "give a count"),
        ("tx --in /dev/null --repeat 2 --out a.cf32", "save it to a file"),
    ],
)
def test_mistakes_are_refused_with_their_fix(folder, player, capsys, words, advice):
    assert cli.main(words.format(taken=address_of(player)).split()) == 2
    assert advice in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["sent"]


def test_repeats_of_a_file_fill_each_others_gaps(folder):
    assert cli.main([*TX, "--in", "sent", "--repeat", "2", "--out", "a.cf32"]) == 0
    first, second = np.split(np.fromfile("a.cf32", np.complex64), 2)
    first[-12_000:] = second[:12_000] = 0
    np.concatenate([first, second]).tofile("a.cf32")
    assert cli.main(["rx", "--in", "a.cf32", "--out", "got"]) == 0
    assert (folder / "got").read_bytes() == DATA


def test_a_transport_stream_repeats_without_a_break_until_it_is_stopped(folder):
    (folder / "sent").write_bytes(packets := packets_with_headers(16).tobytes())
    with running(
        *TX, "--ts", "--in", "sent", "--repeat", "--out", "-", stdout=subprocess.PIPE
    ) as tx:
        samples = np.frombuffer(tx.stdout.read(1 << 21), np.complex64)
        tx.terminate()
        tx.stdout.read()
        assert tx.wait(60) == 130
    receiver = modem.Receiver()
    received = b"".join(part.data for part in receiver.push(samples) + receiver.finish())
    assert len(received) > 10 * len(packets)
    assert (packets * 20).startswith(received)


def test_status_json_comes_while_the_input_waits_and_ends_with_the_totals():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with running("rx", "--in", "-", "--rate", "2M", "--status-json", **pipes) as rx:
        first = json.loads(rx.stdout.readline(), parse_constant=pytest.fail)
        rx.stdin.write(modem.modulate(DATA, MODE).tobytes())
        rx.stdin.close()
        last = json.loads(rx.stdout.readlines()[-1], parse_constant=pytest.fail)
        assert rx.wait(60) == 0
    assert first.items() >= {"locked": False, "good_frames": 0, "bytes": 0}.items()
    assert first["time_s"] >= 1
    assert last.items() >= {"mode": MODE.name, "good_frames": 4, "bytes": len(DATA)}.items()
    assert abs(last["offset_hz"]) < 10


def test_status_json_keeps_out_of_the_data():
    samples = modem.modulate(DATA, MODE).tobytes()
    done = command("rx", "--in", "-", "--out", "-", "--status-json", input=samples, text=False)
    assert done.stdout == DATA
    assert [json.loads(line) for line in done.stderr.splitlines()][-1]["good_frames"] == 4


def test_the_line_in_a_terminal_of_80_columns_shows_the_lost_count():
    frames = split_frames(DATA, MODE)
    frames[1] = noisy(frames[1], 0.035)
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    os.set_blocking(screen, False)
    shown = bytearray()

    def has_counts():
        with contextlib.suppress(BlockingIOError):
            shown.extend(os.read(screen, 4096))
        return b"3 good, 1 lost" in shown

    with running("rx", "--in", "-", "--out", "got", stdin=subprocess.PIPE, stderr=terminal) as rx:
        rx.stdin.write(np.concatenate([*frames, np.zeros(2000, np.complex64)]).tobytes())
        rx.stdin.flush()
        wait_until(has_counts)
    os.close(screen)
    os.close(terminal)
    assert max(map(len, shown.replace(b"\033[K", b"").split(b"\r"))) < 80


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.integers(40, 120), st.integers(0, 200), st.integers(0, 10**9), st.booleans())
def test_the_counts_fit_whatever_else_there_is_to_say(columns, letters, count, locked):
    status = IDLE | {"locked": locked, "mode": "m" * letters, "snr_db": -2.0}
    status |= {"mer_db": -3.0, "echo_db": -3.0, "good_frames": count, "lost_frames": count}
    line = brief(status | {"dropped_frames": 1}, columns, ["offset +1,000 Hz"])
    assert f"{count} good, {count} lost" in line
    assert len(line) <= columns


@pytest.mark.parametrize("mode", [MODE.name, "shaped2-r1.0-short", "dvbs2-16apsk-3_4-short"])
def test_another_gold_code_is_named_and_a_weak_signal_is_not_taken_for_one(capsys, mode):
    noisy(modem.modulate(DATA, preset(mode), gold=7), 0.002).tofile("a.cf32")
    assert cli.main(["rx", "--in", "a.cf32", "--out", "got"]) == 1
    said = capsys.readouterr().err
    assert "clean headers with the wrong pilots" in said
    assert "--gold N" in said
    assert "weak" not in said
    assert cli.main(["rx", "--in", "a.cf32", "--out", "got", "--gold", "7"]) == 0

    noisy(modem.modulate(DATA, preset(mode)), 0.15).tofile("a.cf32")
    assert cli.main(["rx", "--in", "a.cf32", "--out", "weak", "--iterations", "5"]) == 1
    assert "--gold" not in capsys.readouterr().err


@pytest.mark.parametrize(("esn0_db", "verdict"), [(12, "--gold N"), (3, "too weak")])
def test_without_pilots_a_gold_code_is_named_if_the_symbols_are_clean(capsys, esn0_db, verdict):
    signal = modem.modulate(DATA, preset("dvbs2-8psk-2_3-short"), gold=99, pilots="off")
    noisy(signal, 0.125 / 10 ** (esn0_db / 10)).tofile("a.cf32")
    assert cli.main(["rx", "--in", "a.cf32", "--out", "got", "--iterations", "6"]) == 1
    assert verdict in capsys.readouterr().err


@pytest.mark.parametrize("rolloff", [0.05, 0.5])
def test_both_ends_of_the_roll_offs_range_work(folder, capsys, rolloff):
    assert cli.main([*TX, "--in", "sent", "--out", "a.cf32", "--rolloff", str(rolloff)]) == 0
    assert (
        cli.main(["rx", "--in", "a.cf32", "--out", "got", "--json", "--rolloff", str(rolloff)]) == 0
    )
    assert json.loads(capsys.readouterr().out)["rolloff"] == rolloff
    assert (folder / "got").read_bytes() == DATA
