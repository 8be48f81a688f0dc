"""Bytes that are dropped from a recording, as an RTL-SDR drops them."""

import functools

import numpy as np
import pytest
from air import random_bytes
from helpers import noisy, preset

from apskshape import cli, modem
from apskshape.modem import air
from apskshape.modem.receiver import Scout
from apskshape.recordings.alignment import Aligner
from apskshape.recordings.samples import RAW, Encoding

MODE = preset("shaped2-r3.0-short")
SYMBOLS, PAYLOAD = air.air_mode(MODE).frame_symbols, air.air_mode(MODE).payload_bytes
DATA = random_bytes(12 * PAYLOAD - 40).tobytes()


@functools.cache
def recorded(name, sps, offset=0.0, esn0_db=14, inverted=False):
    x = modem.modulate(DATA, MODE, sps, stream_id=1)
    x = x * np.exp(2j * np.pi * offset / sps * np.arange(len(x)))
    x = noisy(x.conj() if inverted else x, 0.25**2 * sps / 10 ** (esn0_db / 10))
    return Encoding(RAW[name]).encode(x / np.float32(2))


def without(data, drops):
    """`drops` are (share of the recording, count of bytes)."""
    for share, count in sorted(drops, reverse=True):
        at = int(share * len(data))
        data = data[:at] + data[at + count :]
    return data


def frames_heard(data, name, sps, piece=10**9):
    aligner, receiver = Aligner(Encoding(RAW[name]), Scout(sps)), modem.Receiver(sps)
    parts = [aligner.feed(data[at : at + piece]) for at in range(0, len(data), piece)]
    segments = receiver.push(np.concatenate([*parts, aligner.flush()])) + receiver.finish()
    return [part.offset // PAYLOAD for part in segments], aligner.slips


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "sps", "offset"),
    [
        ("cs8", 2, 0),
        ("cu8", 2.4, 0.1),
        ("cu8", 5, -0.05),
        ("cs8", 4, 1),
        ("cs16", 2, 0),
        ("cf32", 3, 0.1),
    ],
)
def test_each_slip_costs_only_its_own_frame(name, sps, offset, seed):
    random = np.random.default_rng(seed)
    hit = random.choice(11, 3, replace=False)
    drops = [((n + random.uniform(0.2, 0.8)) / 12, 2 * random.integers(200) + 1) for n in hit]
    piece = int(random.choice([999, 30_001, 10**9]))
    heard, _ = frames_heard(without(recorded(name, sps, offset), drops), name, sps, piece)
    assert set(heard) >= set(range(12)) - set(hit)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(("name", "count"), [("cu8", 1), ("cs16", 2), ("cs16", 3), ("cf32", 5)])
def test_a_recording_may_start_within_a_sample(name, count, inverted):
    data = recorded(name, 2, inverted=inverted)[count:]
    assert frames_heard(data, name, 2) == ([*range(12)], 1)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(("sps", "esn0_db"), [(1.25, 10), (2, 3), (8, 10), (20, 40)])
def test_a_whole_recording_passes_unchanged(sps, esn0_db, inverted):
    encoding, data = Encoding("i1"), recorded("cs8", sps, 0, esn0_db, inverted)
    aligner = Aligner(encoding, Scout(sps))
    parts = [aligner.feed(data[at : at + 70_001]) for at in range(0, len(data), 70_001)]
    np.testing.assert_array_equal(np.concatenate([*parts, aligner.flush()]), encoding.view(data))


def test_a_slip_after_a_long_calm_is_found_too():
    data = recorded("cu8", 2) * 12
    heard, slips = frames_heard(without(data, [(11.54 / 12, 1)]), "cu8", 2, 200_000)
    assert (len(heard), slips) == (12 * 12 - 1, 1)


def test_rx_finds_the_rate_of_a_recording_that_starts_on_q(tmp_path, capsys):
    (tmp_path / "a.cu8").write_bytes(recorded("cu8", 5)[1:])
    assert cli.main(["rx", "--in", str(tmp_path / "a.cu8"), "--out", str(tmp_path / "got")]) == 0
    assert (tmp_path / "got").read_bytes() == DATA
    assert "out of step at 1 place" in capsys.readouterr().err
