"""The ends of files and transport streams, and repeats that are not what they claim."""

import io

import numpy as np
import pytest
from air import packets_with_headers, random_bytes, split_frames
from helpers import command, preset

from apskshape import modem
from apskshape.modem import air

MODE = preset("shaped32-2_3-short")
PAYLOAD = air.air_mode(MODE).payload_bytes
A, B = (random_bytes(3 * PAYLOAD + 99, seed).tobytes() for seed in (1, 2))


def segments(data, **options):
    receiver = modem.Receiver()
    return receiver.push(modem.modulate(data, MODE, **options)) + receiver.finish()


def reassembled(parts):
    whole = modem.Reassembler(out := io.BytesIO())
    for part in parts:
        whole.add(part)
    whole.finish()
    return out.getvalue(), whole


def spliced():
    """B's start and A's end, under one number, as when a file changes while it is sent."""
    return segments(B, stream_id=1)[:2] + segments(A, stream_id=1)[2:]


def test_a_false_repeat_does_not_overwrite_a_verified_file():
    got, whole = reassembled(segments(A) + spliced())
    assert (got, whole.verified) == (A, True)


def test_a_false_repeat_that_fills_a_gap_fails_the_hash():
    _, whole = reassembled(segments(A)[1:] + spliced())
    assert whole.gaps() == [(0, len(A))]


@pytest.mark.parametrize("before", [b"", B], ids=["first", "second"])
def test_a_file_keeps_its_length_when_only_the_hash_follows_a_loss(before):
    data = A[: 3 * PAYLOAD - 5]
    *start, _, last = segments(data)
    assert last.data == b""
    got, whole = reassembled((segments(before) if before else []) + start + [last])
    assert got == before + data[: 2 * PAYLOAD].ljust(len(data), b"\0")
    assert whole.gaps() == [(len(before) + 2 * PAYLOAD, len(got))]


@pytest.mark.parametrize("container", [1, 2])
@pytest.mark.parametrize("heard", ["0 1 2 1 2 3", "0 1 0 1 2 3", "0 1 2 3 2 3", "0 1 1 1 2 3"])
def test_frames_that_are_heard_twice_enter_a_pipe_once(heard, container):
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    frames, receiver = split_frames(A, MODE, container=container), modem.Receiver()
    whole = modem.Reassembler(out := Pipe())
    signal = np.concatenate([frames[int(n)] for n in heard.split()])
    for part in receiver.push(signal) + receiver.finish():
        whole.add(part)
    assert (out.getvalue(), whole.gaps()) == (A, [])


def test_repeats_of_a_transport_stream_of_one_frame_are_no_loss():
    signal = modem.modulate(packets_with_headers(5), MODE, payload="ts")
    receiver = modem.Receiver()
    assert len(receiver.push(np.tile(signal, 4)) + receiver.finish()) == 4
    assert receiver.status()["lost_frames"] == 0


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"shorter than a packet", "stdin is not a transport stream of"),
        (packets_with_headers(20).tobytes() + bytes(2000), "damaged one: 2,188 of its 5,760"),
    ],
    ids=["text", "damaged"],
)
def test_tx_says_why_it_refuses_a_transport_stream(tmp_path, data, complaint):
    words = ["tx", "--ts", "--in", "-", "--out", tmp_path / "a.cf32"]
    assert complaint.encode() in command(*words, input=data, text=False, status=2).stderr
    assert not list(tmp_path.iterdir())
