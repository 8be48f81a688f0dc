import json
import resource
import signal
import subprocess
import types
import wave

import numpy as np
import pytest
import scipy.io.wavfile
from air import modulate, random_bytes, transport_packets
from gnuradio import apskshape
from helpers import COMMAND, command, noisy, preset, wait_until
from hypothesis import given
from hypothesis import strategies as st

from apskshape.cli import arguments
from apskshape.modem import air
from apskshape.modem.reassembly import Reassembler

MODE = preset("shaped32-2_3-short")
PAYLOAD, SAMPLES = air.air_mode(MODE).payload_bytes, 2 * air.air_mode(MODE).frame_symbols
DATA = random_bytes(8 * PAYLOAD - 11).tobytes()
TX = ("tx", "--mode", MODE.name)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    here = tmp_path / "dossier d'été"
    here.mkdir()
    monkeypatch.chdir(here)
    (here / "sent").write_bytes(DATA)
    return here


def samples(sps=2):
    return modulate(np.frombuffer(DATA, np.uint8), MODE, sps=sps)


@pytest.mark.parametrize(
    "name", ["a b.cf32", "é.cs16", "a.cs8", "a.cu8", "a.wav", "a.sigmf-meta", "a.sigmf"]
)
def test_a_file_comes_back_through_each_format(folder, name):
    command(*TX, "--rate", "2.5M", "--symbol-rate", "1e6", "--in", "sent", "--out", name)
    rates = [] if "sigmf" in name else ["--symbol-rate", "1M"] if "wav" in name else ["--sps", 2.5]
    command("rx", *rates, "--in", name, "--out", "got")
    assert (folder / "got").read_bytes() == DATA


def test_other_programs_read_our_recordings(folder):
    sigmf = pytest.importorskip("sigmf")
    for name in ("a.sigmf-data", "a.sigmf", "a.wav"):
        command(*TX, "--in", "sent", "--out", name, "--freq", "2.4G", "--container", 1)
    for name in ("a.sigmf-meta", "a.sigmf"):
        recording = sigmf.sigmffile.fromfile(name)
        recording.validate()
        assert recording.get_captures()[0]["core:frequency"] == 2.4e9
        np.testing.assert_allclose(recording.read_samples(), samples(), atol=1e-6)
    with wave.open("a.wav") as file:
        assert (file.getnchannels(), file.getframerate(), file.getnframes()) == (
            2,
            2e6,
            len(samples()),
        )


@pytest.mark.parametrize("kind", ["float wav", "8-bit wav", "big-endian sigmf"])
def test_we_read_other_programs_recordings(folder, kind):
    parts = samples().view(np.float32).reshape(-1, 2)
    if "wav" in kind:
        name = "a.wav"
        scipy.io.wavfile.write(
            name, 48000, parts if "float" in kind else (parts * 127 + 128).astype("u1")
        )
    else:
        sigmf, name = pytest.importorskip("sigmf"), "a.sigmf-data"
        (parts * 30000).astype(">i2").tofile(name)
        sigmf.SigMFFile(data_file=name, global_info={"core:datatype": "ci16_be"}).tofile(
            "a.sigmf-meta"
        )
    command("rx", "--in", name, "--out", "got")
    assert (folder / "got").read_bytes() == DATA


@pytest.mark.parametrize("data", [b"", b"x", DATA])
def test_pipes_and_the_default_mode(data):
    sent = command(
        "tx", "--in", "-", "--out", "-", "--format", "cs8", input=data, text=False
    ).stdout
    assert (
        command("rx", "--in", "-", "--out", "-", "--format", "cs8", input=sent, text=False).stdout
        == data
    )


def test_a_transport_stream_goes_in_and_out(folder):
    transport_packets(100).tofile("in.ts")
    command("tx", "--mode", "dvbs2-32apsk-3_4", "--ts", "--in", "in.ts", "--out", "a.cs8")
    command("rx", "--in", "a.cs8", "--out", "got")
    assert (folder / "got").read_bytes() == (folder / "in.ts").read_bytes()
    assert (
        "not a transport stream"
        in command(*TX, "--ts", "--in", "sent", "--out", "b.cs8", status=2).stderr
    )
    assert not (folder / "b.cs8").exists()


