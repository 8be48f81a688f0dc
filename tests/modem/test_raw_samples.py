"""A receiver takes a recording's integers as they are."""

import numpy as np
import pytest
from air import random_bytes

from apskshape import Mode
from apskshape.modem import Receiver, modulate
from apskshape.modem.channel import Channel

# The value that stands for 0, and how far full scale lies from it.
SCALES = {np.int8: (0, 127), np.uint8: (127.5, 127.5), np.int16: (0, 32767)}


def heard(pieces):
    frames = []
    receiver = Receiver(2.5, on_frame=frames.append)
    segments = [each for piece in pieces for each in receiver.push(piece)] + receiver.finish()
    return b"".join(each.data for each in segments), np.concatenate([f.symbols for f in frames])


@pytest.mark.parametrize("seed", range(3))
def test_integers_cut_anywhere_and_mixed_with_floats_read_as_the_floats_do(seed):
    rng, data = np.random.default_rng(seed), random_bytes(4000, seed)
    sent = modulate(data, Mode.preset("shaped3-r3.00-short"), 2.5, stream_id=seed)
    signal = np.concatenate(list(Channel(14, 2.5, "cheap").stream([sent])))
    kind = list(SCALES)[seed]
    zero, scale = SCALES[kind]
    raw = np.rint(signal.view(np.float32).clip(-1, 1) * scale + zero).astype(kind).reshape(-1, 2)
    floats = ((raw - zero).astype(np.float32) * np.float32(1 / scale)).view(np.complex64).ravel()
    cuts = np.sort(rng.integers(0, len(raw), 30))
    pairs = zip(np.split(raw, cuts), np.split(floats, cuts), strict=True)
    received, symbols = heard(pair[i % 5 == 4] for i, pair in enumerate(pairs))
    assert received == data.tobytes()
    np.testing.assert_array_equal(symbols, heard([floats])[1])
