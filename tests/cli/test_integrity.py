"""rx exits with 0 only for exactly what was sent, and lists every byte that is not."""

import contextlib
import functools
import io
import json
import types

import numpy as np
import pytest
from air import packets_with_headers, random_bytes, split_frames
from helpers import command, noisy, preset
from hypothesis import given, settings
from hypothesis import strategies as st

from apskshape import cli, modem
from apskshape.modem import air

MODE, OTHER = preset("shaped32-2_3-short"), preset("dvbs2-16apsk-3_4-short")
PAYLOAD = air.air_mode(MODE).payload_bytes
START = random_bytes(2 * PAYLOAD).tobytes()
# They begin alike, and two have the same length.
FILES = [
    START + random_bytes(size, seed).tobytes() for seed, size in enumerate([2000, 2000, 900], 1)
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@functools.cache
def transmissions():
    """(file, frames) of each file, and of repeats in another mode and from a pipe."""
    return [
        *((i, split_frames(data, MODE, stream_id=i)) for i, data in enumerate(FILES)),
        (0, split_frames(FILES[0], OTHER, stream_id=0)),
        (1, split_frames(FILES[1], MODE, stream_id=99)),
    ]


def rx(folder, frames):
    np.concatenate(frames).tofile("air.cf32")
    (folder / "got").unlink(missing_ok=True)
    with contextlib.redirect_stdout(io.StringIO()) as report:
        status = cli.main(["rx", "--in", "air.cf32", "--out", "got", "--json", "--quiet"])
    return status, (folder / "got").read_bytes(), json.loads(report.getvalue())


def is_explained(got, lost, at=0):
    """Whether `got` from `at` on is sent files one after another, apart from the lost ranges."""
    if at == len(got):
        return True
    ends = [start for start, end in lost if end is None and start > at]
    for data in FILES:
        for end in {at + len(data), *(end for end in ends[:1] if end <= at + len(data))}:
            expected = bytearray(data[: end - at])
            for start, stop in lost:
                if stop is not None and at <= start < end:
                    expected[start - at : stop - at] = bytes(stop - start)
            if got[at:end] == expected and is_explained(got, lost, end):
                return True
    return False


RUN = st.tuples(st.integers(0, 4), st.integers(0, 3), st.integers(1, 4))


@settings(max_examples=150)
@given(st.lists(RUN | RUN.map(lambda run: (run[0], 0, 4)), min_size=1, max_size=5), st.randoms())
def test_frames_cut_repeated_reordered_and_mixed(folder, runs, random):
    picked = []
    for which, first, count in runs:
        file, frames = transmissions()[which]
        picked += [(file, frame) for frame in frames[first % len(frames) :][:count]]
    if random.random() < 0.5:
        random.shuffle(picked)
    status, got, report = rx(folder, [frame for _, frame in picked])
    assert is_explained(got, report["lost_ranges"])
    assert (status == 0) == (not report["lost_ranges"]) == report["verified"]
    if status == 0:
        assert got == b"".join(FILES[file] for file in dict.fromkeys(file for file, _ in picked))


def test_two_files_whose_frames_alternate_both_come_whole(folder):
    (_, a), (_, b) = transmissions()[:2]
    status, got, _ = rx(folder, [frame for pair in zip(a, b, strict=True) for frame in pair])
    assert (status, got) == (0, FILES[0] + FILES[1])


@pytest.mark.parametrize("source", ["file", "pipe"])
@pytest.mark.parametrize("out", ["got", "-"])
def test_halves_of_two_files_that_begin_alike_are_never_joined(folder, source, out):
    signals = []
    for data in FILES[:2]:
        (folder / "file").write_bytes(data)
        words = ["--mode", MODE.name, "--in", "file" if source == "file" else "-", "--out", "-"]
        signals.append(np.frombuffer(command("tx", *words, input=data, text=False).stdout, "c8"))
    cut = 24 + 6 * air.air_mode(MODE).frame_symbols
    np.r_[signals[0][:cut], signals[1][cut:]].tofile("air.cf32")
    done = command("rx", "--in", "air.cf32", "--out", out, status=1, text=False)
    assert f"lost the end, from byte {3 * PAYLOAD} on".encode() in done.stderr


def test_repeats_from_a_pipe_fill_each_others_gaps(folder):
    a, b = (split_frames(FILES[0], MODE) for _ in range(2))
    assert rx(folder, [a[0], a[2], a[3], b[1], b[3]])[:2] == (0, FILES[0])


def test_two_contents_under_one_number_fail_the_hash(folder):
    a, b = (split_frames(data, MODE, stream_id=1) for data in FILES[:2])
    status, _, report = rx(folder, a[:3] + b[3:])
    assert (status, report["lost_ranges"]) == (1, [[0, len(FILES[0])]])


def test_version_1_is_read_but_not_called_verified(folder):
    status, got, report = rx(folder, split_frames(FILES[0], MODE, container=1))
    assert (status, got, report["verified"]) == (0, FILES[0], False)


def test_streams_that_alternate_in_a_pipe_are_no_success():
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    whole = modem.Reassembler(Pipe())
    for offset, stream in [(0, 1), (0, 2), (1, 1), (1, 2)]:
        fields = {"kind": "bytes", "stream": stream, "offset": offset, "last": offset == 1}
        whole.add(types.SimpleNamespace(data=b"x", **fields))
    assert not whole.complete


def test_a_transport_stream_that_ends_in_an_unknown_mode_is_no_success():
    modes = [MODE, MODE, MODE.replace(gamma=(2.7, 4.8), name="mine")]
    modem.modulate(packets_with_headers(20), modes, payload="ts").tofile("air.cf32")
    assert "--mode" in command("rx", "--in", "air.cf32", "--out", "got", status=1).stderr


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("rx --in air.cf32 --out got --freq 915M", "--freq"),
        ("rx --in air.cf32 --out got --gain 3 --antenna RX2", "--gain, --antenna"),
        ("tx --in air.cf32 --out a.cs8 --freq 915M", "--freq"),
        ("tx --in air.cf32 --out a.cs8 --rate 4M", "--rate"),
    ],
)
def test_an_option_that_does_nothing_is_named(words, flag):
    modem.modulate(b"x", MODE).tofile("air.cf32")
    assert f"ignoring {flag}" in command(*words.split(), "--quiet").stderr


def test_a_failure_is_blamed_on_the_level_only_if_that_is_too_low():
    signal = modem.modulate(FILES[0], MODE)
    noisy(signal, 0.03).tofile("weak.cf32")
    assert "too weak" in command("rx", "--in", "weak.cf32", "--out", "got", status=1).stderr
    # Good headers and pilots, around the data of another mode of the same length.
    other = modem.modulate(FILES[0], MODE.replace(outer=None, seed=3, name="mine"))
    for start in range(24, len(signal) - 999, 2 * air.air_mode(MODE).frame_symbols):
        other[start : start + 308] = signal[start : start + 308]
    other.tofile("odd.cf32")
    assert "not known" in command("rx", "--in", "odd.cf32", "--out", "got", status=1).stderr
