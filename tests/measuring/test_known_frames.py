import hashlib
import struct

import numpy as np
import pytest
from helpers import preset
from hypothesis import given, settings
from hypothesis import strategies as st

from apskshape import cli, modem
from apskshape.coding import standard
from apskshape.measuring import known_frames, rivals
from apskshape.measuring.known_frames import Entry, Plan
from apskshape.modem.thresholds import ladder
from apskshape.support.errors import InputError

MODES = ["dvbs2-qpsk-1_4-short", "shaped32-2_3-short", "shaped2-r1.0-short"]

plans = st.builds(
    Plan,
    st.lists(
        st.builds(Entry, st.integers(0, 2047), st.integers(1, 40_000)), min_size=1, max_size=5
    ).map(tuple),
    st.integers(1, 6),
    st.none(),
    st.integers(0, 2**32 - 1),
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(plans, st.integers(0, 100), st.integers(0, 99))
def test_a_plan_agrees_with_a_list_of_its_frames_and_with_its_own_bytes(plan, number, spoilt):
    sent = [entry for entry in plan.entries for _ in range(plan.frames)] * 101
    start = sum(entry.frame_symbols for entry in sent[:number])
    assert plan.entries[plan.index_of(number)] == sent[number]
    assert plan.start_symbols(number) == start
    assert plan.number_at(start) == number
    assert plan.number_at(start + sent[number].frame_symbols - 0.5) == number

    payload = bytearray(plan.payload(number, 100))
    assert known_frames.read(bytes(payload)) == (plan, number)
    payload[spoilt] ^= 1
    assert known_frames.read(bytes(payload)) is None


def test_the_signal_is_what_the_manual_says(tmp_path):
    path = tmp_path / "a.cf32"
    assert cli.main(["tx", "--test", "--mode", *MODES, "--frames", "2", "--out", str(path)]) == 0
    frames = []
    receiver = modem.Receiver(on_frame=frames.append)
    receiver.push(np.fromfile(path, np.complex64))
    receiver.finish()
    assert [frame.mode for frame in frames] == [name for name in MODES for _ in range(2)]
    lengths = np.diff([frame.time_symbols for frame in frames]).round().astype(int)
    listed = b"".join(map(struct.Struct(">HI").pack, (7, 130, 145), lengths[::2]))
    for number, frame in enumerate(frames):
        head = b"APSKTEST\1" + struct.pack(">IQIIB", 0, number, 2, 1, 3) + listed
        size = modem.air.air_mode(preset(frame.mode)).payload_bytes
        assert frame.segment.data == head + hashlib.shake_128(head).digest(size - len(head))


def test_more_modes_than_a_frame_can_list_are_refused():
    with pytest.raises(InputError, match="test fewer modes"):
        Plan.of([preset(MODES[0])] * 60, 1)


def test_the_default_modes_are_the_ladder_and_rivals_of_about_the_same_rates():
    names = rivals.default_modes()
    assert [name for name in names if name.startswith("shaped2")] == ladder()
    assert set(rivals.PAIR) <= set(names)
    standards = [preset(name) for name in names if name in standard.MODES]
    assert not any(map(rivals.is_shaped, standards))
    for rung in map(preset, ladder()):
        assert rivals.is_shaped(rung)
        assert any(rivals.are_near(rival.rate, rung.rate) for rival in standards)
