"""Recordings that are cut, zeroed, repeated and truncated at random places.

Exit status 0 promises that nothing between the first and the last good frame is missing or wrong,
and a loss that rx names is real. APSKSHAPE_DAMAGE_DRAWS=1000 tries more places.
"""

import contextlib
import functools
import itertools
import json
import os
import re
import socket
from pathlib import Path

import adaptation
import numpy as np
import pytest
from air import packets_with_headers, random_bytes
from helpers import noisy, preset

from apskshape import cli, modem
from apskshape.modem import air

MODE = preset("dvbs2-32apsk-3_4-short")
FRAME, PAYLOAD = 2 * air.air_mode(MODE).frame_symbols, air.air_mode(MODE).payload_bytes
DRAWS = int(os.environ.get("APSKSHAPE_DAMAGE_DRAWS", "10"))
RX = "rx --in air.cf32 --rate 1G --sps 2 --json --quiet --iterations 12"
KINDS = ["file", "files", "pdus", "ts", "bbframes"]


def pieces(*sizes):
    return [random_bytes(size, seed).tobytes() for seed, size in enumerate(sizes)]


@functools.cache
def sent(kind):
    """The files, PDUs, packets or frames; and the samples of each transmission."""
    if kind in ("file", "files"):
        units = pieces(7 * PAYLOAD - 99) if kind == "file" else pieces(3000, 500, 2000, 90, 2500)
        return units, [modem.modulate(data, MODE, stream_id=i) for i, data in enumerate(units)]
    if kind == "pdus":
        units = pieces(40, 3000, 700, 900, 2500, 60, 1400, 800, 300)
    elif kind == "ts":
        units = [packet.tobytes() for packet in packets_with_headers(58)]
    else:
        units = [adaptation.frame(field) for field in pieces(*range(700, 1500, 100))]
    sender = modem.Transmitter(MODE, payload=kind, stream_id=1)
    parts = [samples for unit in units for samples in sender.send(unit)]
    return units, [np.concatenate([*parts, *sender.finish()])]


def damaged(places, how, random):
    """`places` number the samples. One that is zeroed gets -1."""
    start = random.integers(FRAME // 2, len(places))
    if random.random() < 0.5:  # a header, or the end of a frame that may decode without it
        start += random.integers(-300, 300) - start % FRAME
    end = start + round(np.exp(random.uniform(np.log(20), np.log(3 * FRAME))))
    before, within, after = np.split(places, [max(0, start), max(0, end)])
    middle = {"cut": [], "zero": [0 * within - 1], "repeat": [within, within]}
    return np.concatenate([before, *middle[how], after]) if how in middle else before


@pytest.fixture
def rx(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(kind, samples):
        """The exit status, the output, what was said, and the lost ranges."""
        samples.tofile("air.cf32")
        (out := Path("got")).unlink(missing_ok=True)
        words = [*RX.split(), "--out"]
        with socket.socket(type=socket.SOCK_DGRAM) as player:
            player.bind(("127.0.0.1", 0))
            player.setblocking(False)
            words.append(f"udp://:{player.getsockname()[1]}" if kind == "pdus" else "got")
            status = cli.main(words + ["--bbframes"] * (kind == "bbframes"))
            got = out.read_bytes() if out.exists() else b""
            with contextlib.suppress(BlockingIOError):
                while True:
                    got += player.recv(2**16)
        report, said = capsys.readouterr()
        return status, got, said, json.loads(report)["lost_ranges"]

    return run


def runs_of(units):
    return {b"".join(units[i:j]) for i, j in itertools.combinations(range(len(units) + 1), 2)}


def is_in_step(places):
    """A cut or a repeat of whole frames, to within the longest echo, leaves no trace in time."""
    steps = np.diff(places[places >= 0]) - np.diff(np.flatnonzero(places >= 0))
    return any(abs(step) > FRAME / 2 and (step + 42) % FRAME < 84 for step in steps[steps != 0])


def with_a_trace(units, signals, places):
    """A file of which less than a header's length is left cannot be known to have been there."""
    ends = np.cumsum([0, *map(len, signals)])
    left = np.histogram(np.unique(places), ends)[0]
    return [unit for unit, count in zip(units, left, strict=True) if count > 300]


@pytest.mark.parametrize("how", ["cut", "zero", "repeat", "truncate", "two of them"])
@pytest.mark.parametrize("kind", KINDS)
def test_success_is_whole_and_a_named_loss_is_real(rx, kind, how):
    units, signals = sent(kind)
    clean = np.append(noisy(np.concatenate(signals), 0.001), np.complex64(0))
    for seed in range(DRAWS):
        random = np.random.default_rng([seed, len(kind), len(how)])
        places = np.arange(len(clean) - 1)
        for each in random.choice(["cut", "zero", "repeat"], 2) if " " in how else [how]:
            places = damaged(places, each, random)
        status, got, said, lost_ranges = rx(kind, clean[places])
        case = seed, said
        if status == 0 and not (kind == "bbframes" and is_in_step(places)):
            known = with_a_trace(units, signals, places) if kind == "files" else units
            assert got in runs_of(units) | runs_of(known) | {b""}, case
        if re.search(r"^gr-apskshape: lost", said, re.MULTILINE):
            assert status == 1, case
            assert got != b"".join(units), case
        for start, end in lost_ranges:
            assert not any(got[start : end or start]), case
        if kind == "file":
            ends = [0, *itertools.chain(*lost_ranges), len(units[0])]
            kept = [
                slice(a, b) for a, b in zip(ends[::2], ends[1::2], strict=True) if a is not None
            ]
            assert not got or all(got[part] == units[0][part] for part in kept), case
        if how == "truncate" and kind in ("ts", "bbframes") and got:
            assert status == 0, case


@pytest.mark.parametrize("kind", ["file", "pdus", "ts", "bbframes"])
@pytest.mark.parametrize(("back_from", "back_to"), [(4, 2.1), (4.5, 2.7), (3.3, 0), (6.6, 5.99)])
def test_repeated_samples_lose_and_double_nothing(rx, kind, back_from, back_to):
    units, (signal,) = sent(kind)
    heard = np.r_[signal[: round(back_from * FRAME) + 24], signal[round(back_to * FRAME) + 24 :]]
    status, got, said, _ = rx(kind, noisy(heard, 0.001))
    assert got == b"".join(units)
    assert "lost" not in said
    # Frames with no numbers cannot show that the one which failed has come again.
    assert status == (kind == "bbframes" and back_to == 5.99)


@pytest.mark.parametrize("hit", [slice(30, 330), slice(2000, 5000)], ids=["header", "data"])
def test_a_file_of_one_frame_between_two_others_does_not_vanish(rx, hit):
    _, (first, middle, last, *_) = sent("files")
    status, _, said, _ = rx("files", noisy(np.r_[first, np.delete(middle, hit), last], 0.001))
    assert status == 1
    assert "another transmission" in said


def test_a_recording_that_ends_inside_a_pdu_has_lost_it(rx):
    units, (signal,) = sent("pdus")
    status, got, said, _ = rx("pdus", signal[: 2 * FRAME + 50])
    assert (status, got) == (1, units[0])
    assert "lost 1 PDU" in said
