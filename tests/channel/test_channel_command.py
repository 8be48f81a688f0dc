import dataclasses
import json
import math
import subprocess
import tarfile

import numpy as np
import pytest
from helpers import COMMAND, command, noisy

from apskshape import cli
from apskshape.cli import channel_options
from apskshape.modem.channel import Impairments, impair

X = noisy(np.zeros(150_001), 0.01)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    X.tofile(tmp_path / "in.cf32")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def parsed(words):
    line = ["channel", "--in", "a", "--out", "b", *words.split()]
    return channel_options.impairments_of(cli.build_parser(["channel"]).parse_args(line))


def test_every_impairment_has_an_option():
    impairments = parsed(
        "--clock -50 --delay 1k --tx-filter .6 --tx-iq -1:5 --amplifier 6 --echo -1.3:-10 "
        "--echo 2:-20:90 --fading -6:20k --phase 1 --offset -.3 --drift -6e-8 --drift-limit 0.1 "
        "--frequency-steps 1e-3:30k --phase-walk 0.01 --lnb 5M --tone -10:-0.2 --impulses 15:25:5k "
        "--neighbour 20:1.3 --rx-iq 1:5 --rx-filter 0.62 --gain-steps 3:20k --gain-ripple 1.5:9k "
        "--dc -14 --clip 6 --bits 8"
    )
    assert all(dataclasses.astuple(impairments))
    assert impairments.echoes == ((-1.3, -10, None), (2, -20, 90))
    assert (impairments.fading, impairments.phase_mask.baud) == ((-6, 20_000), 5e6)


def test_an_option_replaces_or_removes_the_profiles_setting():
    changed = parsed("--profile room --echo 1:-9 --bits off --clock off --offset 0")
    assert changed == Impairments(
        **vars(parsed("--profile room"))
        | {"echoes": [(1, -9)], "bits": None, "clock_ppm": 0, "offset_symbol_rates": 0}
    )
    assert parsed("--profile noisy-site --tone off").tones == ()


def test_a_file_gets_the_samples_that_python_gives(folder):
    words = "channel --in in.cf32 --out out.cf32 --profile room --esn0 9 --sps 2.5 --seed 4"
    assert "input rms 0.09992" in command(*words.split()).stderr
    np.testing.assert_allclose(np.fromfile("out.cf32", "c8"), impair(X, 9, 2.5, "room", seed=4))


def test_sigmf_keeps_its_rates(folder):
    top = {
        "core:datatype": "cf32_le",
        "core:sample_rate": 3e6,
        "apskshape:samples_per_symbol": 3.0,
        "apskshape:rolloff": 0.35,
    }
    metadata = {"global": top, "captures": [{"core:sample_start": 0}]}
    (folder / "a.sigmf-meta").write_text(json.dumps(metadata))
    X.tofile("a.sigmf-data")
    command("channel", "--in", "a.sigmf-meta", "--out", "b.sigmf-meta", "--offset", 1.4)
    assert top.items() <= json.loads((folder / "b.sigmf-meta").read_text())["global"].items()
    expected = impair(X, math.inf, 3, offset_symbol_rates=1.4)
    assert np.array_equal(np.fromfile("b.sigmf-data", "c8"), expected)


def test_a_pipe_is_measured_after_its_silence():
    x = np.r_[np.zeros(100_000, "c8"), X]
    words = ["channel", "--in", "-", "--out", "-", "--esn0", 10, "--sps", 4]
    got = np.frombuffer(command(*words, input=x.tobytes() + b"cut", text=False).stdout, "c8")
    assert np.std(got - x) == pytest.approx(0.1 * math.sqrt(0.4), rel=0.015)


def test_a_pipe_does_not_wait_for_more():
    words = ["channel", "--in", "-", "--out", "-", "--amplitude", "0.1", "--quiet"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *words], **pipes) as process:
        data = X.tobytes()
        for start, end, ready in ((0, 83, slice(0, 80)), (83, 96, slice(80, 96))):
            process.stdin.write(data[start:end])
            process.stdin.flush()
            assert process.stdout.read(len(data[ready])) == data[ready]
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("words", "settings"),
    [
        ("--esn0 -20", {"esn0_db": -20}),
        ("--impulses 30:5:900", {"esn0_db": math.inf, "impulses": (30, 5, 900)}),
        ("--tone 30:0.1", {"esn0_db": math.inf, "tones": [(30, 0.1)]}),
    ],
)
def test_an_integer_output_is_scaled_and_not_clipped(folder, words, settings):
    done = command("channel", "--in", "in.cf32", "--out", "out.cs16", *words.split())
    assert "so as not to clip" in done.stderr
    got, expected = np.fromfile("out.cs16", "<i2"), impair(X, **settings).view("f4").astype(float)
    assert abs(got - expected * (got @ expected) / (expected @ expected)).max() < 0.6
    assert got.max() > 2**13


def test_an_unforeseen_peak_lowers_the_gain_from_there_on(folder):
    np.array([0.5, 4 + 2j, 1], "c8").tofile("in.cf32")
    done = command("channel", "--in", "in.cf32", "--out", "out.cs8", "--amplitude", 0.1)
    assert "rising to 12.0 dB" in done.stderr
    assert np.fromfile("out.cs8", "i1").tolist() == [64, 0, 127, 64, 32, 0]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--in in.cf32 --out in.cf32", "both input and output"),
        ("--in empty.cf32 --out kept.cf32", "--amplitude"),
        ("--in in.cf32 --out kept.cf32 --echo 3", "SYMBOLS:DB"),
        ("--in in.cf32 --out kept.cf32 --neighbour 20:1.3", "sps 3.7"),
        ("--in in.cf32 --out kept.cf32 --symbol-rate 1M", "--rate"),
    ],
)
def test_mistakes_are_named_and_harm_nothing(folder, words, complaint):
    (folder / "empty.cf32").touch()
    (folder / "kept.cf32").write_text("mine")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert complaint in command("channel", *words.split(), status=2).stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_archive_of_several_recordings_is_refused_and_not_cut_short(folder):
    with tarfile.open("both.sigmf", "w") as archive:
        for name in ("a", "b"):
            command("channel", "--in", "in.cf32", "--out", f"{name}.sigmf-meta")
            archive.add(f"{name}.sigmf-meta")
            archive.add(f"{name}.sigmf-data")
    done = command("channel", "--in", "both.sigmf", "--out", "out.cf32", status=2)
    assert "several recordings" in done.stderr
    assert not (folder / "out.cf32").exists()


def test_a_file_crosses_the_cheap_profile(folder):
    (folder / "sent").write_bytes(data := X.tobytes()[:20_000])
    command("tx", "--in", "sent", "--out", "a.sigmf-meta", "--sps", 3)
    command("channel", "--in", "a.sigmf-meta", "--out", "b.cs8", "--profile", "cheap", "--esn0", 11)
    command("rx", "--in", "b.cs8", "--out", "got", "--sps", 3)
    assert (folder / "got").read_bytes() == data
