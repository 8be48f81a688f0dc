"""Signals that are good enough but unusual, over many seeded draws. And when to give up."""

import numpy as np
import pmt
import pytest
from air import random_bytes
from gnuradio import apskshape, blocks, gr
from helpers import messages, noisy, preset, source
from signals import pulses, random_frame, turned

from apskshape import modem
from apskshape.modem import air
from apskshape.modem.channel import impair


def payload(name, frames, seed):
    return random_bytes(frames * air.air_mode(preset(name)).payload_bytes - 32, seed).tobytes()


def sent(name, frames=1, sps=2, pilots=None, seed=0):
    """At unit power."""
    data = payload(name, frames, seed)
    signal = modem.modulate(data, preset(name), sps, pilots=pilots, stream_id=seed + 1)
    return signal / signal.std()


def arrived(samples, sps=2):
    receiver = modem.Receiver(sps, threads=2)
    return b"".join(part.data for part in receiver.push(samples) + receiver.finish())


def with_noise(samples, esn0_db, sps=2, seed=0):
    return noisy(samples, sps * 10 ** (-esn0_db / 10), seed)


@pytest.mark.parametrize(
    ("name", "pilots", "esn0_db"),
    [
        ("shaped32-2_3", "blocks", 12),
        ("shaped2-r3.0", "spread", 18),
        ("shaped2-r3.0-short", "spread", 150),
        ("dvbs2-qpsk-1_2", "off", 4),
    ],
)
@pytest.mark.parametrize("longest", [1, 3])
def test_transmissions_back_to_back_all_arrive(name, pilots, esn0_db, longest):
    lengths = np.random.default_rng(longest).integers(1, longest + 1, 12)
    joined = np.concatenate([sent(name, n, 2, pilots, seed) for seed, n in enumerate(lengths)])
    wanted = b"".join(payload(name, n, seed) for seed, n in enumerate(lengths))
    assert arrived(with_noise(joined, esn0_db)) == wanted


@pytest.mark.parametrize("extra_symbols", [-55, 1, 13, 55])
def test_headers_that_are_spaced_otherwise_do_not_set_the_clock(extra_symbols):
    frame = random_frame("off", 0, preset("dvbs2-qpsk-1_2"))
    spaced = np.resize(frame, len(frame) + extra_symbols)
    spaced[len(frame) :] = 0
    samples, sps = pulses(np.tile(spaced, 6), 2 * (1 - 30e-6), 300)
    frames = []
    receiver = modem.Receiver(max_iterations=1, on_frame=frames.append)
    receiver.push(with_noise(samples, 2))
    receiver.finish()
    drifts = [(each.status["clock_ppm"] * 1e-6 + 1 - 2 / sps) * len(frame) for each in frames[:5]]
    assert drifts == [pytest.approx(0, abs=0.12)] * 5  # 0.06 symbol at each end


def test_one_stations_channel_does_not_spoil_the_next_ones_frames():
    rng, parts, wanted = np.random.default_rng(0), [], b""
    for seed in range(10):
        name, esn0_db = [("shaped2-r1.0-short", 4), ("shaped2-r4.0-short", 20)][seed % 2]
        faults = {"echoes": [(2, -8)], "amplifier_backoff_db": 5} if seed % 4 == 0 else {}
        faults |= {"clock_ppm": rng.uniform(-900, 900), "offset_symbol_rates": rng.uniform(0, 0.01)}
        parts.append(impair(sent(name, 4, seed=seed), esn0_db, amplitude=1, seed=seed, **faults))
        wanted += payload(name, 4, seed)
    assert arrived(np.concatenate(parts)) == wanted


@pytest.mark.parametrize("pilots", air.PILOTS)
@pytest.mark.parametrize(("sps", "esn0_db"), [(4, 30), (4, 50), (4, 100), (11, 70)])
def test_more_snr_loses_no_frame_of_a_signal_off_centre(pilots, sps, esn0_db):
    name = "shaped32-2_3-short"
    signal, offsets = sent(name, 2, sps, pilots), np.linspace(-1, 1, 14) * (sps / 2 - 0.7)
    heard = (with_noise(turned(signal, offset / sps), esn0_db, sps) for offset in offsets)
    assert [arrived(samples, sps) for samples in heard] == [payload(name, 2, 0)] * len(offsets)


def bursts_that_arrive(name, pilots, esn0_db, count, widest_offset=0, ramp_symbols=1):
    rng, parts = np.random.default_rng(1), []
    for seed in range(count):
        burst = sent(name, pilots=pilots, seed=seed)
        rise = np.clip((np.arange(len(burst)) / 2 - 12) / ramp_symbols, 0, 1)
        burst = turned(burst * rise**2 * (3 - 2 * rise), rng.uniform(-1, 1) * widest_offset / 2)
        parts += [np.zeros(rng.integers(100, 9000)), burst]
    got = arrived(with_noise(np.concatenate([*parts, np.zeros(4000)]), esn0_db))
    return sum(payload(name, 1, seed) in got for seed in range(count))


