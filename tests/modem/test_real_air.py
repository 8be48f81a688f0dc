"""The whole receiver through radios' and rooms' faults, near the threshold and far above it."""

import functools

import numpy as np
import pytest
from air import random_bytes, receive
from gnuradio import apskshape, channels
from helpers import preset, through
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from apskshape import modem
from apskshape.modem import air
from apskshape.modem.channel import impair
from apskshape.reproduction.air import CASES

MODE, THRESHOLD_DB, FRAMES = preset("shaped-r3.0"), 9.15, 6
DATA = random_bytes(FRAMES * air.air_mode(MODE).payload_bytes - 32).tobytes()

# The dB that a case may cost with spread pilots and with pilot blocks.
ALLOWED = {
    "clean": (0.1, 0.1),
    "echo-10": (1.1, 1.1),
    "echo-3": (5, 5),
    "analogue-filters": (0.3, 0.3),
    "iq": (0.15, 0.15),
    "walk-0.01": (0.4, 1.5),
    "walk-0.02": (0.8, 7),
    "doppler": (0.2, 0.2),
    "frequency-steps": (0.4, 2),
    "offset": (0.1, 0.1),
    "agc-steps": (0.3, 0.3),
    "fading": (3.3, 5),
    "tone-0": (0.3, 0.3),
    "impulses": (0.3, 0.3),
    "neighbour": (0.1, 0.1),
    "amplifier": (0.8, 0.8),
}
PILOTS = ["spread", "blocks"]


@functools.cache
def sent(pilots, sps=4):
    return modem.modulate(DATA, MODE, sps, pilots=pilots, stream_id=1)


def hear(samples, sps=4):
    """How many frames arrive, each of which must be right, and the status."""
    receiver = modem.Receiver(sps, threads=2)
    segments = receiver.push(samples) + receiver.finish()
    assert all(part.data == DATA[part.offset :][: len(part.data)] for part in segments)
    return len(segments), receiver.status()


def heard(pilots, esn0_db, profile=CASES["clean"], sps=4, **changes):
    signal = sent(pilots, sps)
    return hear(impair(signal, esn0_db, sps, profile, amplitude=signal.std(), **changes), sps)


@pytest.mark.parametrize("pilots", PILOTS)
@pytest.mark.parametrize("case", ALLOWED)
def test_a_fault_costs_no_more_than_it_may_and_nothing_at_40_db(case, pilots):
    allowed = ALLOWED[case][PILOTS.index(pilots)]
    assert heard(pilots, THRESHOLD_DB + allowed, CASES[case])[0] >= FRAMES - 1
    assert heard(pilots, 40, CASES[case])[0] == FRAMES


MIXED = sorted(set(ALLOWED) - {"clean", "offset", "echo-3", "walk-0.02"})


@settings(max_examples=8, phases=[Phase.generate])
@given(
    st.sets(st.sampled_from(MIXED), min_size=3, max_size=4),
    st.sampled_from(PILOTS),
    st.integers(1, 999),
)
def test_a_mixture_costs_no_more_than_its_parts(cases, pilots, seed):
    clean = vars(CASES["clean"])
    changes = {key: v for case in cases for key, v in vars(CASES[case]).items() if v != clean[key]}
    allowed = sum(ALLOWED[case][PILOTS.index(pilots)] for case in cases)
    for esn0_db in (THRESHOLD_DB + allowed, 35):
        assert heard(pilots, esn0_db, seed=seed, **changes)[0] >= FRAMES - 1


def test_pilot_blocks_follow_frequency_steps_under_phase_noise():
    walk = {"phase_walk_rad_per_symbol": 0.01}
    counts = [heard("blocks", 12.7, CASES["frequency-steps"], seed=s, **walk)[0] for s in range(6)]
    assert sum(counts) >= 6 * FRAMES - 2


def test_cancelling_an_echo_beats_the_ideal_linear_equaliser():
    delay, gain, esn0 = 5, 10 ** (-3 / 20), 10 ** (11.9 / 10)
    response = abs(1 + gain * np.exp(2j * np.pi * np.arange(64) / 64)) ** 2 / (1 + gain**2)
    linear_db = 10 * np.log10(1 / np.mean(1 / (1 + esn0 * response)) - 1)
    assert linear_db < THRESHOLD_DB - 0.25
    assert heard("spread", 11.9, echoes=[(delay, -3)])[0] >= FRAMES - 1


@pytest.mark.parametrize("seed", [11, 279])
@pytest.mark.parametrize("esn0_db", [20, 30, 40])
def test_an_amplifier_does_not_mislead_the_tracing_of_phase_noise(esn0_db, seed):
    clean = vars(CASES["clean"])
    walk = {key: v for key, v in vars(CASES["walk-0.01"]).items() if v != clean[key]}
    assert heard("blocks", esn0_db, CASES["amplifier"], seed=seed, **walk)[0] == FRAMES


