"""What rx says of a signal, of its losses and of its input, and how it is tuned."""

import errno
import io
import math
import re
import tarfile

import numpy as np
import pytest
from air import packets_with_headers, random_bytes, split_frames
from helpers import noisy, preset

from apskshape import cli, modem
from apskshape.modem import air
from apskshape.modem.account import Totals
from apskshape.modem.channel import impair
from apskshape.modem.diagnosis import Survey, why_nothing
from apskshape.modem.outcomes import Fate
from apskshape.modem.remarks import Cause
from apskshape.modem.status import describe
from apskshape.recordings import formats, source

MODE = preset("shaped32-2_3-short")
PAYLOAD = air.air_mode(MODE).payload_bytes
DATA, OTHER = (random_bytes(3 * PAYLOAD - 100, seed).tobytes() for seed in (1, 2))
STATUS = modem.Receiver().status() | {
    "locked": True,
    "mode": "shaped-r3.0",
    "snr_db": 20.0,
    "mer_db": 19.8,
    "cfo_cycles_per_symbol": 0.0,
    "failed_frames": 3,
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def rx(folder, capsys):
    """Receives a file or samples. Returns the exit status, the output and what was said."""

    def run(signal, *words):
        if not isinstance(signal, str):
            np.asarray(signal, np.complex64).tofile("air.cf32")
        (out := folder / "got").unlink(missing_ok=True)
        name = signal if isinstance(signal, str) else "air.cf32"
        status = cli.main(["rx", "--in", name, "--out", "got", *words])
        return status, out.read_bytes() if out.exists() else None, capsys.readouterr().err

    return run


def spoilt(frames):
    """Frames that are found, but too noisy to decode."""
    return [noisy(frame, 0.035, seed) for seed, frame in enumerate(frames)]


def test_a_longer_transmission_that_fails_after_a_good_file_is_no_success(rx):
    lost = spoilt(split_frames(2 * OTHER, MODE))
    status, got, said = rx(np.concatenate([*split_frames(DATA, MODE), *lost]))
    assert (status, got) == (1, DATA)
    assert "6 frames outside the received data failed: another transmission" in said


def test_a_transmission_in_an_unknown_mode_after_a_good_file_is_no_success(rx):
    mine = MODE.replace(gamma=(2.7, 4.8), name="mine")
    status, got, said = rx(np.r_[modem.modulate(DATA, MODE), modem.modulate(OTHER, mine)])
    assert (status, got) == (1, DATA)
    assert "3 frames outside" in said
    assert "--mode" in said


@pytest.mark.parametrize("order", [1, -1])
def test_failed_frames_that_may_be_a_repeat_are_said_even_when_quiet(rx, order):
    frames = split_frames(DATA, MODE)
    first, second = [frames, spoilt(frames)][::order]
    status, got, said = rx(np.concatenate(first + second), "--quiet")
    assert (status, got) == (0, DATA)
    assert "may have been a repeat" in said


@pytest.mark.parametrize("stream_ids", [(1, 1), (1, 2)])
def test_failed_frames_that_a_repeat_makes_good_are_no_loss(rx, stream_ids):
    a, b = (split_frames(DATA, MODE, stream_id=number) for number in stream_ids)
    signal = np.concatenate([*spoilt(a[:1]), *a[1:], b[0], *spoilt(b[1:2]), b[2]])
    assert rx(signal, "--quiet") == (0, DATA, "")


def test_a_failed_frame_in_a_listed_gap_is_not_told_twice(rx):
    a = split_frames(DATA, MODE)
    status, _, said = rx(np.concatenate([a[0], *spoilt(a[1:2]), a[2]]), "--quiet")
    assert (status, said) == (1, f"gr-apskshape: lost bytes {PAYLOAD} to {2 * PAYLOAD - 1}\n")


def write_sigmf(folder, name, samples):
    samples.tofile(f"{name}.sigmf-data")
    meta = '{"global": {"core:datatype": "cf32_le", "core:version": "1.0.0"}, "captures": []}'
    (folder / f"{name}.sigmf-meta").write_text(meta)


@pytest.mark.parametrize("parts", [1, 2])
def test_a_transport_stream_split_over_recordings_is_no_success(rx, folder, parts):
    signal = modem.modulate(packets := packets_with_headers(35), MODE, payload="ts")
    with tarfile.open("all.sigmf", "w") as archive:
        for name, part in enumerate(np.array_split(signal, parts)):
            write_sigmf(folder, name, part)
            for kind in ("meta", "data"):
                archive.add(f"{name}.sigmf-{kind}")
    status, got, said = rx("all.sigmf")
    is_split = parts > 1
    assert (status, got != packets.tobytes(), "split over 2" in said) == (is_split,) * 3


def test_a_format_that_sigmf_overrules_is_named(rx, folder):
    write_sigmf(folder, "a", modem.modulate(DATA, MODE))
    status, got, said = rx("a.sigmf-data", "--format", "cs16")
    assert (status, got) == (0, DATA)
    assert "ignoring --format" in said
    (folder / "a.sigmf-meta").unlink()
    assert rx("a.sigmf-data", "--format", "cf32", "--quiet") == (0, DATA, "")


@pytest.mark.parametrize(("samples", "words"), [(0, "empty"), (100, "short"), (3000, "short")])
def test_a_recording_with_no_room_for_a_frame_is_not_blamed_on_cables(rx, samples, words):
    status, _, said = rx(modem.modulate(DATA, MODE)[:samples])
    assert status == 1
    assert words in said
    assert "cables" not in said


@pytest.mark.parametrize("layer", ["file", "samples"])
def test_a_read_error_keeps_what_was_received(rx, monkeypatch, layer):
    def failing_at_the_end(base):
        class Failing(base):
            def read(self, count):
                if data := super().read(count):
                    return data
                raise OSError(errno.EIO, "Input/output error")

        return Failing

    if layer == "file":
        monkeypatch.setattr(formats, "_open", failing_at_the_end(io.FileIO))
    else:
        monkeypatch.setattr(source, "_Samples", failing_at_the_end(source._Samples))
    status, got, said = rx(np.concatenate([*split_frames(DATA, MODE)[:2], np.zeros(100)]))
    assert (status, got) == (1, DATA[: 2 * PAYLOAD])
    assert "Input/output error" in said


@pytest.mark.parametrize(("tune", "expected"), [("-1.2M", DATA), ("900k", OTHER)], ids=["-", "+"])
def test_tune_picks_either_of_two_signals(rx, tune, expected):
    turns = np.arange(len(low := modem.modulate(DATA, MODE, 4))) / 4
    both = low * np.exp(-2.4j * np.pi * turns)
    both += modem.modulate(OTHER, MODE, 4) * np.exp(1.8j * np.pi * turns)
    words = ["--rate", "4M", "--sps", "4", "--tune", tune]
    assert rx(noisy(both, 0.004), *words)[:2] == (0, expected)


@pytest.mark.parametrize(
    ("words", "advice"),
    [("--tune 100k", "add --rate"), ("--rate 2M --tune -915M", "not its frequency")],
)
def test_a_tuning_that_cannot_work_is_refused(rx, words, advice):
    status, _, said = rx(modem.modulate(DATA, MODE), *words.split())
    assert status == 2
    assert advice in said


@pytest.mark.parametrize("pilots", [None, "blocks", "spread"])
def test_tx_sends_the_pilots_that_are_asked_for(rx, folder, pilots):
    (folder / "sent").write_bytes(DATA)
    words = ["tx", "--mode", MODE.name, "--in", "sent", "--out", "a.cf32"]
    assert cli.main(words + (["--pilots", pilots] if pilots else [])) == 0
    headers = modem.find_headers(np.fromfile("a.cf32", np.complex64))
    assert [header.pilots.name for header in headers] == [pilots or "blocks"] * 3
    assert rx("a.cf32")[:2] == (0, DATA)


def test_tx_refuses_spread_pilots_for_dvbs2(folder, capsys):
    (folder / "sent").write_bytes(DATA)
    words = "tx --mode dvbs2-16apsk-3_4-short --pilots spread --in sent --out a.cf32"
    assert cli.main(words.split()) == 2
    assert "no spread pilots" in capsys.readouterr().err
    assert not (folder / "a.cf32").exists()


@pytest.mark.parametrize(
    ("impairments", "words"),
    [
        ({}, None),
        ({"echoes": [(3, -10)]}, "echoes at -10 dB"),
        ({"tones": [(-10, 0.21)]}, "a tone at -10 dB"),
        ({"impulses": (15, 25, 1000)}, "impulses on"),
        ({"phase_walk_rad_per_symbol": 0.01}, "phase noise of 0.0"),
        ({"rx_iq": (1, 5)}, "IQ imbalance at -2"),
        ({"amplifier_backoff_db": 8}, "compression of"),
        ({"clip_db": 4}, "clipping of"),
    ],
)
def test_the_summary_ends_with_what_the_channel_did(rx, impairments, words):
    sent = modem.modulate(DATA, MODE, pilots="spread", stream_id=0)
    status, _, said = rx(impair(sent, 16, offset_symbol_rates=0.03, **impairments))
    counts, _, found = said.strip().partition(" bytes")
    assert status == 0
    assert "3 frames good" in counts
    assert words in found if words else not found


def test_mer_is_shown_only_where_it_differs():
    assert "Es/N0 20.0 dB" in describe(STATUS)
    assert "Es/N0 20.0 dB (MER 14.0 dB)" in describe(STATUS | {"mer_db": 14.0})


def test_one_iteration_and_no_offset_read_as_such():
    words = describe(STATUS | {"iterations": 1, "cfo_cycles_per_symbol": -1e-8})
    assert {"1 iteration", "offset +0.00%"} <= set(words)


def test_a_status_from_an_older_release_is_still_described():
    counts = dict.fromkeys(["hurried_frames", "dropped_frames", "foreign_frames", "lost_frames"], 0)
    old = {"locked": True, "mode": "m", "snr_db": 9.0, "cfo_cycles_per_symbol": 0.01}
    old |= {"inverted": False, "iterations": 7, "good_frames": 2} | counts
    words = "locked to m, Es/N0 9.0 dB, offset +1.00%, 7 iterations, 2 frames good, 0 lost"
    assert ", ".join(describe(old)) == words


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"snr_db": 7.0, "mer_db": 7.0}, "too weak"),
        ({"mer_db": 7.0, "echo_db": -2.0, "compression_db": 1.0}, "cause is echoes at -2 dB"),
        ({"mer_db": 7.0, "echo_db": -24.0, "clipped_share": 0.3}, "cause is clipping of 30.0%"),
        ({"mer_db": 7.0, "echo_db": -24.0}, "cause is not known; it also found echoes"),
        (
            {"mer_db": 7.0, "echo_db": math.nan},
            "needs an MER of 9.[0-9] dB; the cause is not known",
        ),
        ({}, "should do; the cause is not known"),
    ],
)
def test_a_failure_is_judged_by_mer_and_blamed_on_a_finding_of_its_size(changes, verdict):
    assert re.search(verdict, why_nothing(Totals(), STATUS | changes, Survey()).text)


@pytest.mark.parametrize(
    ("fate", "advice"),
    [(Fate.newer_format, "upgrade"), (Fate.unknown_mode, "--mode"), (Fate.unknown_payload, "--bb")],
)
def test_the_reason_for_unreadable_frames_is_their_fate_and_not_the_modes_name(fate, advice):
    status = STATUS | {"mode": "DVB-S2 mine", "failed_frames": 0, "foreign_frames": 1}
    assert advice in why_nothing(Totals(last_unreadable=fate), status, Survey()).text


@pytest.mark.parametrize(("rad", "cause"), [(0.001, Cause.GOLD_CODE), (0.03, Cause.CHECKS_FAILED)])
def test_clean_symbols_without_pilots_mean_a_gold_code_unless_the_carrier_may_slip(rad, cause):
    totals = Totals(last_failed_mode_id=air.air_mode(preset("dvbs2-8psk-2_3"), "off").id)
    status = STATUS | {"mode": "dvbs2-8psk-2_3", "phase_noise_rad": rad}
    assert why_nothing(totals, status, Survey()).cause == cause
