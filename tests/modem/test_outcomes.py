"""What the receiver says became of each frame, and of the signal between frames."""

import numpy as np
import pytest
from air import packets_with_headers, random_bytes
from gnuradio import apskshape
from helpers import noisy, preset, through
from signals import power, pulses, random_frame

from apskshape import modem
from apskshape.modem import air
from apskshape.modem.channel import impair
from apskshape.modem.outcomes import Fate

MODE = preset("shaped2-r3.0-short")
SAMPLES = 2 * air.air_mode(MODE).frame_symbols


def hear(samples, piece=10**9, **options):
    outcomes = []
    receiver = modem.Receiver(on_outcome=outcomes.append, **options)
    for start in range(0, len(samples), piece):
        receiver.push(samples[start : start + piece])
    receiver.finish()
    return outcomes, receiver.status()


def three_files(mode=MODE):
    return [modem.modulate(random_bytes(99, seed), mode, stream_id=seed) for seed in range(3)]


def n0_of(esn0_db):
    return 2 * 0.25**2 / 10 ** (esn0_db / 10)


@pytest.mark.parametrize(
    ("name", "esn0_db"),
    [("shaped2-r3.0-short", 12), ("shaped2-r3.0-short", 40), ("dvbs2-qpsk-1_3-short", 1)],
)
@pytest.mark.parametrize("pause", [0, 9000])
def test_a_frame_whose_header_was_hit_is_missed(name, esn0_db, pause):
    first, middle, last = three_files(preset(name))
    silence = np.zeros(pause, "c8")
    signal = noisy(np.r_[first, silence, middle[400:], silence, last], n0_of(esn0_db))
    outcomes, status = hear(signal)
    assert (status["good_frames"], status["missed_frames"]) == (2, 1)
    strays = [each.gap.stray_symbols for each in outcomes]
    assert strays == [each.gap.stray_symbols for each in hear(signal, 999)[0]]


def test_the_stage_blocks_miss_that_frame_too():
    first, middle, last = three_files()
    board = apskshape.StatusBoard()
    chain = apskshape.synchroniser(), apskshape.physical_decoder()
    through(np.r_[first, middle[400:], last], *chain, apskshape.baseband_deframer(board))
    assert board.read()["missed_frames"] == 1


def test_the_hit_frame_of_a_weaker_station_is_missed():
    first, middle, last = three_files()
    _, status = hear(noisy(np.r_[first, 0.3 * middle[400:], last], n0_of(25)))
    assert status["missed_frames"] == 1


@pytest.mark.parametrize(
    "impairments",
    [
        {},
        {"profile": "cheap"},
        {"tones": [(-5, 0.21)]},
        {"impulses": (15, 25, 1000)},
        {"echoes": [(9, -6)]},
    ],
    ids=str,
)
def test_a_pause_is_no_loss(impairments):
    pauses = np.random.default_rng(1).integers(0, 30_000, 3)
    parts = [np.pad(file, (0, pause)) for file, pause in zip(three_files(), pauses, strict=True)]
    _, status = hear(impair(np.concatenate(parts), 20, amplitude=0.25, **impairments))
    assert (status["good_frames"], status["lost_frames"]) == (3, 0)


def test_noise_that_a_gain_control_has_lifted_is_no_signal():
    first, _, last = three_files()
    lifted = noisy(np.zeros(40_000), 0.25**2, 1)
    _, status = hear(noisy(np.r_[first, lifted, last], n0_of(20)))
    assert (status["good_frames"], status["lost_frames"]) == (2, 0)


def test_a_header_that_comes_early_is_an_overlap():
    first, _, last = three_files()
    outcomes, _ = hear(np.r_[first[:-200], last])
    assert [each.gap.overlaps for each in outcomes] == [0, 1, 0]


@pytest.mark.parametrize("pilots", ["blocks", "off"])
@pytest.mark.parametrize("share", [0.02, 0.1, 0.5])
def test_a_frame_that_the_end_cuts_short_is_not_lost_and_leaves_the_estimates(pilots, share):
    mode = preset("dvbs2-qpsk-4_5-short")
    signal = modem.modulate(packets_with_headers(30), mode, payload="ts", pilots=pilots)
    length = modem.find_headers(signal)[1].time - 12
    outcomes, status = hear(noisy(signal[: round(2 * length * (2 + share))], n0_of(10)))
    assert [each.fate for each in outcomes[:-1]] == [Fate.delivered] * 2 + [Fate.cut_short]
    assert (status["lost_frames"], status["cut_frames"], status["locked"]) == (0, 1, True)
    assert status["snr_db"] == pytest.approx(10, abs=0.5)


@pytest.mark.parametrize(
    ("frames", "pdus", "partial"), [((0, 6), 3, 0), ((0, 3), 1, 1), ((2, 6), 1, 1), ((1, 3), 0, 1)]
)
def test_a_pdu_of_which_only_a_part_came_is_counted(frames, pdus, partial):
    sender = modem.Transmitter(MODE, payload="pdus")
    parts = [x for size in (1, 4000, 9) for x in sender.send(bytes(size))]
    signal = np.concatenate([*parts, *sender.finish()])
    outcomes, status = hear(signal[frames[0] * SAMPLES : frames[1] * SAMPLES + 50])
    assert sum(len(each.segment.pdus) for each in outcomes if each.segment) == pdus
    assert status["partial_pdus"] == partial


@pytest.mark.parametrize("seed", range(4))
def test_a_frame_whose_header_passes_weakly_for_a_longer_modes_is_missed(seed):
    short, longer = (preset(name) for name in ("dvbs2-qpsk-1_2-short", "dvbs2-8psk-2_3"))
    frames = [random_frame("off", 3 * seed + i, short) for i in range(3)]
    wrong = random_frame("off", 0, longer)[:90]
    noise = noisy(np.zeros(90), 1, seed)
    noise -= wrong * np.mean(noise * wrong.conj())
    frames[1][:90] = np.sqrt(0.32) * wrong + np.sqrt(0.68 / power(noise)) * noise
    outcomes, _ = hear(noisy(pulses(np.concatenate(frames), 2, 300)[0], 0.01, seed))
    assert [each.fate for each in outcomes[:3]] == [Fate.failed, Fate.no_frame, Fate.failed]
    assert outcomes[2].gap.stray_symbols == pytest.approx(len(frames[1]), abs=2)
