import contextlib
import os
import socket
from unittest import mock

import pytest
from fake_radios import soapy_settings, use_soapy_test_driver
from helpers import wait_until
from two_commands import End, in_namespaces, ping, transfer, why_no_namespaces

from apskshape import cli
from apskshape.link.running import Running
from apskshape.support.errors import Failure

RADIO = "soapy:driver=apskshape_test,model=usrp"


def bound():
    end = socket.socket(type=socket.SOCK_DGRAM)
    end.bind(("127.0.0.1", 0))
    end.settimeout(60)
    return end


def free_port():
    with bound() as free:
        return free.getsockname()[1]


@pytest.fixture
def pipes(tmp_path, monkeypatch):
    use_soapy_test_driver(tmp_path, monkeypatch)
    for name in ("ab", "ba"):
        os.mkfifo(name)


def test_ping_and_tcp_work_between_two_namespaces(tmp_path):
    if reason := why_no_namespaces():
        pytest.skip(reason)
    with in_namespaces(tmp_path, 2e5, 14, 6) as (a, b):
        assert "2 received" in ping(a, 2)
        assert transfer(a, b, 60_000)[0]
        assert a.status["tx_rate_bps"] > a.status["rx_rate_bps"]


def test_datagrams_go_both_ways_and_again_after_one_command_restarts(pipes):
    with bound() as client, bound() as server, contextlib.ExitStack() as stack:
        near, common = ("127.0.0.1", free_port()), ["--rate", "400k", "--format", "cs8"]
        a = End(["--udp", f"udp://:{near[1]}", "--out", "ab", "--in", "ba", *common])
        stack.callback(a.stop)
        far = ["--udp", f"udp://:{free_port()}", "--udp-to", f"udp://:{server.getsockname()[1]}"]
        for restarts in (0, 1):
            b = End([*far, "--out", "ba", "--in", "ab", *common])
            try:
                wait_until(lambda: a.is_up() and a.status["downs"] == restarts, 0.05)  # noqa: B023
                client.sendto(datagram := os.urandom(5000), near)
                heard, sender = server.recvfrom(9000)
                server.sendto(heard[::-1], sender)
                assert client.recvfrom(9000) == (datagram[::-1], near)
            finally:
                status, said = b.stop()
            assert status == 130
            assert "Traceback" not in said


def test_one_radio_is_set_up_both_ways_and_shut_down_when_it_fails(pipes, capsys):
    words = f"""link --udp udp://:{free_port()} --tx-freq 915M --rx-freq 868M --tx-gain 20
        --rx-antenna RX2 --rate 1M --radio {RADIO},cable=40,fault=throw,fault_at=300000"""
    assert cli.main(words.split()) == 1
    assert "the cable fell out" in capsys.readouterr().err
    told = {"tx:frequency": "915000000", "rx:frequency": "868000000", "rx:antenna": "RX2"}
    assert soapy_settings().items() >= (told | {"tx:PGA": "20"}).items()


@pytest.mark.parametrize("failing", ["sink", "source", "port"])
def test_an_error_in_any_thread_ends_them_all(failing):
    def part(name):
        mocked = mock.Mock(sample_rate=1e3)
        if name == failing:
            mocked.read.side_effect = mocked.write.side_effect = Failure(name)
        return mocked

    for _ in range(10):
        station = mock.Mock(**{"receive.return_value": []})
        sink, source, port = map(part, ("sink", "source", "port"))
        source.read.return_value = []
        running = Running(station, sink, source, port)
        with contextlib.closing(running), pytest.raises(Failure, match=failing):
            running.has_ended(60)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--udp udp://:1 --out ab", "one of --radio, --rx-radio and --in"),
        (f"--udp udp://:1 --radio {RADIO} --out ab", "one of --radio, --tx-radio and --out"),
        (f"--udp udp://:1 --radio {RADIO} --tx-freq 915M", "--rx-freq 915M"),
        (f"--udp udp://:1 --radio {RADIO} --tx-freq 915M --rx-freq 916M", "overlap"),
        ("--udp udp://:PORT --radio hackrf --rate 8M --tx-freq 1G --rx-freq 2G", "second radio"),
        ("--udp udp://:PORT --out ab --in /dev/null", "mkfifo"),
        ("--udp udp://:PORT --out absent --in ba", "does not exist"),
        ("--udp udp://:1 --out udp://:2 --in ba", "UDP is for the data"),
        ("--udp udp://:PORT --udp-to udp://:PORT --out ab --in ba", "two different ports"),
        ("--udp 5000 --out ab --in ba", "udp://:5000"),
        ("--udp udp://:1 --out ab --in ba --symbol-rate 3M", "per symbol"),
        ("--tun a/b --out ab --in ba", "like apsk0"),
        ("--tun apsk0 --address 192.0.2.1 --out ab --in ba", "with a prefix"),
    ],
)
def test_a_mistake_is_named(pipes, capsys, words, complaint):
    assert cli.main(["link", *words.replace("PORT", str(free_port())).split()]) == 2
    assert complaint in capsys.readouterr().err