def test_an_own_mode_needs_its_file(folder):
    MODE.replace(gamma=(2.7, 4.8), name="mine").save("mine.json")
    command("tx", "--mode", "mine.json", "--in", "sent", "--out", "a.cf32")
    assert "--mode" in command("rx", "--in", "a.cf32", "--out", "got", status=1).stderr
    command("rx", "--mode", "mine.json", "--in", "a.cf32", "--out", "got")
    assert (folder / "got").read_bytes() == DATA


def damaged():
    x = samples()
    x[2 * SAMPLES + 2000 : 3 * SAMPLES - 200] = 0
    return x


def test_lost_bytes_are_named_and_an_earlier_file_is_kept(folder):
    damaged().tofile("a.cf32")
    done = command("rx", "--in", "a.cf32", "--out", "got", "--json", status=1)
    assert f"lost bytes {2 * PAYLOAD} to {3 * PAYLOAD - 1}" in done.stderr
    assert json.loads(done.stdout)["lost_ranges"] == [[2 * PAYLOAD, 3 * PAYLOAD]]
    expected = DATA[: 2 * PAYLOAD] + bytes(PAYLOAD) + DATA[3 * PAYLOAD :]
    assert (folder / "got").read_bytes() == expected

    (folder / "got").write_bytes(b"earlier")
    assert "got.partial" in command("rx", "--in", "a.cf32", "--out", "got", status=1).stderr
    assert (folder / "got").read_bytes() == b"earlier"
    assert (folder / "got.partial").read_bytes() == expected


def test_a_repeat_fills_the_gaps(folder):
    np.r_[damaged(), samples()].tofile("a.cf32")
    command("rx", "--in", "a.cf32", "--out", "got")
    assert (folder / "got").read_bytes() == DATA


@pytest.mark.parametrize(("name", "sample_bytes"), [("a.cf32", 8), ("a.wav", 4)])
def test_a_recording_cut_mid_sample_decodes_up_to_the_cut(folder, name, sample_bytes):
    command(*TX, "--in", "sent", "--out", name)
    (folder / name).write_bytes(
        (folder / name).read_bytes()[: int(3.3 * SAMPLES) * sample_bytes + 3]
    )
    assert (
        f"from byte {3 * PAYLOAD} on"
        in command("rx", "--in", name, "--out", "got", status=1).stderr
    )
    assert (folder / "got").read_bytes() == DATA[: 3 * PAYLOAD]


@pytest.mark.parametrize(
    ("sent_as", "hint"),
    [
        (["--format", "cs8"], "--format cs8"),
        (["--format", "cs16", "--sps", 5], "--format cs16 --sps 5"),
        (["--sps", 3.5], "--sps 3.5"),
    ],
)
def test_a_format_or_rate_is_found_unless_the_user_gave_another(folder, sent_as, hint):
    command(*TX, *sent_as, "--in", "sent", "--out", "a.iq")
    given = ["--format", "cf32", "--sps", 2]
    assert f"use {hint}" in command("rx", *given, "--in", "a.iq", "--out", "got", status=1).stderr
    assert sorted(path.name for path in folder.iterdir()) == ["a.iq", "sent"]
    assert f"reads as {hint}" in command("rx", "--in", "a.iq", "--out", "got").stderr
    assert (folder / "got").read_bytes() == DATA


def test_noise_and_a_weak_signal_are_told_apart():
    noisy(np.zeros(100_000), 1).tofile("noise.cf32")
    assert "no signal" in command("rx", "--in", "noise.cf32", "--out", "got", status=1).stderr
    noisy(samples(), 0.03).tofile("weak.cf32")
    assert "Es/N0 6." in command("rx", "--in", "weak.cf32", "--out", "got", status=1).stderr


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("tx --in sent", "either --out"),
        ("tx --in sent --radio hackrf", "needs a frequency"),
        ("tx --in sent --radio hackrf --freq 915", "like 915M"),
        ("tx --in sent --radio hackrf --freq 915M --rate 2.5M", "whole rate"),
        ("tx --in sent --radio soapy --freq 915M", "driver=NAME"),
        ("tx --in sent --out sent", "both input and output"),
        ("tx --in absent --out a.cf32", "absent does not exist"),
        ("tx --in sent --out absent/a.cf32", "folder does not exist"),
        ("tx --in sent --out a.cf32 --amplitude 0.9", "could clip"),
        ("tx --in sent --out a.cf32 --symbol-rate 1.8M", "1.2 to 256"),
        ("rx --in sent --out sent", "both input and output"),
        ("rx --in sent --out got --format wav", "not a WAV"),
        ("rx --in sent --out got --symbol-rate 1M", "add --rate"),
    ],
)
def test_mistakes_are_named_and_harm_nothing(folder, words, complaint):
    assert complaint in command(*words.split(), status=2).stderr
    assert [path.read_bytes() for path in folder.iterdir()] == [DATA]


