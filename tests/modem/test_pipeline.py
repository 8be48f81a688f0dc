"""The transmitter and the receiver on NumPy arrays."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from air import modulate, random_bytes
from helpers import noisy, preset
from hypothesis import given, settings
from hypothesis import strategies as st

from apskshape import modem
from apskshape.modem import air
from apskshape.modem.channel import impair

MODE = preset("shaped32-2_3-short")


def run(signal, piece, **options):
    receiver = modem.Receiver(**options)
    pieces = (signal[i : i + piece] for i in range(0, len(signal), piece))
    segments = [part for samples in pieces for part in receiver.push(samples)] + receiver.finish()
    return [(part.offset, part.data) for part in segments], repr(receiver.status())


@settings(max_examples=4)
@given(st.integers(1, 999), st.sampled_from(["cheap", "room"]), st.integers(500, 99_999))
def test_the_output_depends_neither_on_the_threads_nor_on_the_pieces(seed, profile, piece):
    sent = modem.modulate(random_bytes(60_000, seed), MODE)
    # At the edge of the waterfall, where the least difference would change which frames fail.
    for esn0_db in np.arange(9.5, 20, 0.25):
        signal = impair(sent, esn0_db, profile=profile, seed=seed)
        if (alone := run(signal, len(signal)))[0]:
            break
    assert 0 < len(alone[0]) < 46
    assert run(signal, piece, threads=2) == run(signal, piece + 1, threads=5) == alone


@given(st.integers(1, 5000), st.sampled_from([2, 2.37]))
def test_the_samples_are_the_blocks_however_the_data_is_cut(piece, sps):
    data, sender = random_bytes(5000), modem.Transmitter(MODE, sps, container=1, lead_in=1)
    parts = [x for i in range(0, len(data), piece) for x in sender.send(data[i : i + piece])]
    signal = np.concatenate([*parts, *sender.finish()])
    np.testing.assert_array_equal(signal, modulate(data, MODE, sps=sps, lead_in=1))


def test_a_pause_sends_and_delivers_what_is_waiting():
    sender, receiver = modem.Transmitter(MODE), modem.Receiver()
    for word in (b"one", b"two"):
        signal = np.concatenate([*sender.send(word), *sender.pause()])
        assert [part.data for part in receiver.push(signal) + receiver.pause()] == [word]
    assert not list(sender.pause())


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: modem.modulate("text", MODE), "give bytes"),
        (lambda: modem.modulate(b"", MODE, container=3), "use 1 or 2"),
        (lambda: modem.modulate(bytes(2**20 + 1), MODE, payload="pdus"), "limit is"),
        (lambda: modem.Receiver().push(np.zeros(9)), "complex"),
        (lambda: modem.Receiver(threads=0), "1 to 256"),
    ],
)
def test_bad_arguments_are_refused(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()


@pytest.mark.parametrize("sps", [2, 3, 10])
def test_a_whole_number_of_samples_per_symbol_gives_the_same_pulses_as_any_other(sps):
    whole, nearly = (
        modem.modulate(bytes(range(200)), preset("shaped32-2_3-short"), each, stream_id=1)
        for each in (sps, sps - 1e-10)
    )
    np.testing.assert_allclose(whole, nearly, atol=1e-6)


@pytest.mark.parametrize("is_known", [True, False])
def test_a_frame_is_in_progress_from_its_header_to_its_end(is_known):
    own = preset("shaped32-2_3").replace(seed=7)
    signal, receiver = modem.modulate(b"slow", own), modem.Receiver(modes=[own] * is_known)
    noise, states = noisy(np.zeros(600_000), 1e-3), []
    for samples in (noise[:50_000], signal[:-2000], np.concatenate([signal[-2000:], noise])):
        receiver.push(samples)
        states.append(receiver.is_in_frame())
    assert states == [False, True, False]


def test_transmitters_that_take_up_a_mode_at_the_same_moment_can_all_come_back_to_it(monkeypatch):
    count = 3
    meeting, build = threading.Barrier(count), air.own_pilots

    def in_step(mode):
        meeting.wait(10)
        return build(mode)

    def take_up(sender, gold):
        sender.set_mode(MODE)
        return air.air_mode(MODE, gold=gold)

    for gold in range(7000, 7020):  # each is a mode that has not been framed before
        senders = [
            modem.Transmitter(preset("dvbs2-qpsk-1_2-short"), gold=gold) for _ in range(count)
        ]
        with monkeypatch.context() as patch, ThreadPoolExecutor(count) as pool:
            patch.setattr(air, "own_pilots", in_step)
            framed = list(pool.map(take_up, senders, [gold] * count))
        assert all(each is framed[0] for each in framed)
        for sender in senders:
            sender.set_mode(MODE)
