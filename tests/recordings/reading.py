"""What the tests of recordings share."""

import contextlib
import os
import threading

import numpy as np

from apskshape.recordings import formats

# Not a multiple of any block size.
PARTS = np.random.default_rng(0).integers(-30000, 30000, (1237, 2)).astype("<i2")
BYTES = PARTS.tobytes()


def drain(recording, count=1000):
    pieces = list(iter(lambda: recording.file.read(count), b""))
    assert all(len(piece) <= count for piece in pieces)
    assert recording.file.read(count) == b""
    return b"".join(pieces)


def read_all(path, named=None, count=1000):
    """Each recording with its bytes."""
    with formats.open_recordings(str(path), named) as recordings:
        return [(recording, drain(recording, count)) for recording in recordings]


def read_one(path, named=None, count=1000):
    (only,) = read_all(path, named, count)
    return only


def parts_of(path, named=None):
    recording, data = read_one(path, named)
    return recording.encoding.decode(data).view(np.float32).reshape(-1, 2)


@contextlib.contextmanager
def pipe_of(data):
    """The path of a pipe that gives `data` and ends."""
    out, into = os.pipe()

    def write():
        with contextlib.suppress(BrokenPipeError), open(into, "wb") as file:
            file.write(data)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        yield f"/dev/fd/{out}"
    finally:
        os.close(out)
        writer.join()