@pytest.mark.parametrize("words", [[*TX, "--in", "sent"], ["rx", "--in", "a.cf32"]])
def test_a_full_disk_ends_cleanly_and_keeps_the_earlier_file(folder, words):
    samples().tofile("a.cf32")
    (folder / "old").write_bytes(b"earlier")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    assert (
        "too large" in command(*words, "--out", "old", status=1, preexec_fn=limit_file_size).stderr
    )
    assert (folder / "old").read_bytes() == b"earlier"
    kept = [path.read_bytes() for path in folder.glob("*old.*")]
    assert kept == [DATA[:3000]] * (words[0] == "rx")
    assert "No space left" in command(*words, "--out", "/dev/full", status=1).stderr


def start(*words, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *words], **pipes | options)


def test_a_closed_pipe_ends_it():
    with start(*TX, "--in", "/dev/zero", "--out", "-") as process:
        process.stdout.read(1000)
        process.stdout.close()
        assert process.wait(30) == 141
        assert b"Traceback" not in process.stderr.read()


@pytest.mark.parametrize("name", ["tx", "rx"])
def test_ctrl_c_while_waiting_on_a_pipe_keeps_the_earlier_file(folder, name):
    (folder / "old").write_bytes(b"earlier")
    with start(name, "--in", "-", "--out", "old") as process:
        process.stdin.write(samples()[: 4 * SAMPLES].tobytes())
        process.stdin.flush()
        wait_until(lambda: any(path.stat().st_size for path in folder.glob("*old.*")))
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    assert (folder / "old").read_bytes() == b"earlier"
    assert not list(folder.glob(".*"))


def test_ctrl_c_while_nobody_reads_the_output():
    with start(*TX, "--in", "/dev/zero", "--out", "-") as process:
        process.stdout.read(10)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130


@pytest.mark.parametrize(
    ("text", "value"),
    [("2.4G", 2.4e9), ("915e6", 915e6), ("10M", 1e7), (" 433.92 MHz", 433.92e6), ("250k", 25e4)],
)
def test_rates_as_people_type_them(text, value):
    assert arguments.rate(text) == pytest.approx(value)


@given(st.lists(st.integers(0, 5), min_size=1, max_size=12))
def test_segments_in_any_order_leave_exactly_the_missing_gaps(folder, numbers):
    with open(folder / "out", "w+b") as file:
        whole = Reassembler(file)
        for n in numbers:
            whole.add(
                types.SimpleNamespace(
                    kind="bytes", stream=1, offset=2 * n, data=bytes([n + 1] * 2), last=n == 5
                )
            )
    missing = {i for start, end in whole.gaps() for i in range(start, end or 12)}
    assert missing == {i for i in range(12) if i // 2 not in numbers}
    expected = bytes((i // 2 + 1) * (i not in missing) for i in range(2 * max(numbers) + 2))
    assert (folder / "out").read_bytes() == expected
    assert whole.complete == (len(set(numbers)) == 6)


def test_two_transmissions_follow_one_another(folder):
    second = modulate(np.frombuffer(b"the second", np.uint8), apskshape.Mode.preset("shaped16-3_4"))
    np.r_[samples(), second].tofile("a.cf32")
    command("rx", "--in", "a.cf32", "--out", "got")
    assert (folder / "got").read_bytes() == DATA + b"the second"


def test_a_different_file_with_the_same_start_is_not_taken_for_a_repeat(folder):
    twin = np.frombuffer(DATA[:PAYLOAD] + bytes(9 * PAYLOAD), np.uint8)
    np.r_[samples(), modulate(twin, MODE)].tofile("a.cf32")
    assert "second file" in command("rx", "--in", "a.cf32", "--out", "got", status=1).stderr
    assert (folder / "got").read_bytes() == DATA
    assert command("rx", "--in", "a.cf32", "--out", "-", text=False).stdout == DATA + twin.tobytes()