@pytest.mark.parametrize(
    ("name", "pilots", "esn0_db"),
    [
        ("shaped2-r3.0-short", "spread", 25),
        ("shaped2-r4.0-short", "spread", 45),
        ("shaped32-2_3-short", "blocks", 25),
        ("dvbs2-8psk-2_3-short", "off", 20),
    ],
)
def test_bursts_from_stations_with_different_offsets_all_arrive(name, pilots, esn0_db):
    assert bursts_that_arrive(name, pilots, esn0_db, 150, widest_offset=0.35) == 150


@pytest.mark.parametrize(
    ("name", "pilots", "esn0_db", "ramp_symbols"),
    [
        ("shaped2-r4.0-short", "spread", 13.9, 40),
        ("shaped2-r4.0-short", "spread", 13.9, 70),
        ("shaped2-r1.0-short", "spread", 2, 40),
        ("shaped32-2_3-short", "blocks", 11.5, 40),
        ("dvbs2-8psk-2_3-short", "off", 9, 30),
    ],
)
def test_an_amplifier_may_ramp_up_within_the_header(name, pilots, esn0_db, ramp_symbols):
    assert bursts_that_arrive(name, pilots, esn0_db, 60, ramp_symbols=ramp_symbols) >= 59


@pytest.mark.parametrize("pilots", air.PILOTS)
@pytest.mark.parametrize("delay", [0.7, 1.3, 3.5])
def test_the_first_frame_comes_through_an_echo_at_minus_1_db(pilots, delay):
    name = "shaped32-2_3"
    signal = sent(name, 1, 4, pilots)
    for seed in range(16):
        heard = impair(signal, 30, 4, "cheap", amplitude=1, echoes=[(delay, -1)], seed=seed)
        assert arrived(heard, 4) == payload(name, 1, 0), seed


@pytest.mark.parametrize(
    ("name", "symbol_rate", "esn0_db"),
    [("dvbs2-qpsk-2_3", 333e3, 10), ("dvbs2-qpsk-4_5", 250e3, 12), ("dvbs2-8psk-2_3", 1e6, 14)],
)
def test_no_pilots_are_needed_through_a_consumer_lnb(name, symbol_rate, esn0_db):
    signal = sent(name, 4, 2, "off")
    for seed in range(5):
        heard = impair(signal, esn0_db, amplitude=1, phase_mask=(symbol_rate,), seed=seed)
        assert arrived(heard) == payload(name, 4, 0), seed


def test_weak_headers_do_not_spoil_the_timing_of_the_first_frames():
    signal, frames = sent("dvbs2-qpsk-1_4", 11, 2, "off"), []
    for seed in range(12):
        receiver = modem.Receiver(threads=2, on_frame=frames.append)
        receiver.push(impair(signal, -2.95, 2, "cheap", amplitude=1, seed=seed))
        receiver.finish()
    assert len(frames) > 100  # the search may miss so weak a signal
    assert all(frame.good for frame in frames)


@pytest.mark.parametrize("name", ["dvbs2-qpsk-1_2", "dvbs2-8psk-2_3"])
def test_no_pilots_are_needed_under_a_low_satellites_doppler(name):
    esn0_db = {"dvbs2-qpsk-1_2": 4, "dvbs2-8psk-2_3": 10}[name]
    heard = impair(
        sent(name, 5, 2, "off"), esn0_db, amplitude=1, drift_symbol_rates_per_symbol=6e-8
    )
    assert arrived(heard) == payload(name, 5, 0)


@pytest.mark.parametrize(
    "name", ["dvbs2x-64apsk-4_5", "dvbs2x-64apsk-32_45-l", "dvbs2x-64apsk-5_6"]
)
def test_dense_modes_come_by_satellite(name):
    signal = sent(name, 3, 4)
    for seed in range(4):
        heard = impair(signal, 40, 4, "satellite", amplitude=1, seed=seed)
        assert arrived(heard, 4) == payload(name, 3, 0), seed


@pytest.mark.parametrize("pilots", air.PILOTS)
def test_the_receiver_and_the_stage_blocks_give_up_on_hopeless_frames(pilots):
    weak = with_noise(sent("shaped2-r3.0", 8, pilots=pilots), 5)
    frames = []
    receiver = modem.Receiver(on_frame=frames.append)
    assert not receiver.push(weak) + receiver.finish()
    whole = [frame.status["iterations"] for frame in frames]

    graph, decoder, store = gr.top_block(), apskshape.physical_decoder(), blocks.message_debug()
    graph.connect(source(weak), apskshape.synchroniser(), decoder, blocks.null_sink(1))
    graph.msg_connect(decoder, "status", store, "store")
    graph.run()
    staged = [pmt.to_python(message)["iterations"] for message in messages(store)]
    assert len(whole) == len(staged) == 8
    assert max(whole + staged) <= 24


def test_a_limit_of_over_100_iterations_is_used_in_full():
    receiver = modem.Receiver(max_iterations=101)
    receiver.push(with_noise(sent("shaped2-r3.0-short"), 5))
    receiver.finish()
    assert receiver.status()["iterations"] == 101
