"""Fuzzes the readers of files and text: parsers.py CORPUS_FOLDER [libFuzzer's options].

The first byte picks the reader. A reader may refuse with an InputError; what it accepts is used.
"""

import argparse
import contextlib
import functools
import hashlib
import io
import json
import struct
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import atheris
import numpy as np

with atheris.instrument_imports(include=["apskshape"]):
    from apskshape import Codec, LdpcCode, LdpcDecoder, Mode, simulation
    from apskshape.cli import rx
    from apskshape.coding import alist
    from apskshape.measuring import known_frames, log, report, waterfall
    from apskshape.modem import Frame, Receiver, Transmitter, modulate
    from apskshape.modem.receiver import Scout
    from apskshape.modem.watcher import Setup
    from apskshape.recordings import alignment, detect, formats, sigmf, wav
    from apskshape.recordings.samples import Encoding, Recording
    from apskshape.support import files, rtp, udp
    from apskshape.support.errors import InputError

SMALL = LdpcCode(20, [[0, 3], [1, 5], [2, 7]], 4)
GROUPED = LdpcCode(1440, [[0, 77, 411], [5, 300, 602]])
SHORT = Mode.preset("shaped32-2_3-short")
MODES = [Mode(16, 2.57, SMALL, 2, (3, 2)), Mode(32, (2.64, 4.64), GROUPED, 1, (2, 1))]


def use_code(code):
    LdpcDecoder(code, 2).decode(3 - 6.0 * code.encode(np.ones(code.k)))


def use_mode(path):
    codec = Codec(Mode.load(path), 2)
    codec.decode(codec.encode(np.ones(codec.mode.k)))


def use_recording(recording):
    for _ in range(64):  # a small archive can unpack to a vast one
        recording.encoding.decode(recording.file.read(64))


def opener(name):
    def use(path):
        with formats.open_recordings(str(path.replace(path.with_name(name)))) as recordings:
            for recording in recordings:
                use_recording(recording)

    return use


def creator(name):
    def write(path):
        describe = functools.partial(Recording, sample_rate=1e6)
        with formats.create_recording(str(path.with_name(name)), None, describe) as recording:
            recording.file.write(bytes(range(64)))
        path.with_name(name).replace(path)

    return write


def use_detector(path):
    detector = detect.Detector(Encoding("<f4"), 2, try_formats=True, try_rates=True)
    detector.feed(path.read_bytes() * 16)
    detector.finish()


def use_aligner(path):
    """The first byte picks the format, and the second how the rest is cut."""
    data = path.read_bytes().ljust(2)
    encoding = Encoding(["i1", "<i2", ">i3", "<f4"][data[0] % 4])
    aligner, piece = alignment.Aligner(encoding, Scout(2)), 100 + 20 * data[1]
    count = sum(len(aligner.feed(data[at : at + piece])) for at in range(0, len(data), piece))
    assert count + len(aligner.flush()) <= len(data) // encoding.sample_bytes


def use_rtp(path):
    """Each datagram is up to 24 bytes of the input, around a transport packet."""
    data, stream = path.read_bytes(), rtp.Unwrapper()
    for at in range(0, len(data), 25):
        part = data[at : at + 25]
        stream.feed(part[1:][: part[0] % 25] + b"G" * 188 + part[-1:] * (part[0] >> 6))
    stream.flush()


def npy_file(array):
    np.save(file := io.BytesIO(), array)
    return 2 * file.getvalue()


def meta_segment(size):
    """As GNU Radio's File Meta Sink writes one."""

    def entry(key, layout, *values):
        return struct.pack(f">3BH{len(key)}s{layout}", 9, 7, 2, len(key), key, *values)

    tags = entry(b"rx_freq", "Bd", 4, 1e9) + b"\6"
    fixed = entry(b"strt", "BQ", 11, 149 + len(tags)) + entry(b"bytes", "BQ", 11, size)
    fixed += entry(b"cplx", "B", 0) + entry(b"type", "Bi", 3, 5) + entry(b"size", "Bi", 3, 8)
    fixed += entry(b"rx_time", "BIBQBd", 12, 2, 11, 0, 4, 0) + entry(b"rx_rate", "Bd", 4, 1e6)
    return fixed + entry(b"version", "Bi", 3, 0) + b"\6" + tags + bytes(size)


def use_frames(path):
    sender = Transmitter(Mode.preset("dvbs2-16apsk-2_3-short"), payload="bbframes")
    for _ in zip(range(8), sender.send(path.read_bytes()), strict=False):
        pass
    sender.finish()


def write_frames(path):
    receiver = Receiver(bbframes=True)
    parts = receiver.push(modulate(b"seed", SHORT)) + receiver.finish()
    path.write_bytes(bytes(3).join([parts[0].data] * 2))


def use_test_frames(path):
    """Frames as a receiver might hear them, through to the report's counts."""
    heard, data, time = log.Log(), path.read_bytes(), 0
    heard.start(Setup(1, 2, 0.2))
    known_frames.read(data)
    while len(data) >= HEARD.size and time < 2**28:
        (flags, mode_id, gap, size), data = HEARD.unpack_from(data), data[HEARD.size :]
        head, data, time = data[:size], data[size:], time + gap
        # Random bytes would never be followed by their own hash.
        segment = SimpleNamespace(data=head + hashlib.shake_128(head).digest(8))
        good, status = bool(flags & 1), STATUS | {"locked": bool(flags & 3)}
        heard.takes[-1].recent.end = 2 * (time + 10 * flags)
        fields = (good, True, status, segment if good else None, np.zeros(0, np.complex64), [], b"")
        heard.add_frame(Frame(time, 1000, mode_id, "unknown mode", *fields))
    found = report.subjects(heard, [])
    assert all(0 <= each.count.good <= each.count.sent for each in found)
    json.dumps(report.document(heard, found, "fuzz", STATUS), allow_nan=False)


