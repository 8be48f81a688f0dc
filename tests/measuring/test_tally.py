"""Each frame is counted once, for its own mode, whatever became of it."""

import functools

import numpy as np
import pytest
from air import known_signal, random_bytes, split_frames, transport_packets
from helpers import noisy, preset

from apskshape import modem

# At the Es/N0 of `counts`, the last of these never decodes.
MODES = ("shaped2-r1.0-short", "shaped32-2_3-short", "dvbs2-32apsk-8_9-short")
LOW, MIDDLE, HIGH = MODES
N0 = 2 * 0.25**2 / 10**1.3


@functools.cache
def sent(passes=1, count=None):
    return known_signal(MODES, 3, passes, count)


def blanked(signal, starts, frames):
    signal, ends = signal.copy(), [*starts[1:], len(signal)]
    for frame in frames:
        signal[starts[frame] : ends[frame]] = 0
    return signal


@pytest.fixture
def counts(report):
    def run(signal, status=0):
        modes = report(noisy(signal, N0), "--iterations", "15", status=status)["modes"]
        return [(mode["mode"], mode["good_frames"], mode["lost_frames"]) for mode in modes]

    return run


@pytest.mark.parametrize(
    "gone", [[], [0], [0, 1, 2, 3], [8], [5, 6, 7, 8], [2, 3], [0, 1, 2, 3, 5, 6, 7, 8]]
)
def test_frames_that_are_never_found_count_for_their_modes(counts, gone):
    low, middle = (len({0, 1, 2} - {n - first for n in gone}) for first in (0, 3))
    expected = [(LOW, low, 3 - low), (MIDDLE, middle, 3 - middle), (HIGH, 0, 3)]
    assert counts(blanked(*sent(), gone)) == expected


def test_frames_outside_the_recording_are_lost_but_not_held_against_their_modes(report):
    signal, starts = sent()
    found = report(signal[starts[1] + 500 : starts[7] + 500])
    keys = ("good_frames", "lost_frames", "unrecorded_frames", "unfound_frames")
    rows = [[mode[key] for key in keys] for mode in found["modes"]]
    assert rows == [[1, 2, 2, 0], [3, 0, 0, 0], [1, 2, 2, 0]]
    assert (found["verdict"]["mode"], found["verdict"]["limit"]) == (HIGH, "nothing")


def test_samples_that_a_radio_drops_cost_their_frames_once(counts):
    signal, starts = sent()
    for start, end, low, middle in ((1, 3, 1, 2), (5, 7, 3, 2)):
        cut = np.delete(signal, np.s_[starts[start] + 999 : starts[end] + 4321])
        assert counts(cut) == [(LOW, low, 3 - low), (MIDDLE, middle, 3 - middle), (HIGH, 0, 3)]


def test_a_test_that_is_sent_twice_counts_twice(counts):
    expected = [(LOW, 6, 0), (MIDDLE, 6, 0), (HIGH, 0, 6)]
    assert counts(np.tile(sent()[0], 2)) == expected
    assert counts(sent(2)[0]) == expected


def test_an_endless_test_counts_what_was_on_the_air_while_the_receiver_listened(counts):
    signal, starts = sent(None, 18)
    # It is joined within frame 1 and stopped within frame 17. Frames 2 and 3 are in a fade.
    heard = blanked(signal, starts, [2, 3])[starts[1] + 500 : starts[17] + 2000]
    expected = [(LOW, 3, 1), (MIDDLE, 5, 1), (HIGH, 0, 5)]
    assert counts(heard) == expected
    assert counts(np.pad(heard, (0, 200_000))) == expected


def test_an_endless_test_that_starts_after_the_receiver_has_lost_nothing_before(counts):
    signal, _ = sent(None, 6)
    assert counts(np.pad(signal, (200_000, 0))) == [(LOW, 3, 0), (MIDDLE, 3, 0), (HIGH, 0, 0)]


def test_with_nothing_decoded_the_headers_and_their_gaps_are_counted(counts):
    assert counts(blanked(*known_signal([HIGH], 6), [2, 3]), status=1) == [(HIGH, 0, 6)]


@pytest.mark.parametrize("payload", ["bytes", "ts"])
def test_a_signal_that_is_no_test_is_counted_by_its_own_numbers(report, payload):
    data = random_bytes(8000) if payload == "bytes" else transport_packets(42)
    frames = split_frames(data, preset(MIDDLE), payload=payload)
    frames[3], frames[4] = 0 * frames[3], noisy(frames[4], 0.035)
    found = report(noisy(np.concatenate(frames), N0 / 10))
    (mode,) = found["modes"]
    assert (mode["good_frames"], mode["lost_frames"]) == (len(frames) - 2, 2)
    assert not found["test_signal"]


def test_modes_that_take_turns_are_told_apart(counts):
    signal = modem.modulate(random_bytes(7000), [preset(MIDDLE), preset(HIGH)])
    assert counts(signal) == [(MIDDLE, 3, 0), (HIGH, 0, 2)]
