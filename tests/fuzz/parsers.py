"""Fuzzes the file readers: parsers.py CORPUS_FOLDER [libFuzzer's options].

The first byte picks the reader. A reader may refuse with a ValueError; whatever it accepts is used.
"""

import functools
import io
import sys
import tempfile
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["gnuradio.apskshape"]):
    from apskshape import Codec, LdpcCode, LdpcDecoder, Mode, simulation
    from apskshape.coding import alist
    from apskshape.recordings import sigmf, wav
    from apskshape.recordings.samples import Encoding, Recording
    from apskshape.support import files

SMALL = LdpcCode(20, [[0, 3], [1, 5], [2, 7]], 4)
GROUPED = LdpcCode(1440, [[0, 77, 411], [5, 300, 602]])
MODES = [Mode(16, 2.57, SMALL, 2, (3, 2)), Mode(32, (2.64, 4.64), GROUPED, 1, (2, 1))]


def use_code(code):
    LdpcDecoder(code, 2).decode(3 - 6.0 * code.encode(np.ones(code.k)))


def use_mode(path):
    codec = Codec(Mode.load(path), 2)
    codec.decode(codec.encode(np.ones(codec.mode.k)))


def use_recording(recording):
    recording.encoding.decode(recording.file.read(64))


def writer(data):
    return lambda path: path.write_bytes(data)


RECORDING = Recording(None, Encoding("<i2"), sample_rate=1e6, sps=2.0, rolloff=0.2)
# Each reader, and what writes its first inputs.
TARGETS = [
    (lambda path: use_code(LdpcCode.load(path)), [SMALL.save, GROUPED.save]),
    (lambda path: use_code(alist.load(path)), [functools.partial(alist.save, SMALL)]),
    (use_mode, [mode.save for mode in MODES]),
    (simulation.Results.load, [simulation.run(simulation.Trial(MODES[1]), [3], 2, workers=1).save]),
    (
        lambda path: use_recording(wav.read(io.BytesIO(path.read_bytes()))),
        [writer(wav.header(48000, 8) + bytes(8))],
    ),
    (
        lambda path: use_recording(sigmf.describe(files.read_json(path), io.BytesIO(bytes(64)))),
        [writer(sigmf.metadata_text(RECORDING).encode())],
    ),
]


def run_one(path, data):
    path.write_bytes(data[1:])
    try:  # noqa: SIM105
        TARGETS[sum(data[:1]) % len(TARGETS)][0](path)
    except ValueError:
        pass


with tempfile.TemporaryDirectory() as folder:
    scratch = Path(folder, "input")
    for number, (_, writers) in enumerate(TARGETS):
        for i, write in enumerate(writers):
            write(scratch)
            Path(sys.argv[1], f"seed-{number}-{i}").write_bytes(
                bytes([number]) + scratch.read_bytes()
            )
    atheris.Setup(sys.argv, functools.partial(run_one, scratch))
    atheris.Fuzz()