def heard_test(passes):
    plan = known_frames.Plan(
        (known_frames.Entry(230, 1000), known_frames.Entry(231, 1000)), 2, passes
    )
    return b"".join(
        HEARD.pack(2 + n % 2, 230 + plan.index_of(n), 1000, 42) + plan.payload(n, 42)
        for n in range(6)
    )


def use_address(path):
    """Only the text is read. No name is looked up, and no socket is opened."""
    address = udp.parse(path.read_bytes().decode(errors="surrogateescape"))
    assert udp.parse(str(address)).port == address.port


def use_noise_sweep(path):
    with contextlib.suppress(argparse.ArgumentTypeError):
        steps = rx.noise_sweep(path.read_bytes().decode(errors="surrogateescape"))
        waterfall.threshold(waterfall.trace(steps, lambda db: waterfall.Point(db, 1, db < 9)))


def chunk(name, body, size=None):
    return struct.pack("<4sI", name, size or len(body)) + body


def writer(data):
    return lambda path: path.write_bytes(data)


# Flags, the mode id, the symbols since the last frame, and the length of the test header.
HEARD = struct.Struct(">BHHB")
STATUS = Receiver().status() | {"snr_db": 9.0, "mer_db": 8.0, "cfo_cycles_per_symbol": 0.0}
RECORDING = Recording(None, Encoding("<i2"), sample_rate=1e6, sps=2.0, rolloff=0.2)
FORM, SAMPLES = wav.header(48000, 0)[12:36], chunk(b"data", bytes(8))
WAVS = [
    wav.header(48000, 8) + bytes(8),
    chunk(b"RIFF", b"WAVE" + FORM + (chunk(b"kiwi", bytes(10)) + SAMPLES) * 2),
    chunk(b"RIFF", b"WAVE" + chunk(b"auxi", bytes(36)) + SAMPLES + FORM + chunk(b"LIST", b"x")),
    chunk(b"RF64", b"WAVE" + chunk(b"ds64", bytes(28)) + FORM + chunk(b"data", b"", 2**32 - 1)),
    struct.pack(
        "<4s12xQ4s12x4s12xQ16s4s12xQ8x", b"riff", 112, b"wave", b"fmt ", 40, FORM[8:], b"data", 32
    ),
]
NON_CONFORMING = {
    "global": {"core:datatype": "cu8", "core:trailing_bytes": 2, "core:offset": 1},
    "captures": [{"core:sample_start": at, "core:header_bytes": 4} for at in (1, 9)],
}
ARCHIVES = ("a.sigmf", "a.sigmf.gz", "a.sigmf.xz", "a.sigmf.bz2", "a.sigmf.zip")
# Each reader, and what writes its first inputs.
TARGETS = [
    (lambda path: use_code(LdpcCode.load(path)), [SMALL.save, GROUPED.save]),
    (lambda path: use_code(alist.load(path)), [functools.partial(alist.save, SMALL)]),
    (use_mode, [mode.save for mode in MODES]),
    (simulation.Results.load, [simulation.run(simulation.Trial(MODES[1]), [3], 2, workers=1).save]),
    (
        lambda path: use_recording(wav.read(io.BytesIO(path.read_bytes()))),
        [writer(content) for content in WAVS],
    ),
    (
        lambda path: use_recording(sigmf.describe(files.read_json(path), io.BytesIO(bytes(64)))),
        [
            writer(text.encode())
            for text in (sigmf.metadata_text(RECORDING), json.dumps(NON_CONFORMING))
        ],
    ),
    (opener("a.sigmf"), [creator(name) for name in ARCHIVES]),
    (opener("a.sigmf-meta"), [writer(sigmf.metadata_text(RECORDING, "a.sdriq").encode())]),
    (opener("a.sdriq"), [creator("a.sdriq")]),
    (opener("a.wav.gz"), [creator("a.wav.gz")]),
    (use_detector, [writer(np.sin(np.arange(1000) ** 2, dtype="f4").tobytes())]),
    (use_frames, [write_frames]),
    (use_test_frames, [writer(heard_test(passes)) for passes in (2, None)]),
    (use_address, [writer(text) for text in (b"udp://@:5000?a=1", b"udp://[::1%lo]:1/")]),
    (use_noise_sweep, [writer(b"-2.5:12:0.25")]),
    (opener("a.npy"), [writer(npy_file(np.ones(*kind))) for kind in [(4, "c8"), ((2, 3), ">i2")]]),
    (opener("a.dat"), [writer(b"".join(map(meta_segment, (0, 16, 8))))]),
    (use_aligner, [writer(bytes(3) + Encoding("i1").encode(modulate(b"", SHORT)[:1500]))]),
    (use_rtp, [writer(b"".join(struct.pack(">3BH20x", 12, 0x80, 33, n) for n in (1, 3, 2)))]),
]


def run_one(path, data):
    path.write_bytes(data[1:])
    try:  # noqa: SIM105
        TARGETS[sum(data[:1]) % len(TARGETS)][0](path)
    except InputError:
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