@pytest.mark.parametrize("pilots", PILOTS)
@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("delay", [-12, 1, 12])
def test_a_strong_echo_at_any_delay_and_phase(pilots, seed, delay):
    assert heard(pilots, 15.5, echoes=[(delay, -3)], seed=seed)[0] == FRAMES


@pytest.mark.parametrize("pilots", PILOTS)
@pytest.mark.parametrize(
    ("sps", "changes"),
    [
        (1.2, {"offset_symbol_rates": 0}),
        (2, {"clock_ppm": 2000}),
        (2, {"clock_ppm": -2000, "tones": [(15, -0.3)]}),
        (4, {"offset_symbol_rates": -1.35, "neighbours": [(20, 0)]}),
    ],
)
def test_the_limits_of_acquisition_keep_the_first_frame(pilots, sps, changes):
    assert heard(pilots, THRESHOLD_DB + 0.4, sps=sps, **changes)[0] == FRAMES


@pytest.mark.parametrize(
    ("changes", "key", "value", "tolerance"),
    [
        ({"echoes": [(4, -10)]}, "echo_db", -10, 0.5),
        ({"echoes": [(4, -10)]}, "echo_spread_symbols", 4 * np.sqrt(0.1) / 1.1, 0.1),
        ({"tones": [(-7, 0.1), (-7, -0.3)]}, "tones", 2, 0),
        ({"tones": [(-7, 0.1)]}, "tone_db", -7, 0.5),
        ({"impulses": (15, 25, 2500)}, "impulse_share", 0.011, 0.003),
        ({"rx_iq": (1, 5)}, "iq_image_db", -22.8, 1),
        ({"tx_iq": (1, 5)}, "iq_image_db", -22.8, 1.5),
        ({"phase_walk_rad_per_symbol": 0.012}, "phase_noise_rad", 0.012, 0.004),
        ({"amplifier_backoff_db": 6}, "compression_db", 2.6, 0.5),
        ({}, "mer_db", 15, 0.6),
    ],
)
def test_the_status_says_what_was_put_in(changes, key, value, tolerance):
    assert heard("spread", 15, **changes)[1][key] == pytest.approx(value, abs=tolerance)


def test_a_clean_channel_shows_nothing():
    status = heard("spread", 15)[1]
    assert np.isnan([status[key] for key in ("echo_db", "tone_db", "iq_image_db")]).all()
    assert not any(status[key] for key in ("tones", "compression_db", "clipped_share"))


def test_a_mode_whose_power_steps_along_the_frame_is_not_taken_for_a_fade():
    mode = preset("shaped32-2_3-short")
    receiver = modem.Receiver()
    receiver.push(impair(modem.modulate(DATA, mode), 25))
    receiver.finish()
    assert receiver.status()["snr_db"] == pytest.approx(25, abs=1.5)


@pytest.mark.parametrize(
    "model",
    [
        lambda: channels.fading_model(8, 5e-5, True, 4, 3),
        lambda: channels.selective_fading_model(
            8, 2e-6, True, 4, 3, (2, 3.9, 8.7), (1, 0.4, 0.2), 14
        ),
    ],
)
def test_gnu_radios_fading_models(model):
    faded = through(np.r_[sent("spread", 2), np.zeros(99)], model()).data
    assert hear(impair(faded, 20, amplitude=faded.std()), 2)[0] == FRAMES


def test_the_stage_blocks_equalise_and_pass_their_weights_on():
    signal = impair(sent("spread"), 11.5, 4, echoes=[(3, -10)], impulses=(20, 25, 2000))
    chain = [apskshape.synchroniser(4), apskshape.physical_decoder(), apskshape.baseband_deframer()]
    assert through(signal, *chain).data.tobytes() == DATA


def test_a_mistuned_signal_is_never_another_mode():
    for offset in np.arange(-1.3, 1.31, 0.2):
        _, status = receive(
            impair(sent("blocks")[:60_000], 25, 4, offset_symbol_rates=offset), sps=4
        )
        assert (status["mode"], status["inverted"], status["good_frames"]) == (MODE.name, False, 1)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"tones": [(20, 0.1), (10, -0.25)]},
        {"impulses": (30, 7, 300)},
        {"neighbours": [(20, 0.4)]},
    ],
)
def test_interference_alone_never_shows_a_lock(changes):
    count, status = hear(impair(np.zeros(3_000_000, "c8"), 10, 4, **changes))
    assert (count, status["lost_frames"], status["foreign_frames"]) == (0, 0, 0)
    assert np.isnan(status["snr_db"])
