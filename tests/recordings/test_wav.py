import contextlib
import io
import os
import struct
import wave

import numpy as np
import pytest
import scipy.io.wavfile
from gnuradio import blocks, gr
from hypothesis import given
from hypothesis import strategies as st
from recordings.reading import BYTES, PARTS, drain, parts_of, pipe_of, read_one

from apskshape.recordings import formats, wav
from apskshape.support.errors import InputError

UNKNOWN = 2**32 - 1
GUID_REST = bytes.fromhex("f3acd3118cd100c04f8edb8a")


def chunk(name, body, size=None, order="<", pad=True):
    head = struct.pack(f"{order}4sI", name, len(body) if size is None else size)
    return head + body + bytes(len(body) % 2 * pad)


def fmt(bits=16, kind=1, channels=2, rate=48000, order="<", width=None, rest=b""):
    frame = channels * (width or bits // 8)
    fields = struct.pack(f"{order}HHIIHH", kind, channels, rate, rate * frame, frame, bits)
    return chunk(b"fmt ", fields + rest, order=order)


def extensible(bits, kind, valid_bits):
    guid = struct.pack("<I", kind) + bytes.fromhex("00001000800000aa00389b71")
    return fmt(bits, 0xFFFE, rest=struct.pack("<HHI", 22, valid_bits, 3) + guid)


def riff(*chunks, magic=b"RIFF", size=None, order="<"):
    return chunk(magic, b"WAVE" + b"".join(chunks), size, order, pad=False)


def rf64(*after, magic=b"RF64", finished=True):
    size = len(BYTES) * finished
    rest = fmt() + chunk(b"data", BYTES, UNKNOWN) + b"".join(after)
    sizes = chunk(b"ds64", struct.pack("<QQQI", size and 40 + len(rest), size, size // 4, 0))
    return riff(sizes, rest, magic=magic, size=UNKNOWN)


def wave64(*chunks):
    body = b"wave" + GUID_REST
    for name, content in chunks:
        body += name + GUID_REST + struct.pack("<Q", 24 + len(content)) + content
        body += bytes(-len(content) % 8)
    start = b"riff" + bytes.fromhex("2e91cf11a5d628db04c10000")
    return start + struct.pack("<Q", 24 + len(body)) + body


DATA, LIST = chunk(b"data", BYTES), chunk(b"LIST", b"INFOISFT\5\0\0\0sdr!\0")
KIWI = [
    chunk(b"kiwi", bytes(10)) + chunk(b"data", BYTES[at : at + 2048])
    for at in range(0, len(BYTES), 2048)
]
LAYOUTS = {
    "chunks on both sides": riff(chunk(b"JUNK", bytes(27)), fmt(), LIST, DATA, LIST, LIST),
    "an unknown chunk after": riff(fmt(), DATA, chunk(b"sdrx", b"private")),
    "odd chunks with no padding": riff(fmt(), chunk(b"LIST", b"odd", pad=False), DATA),
    "bytes after the last chunk": riff(fmt(), DATA, LIST) + b"TAG" + bytes(125),
    "fmt of 18 bytes": riff(fmt(rest=bytes(2)), chunk(b"fact", bytes(4)), DATA),
    "sizes of zero": riff(fmt(), chunk(b"data", BYTES, 0), size=0),
    "the sizes of an empty file": riff(fmt(), chunk(b"data", BYTES, 0), size=36),
    "sizes from a while ago": riff(fmt(), chunk(b"data", BYTES, 56), size=92),
    "the largest sizes": riff(fmt(), chunk(b"data", BYTES, UNKNOWN), size=UNKNOWN),
    "the largest signed sizes": riff(fmt(), chunk(b"data", BYTES, 2**31 - 1), size=2**31 - 1),
    "RF64": rf64(LIST),
    "BW64": rf64(chunk(b"chna", bytes(44)), magic=b"BW64"),
    "unfinished RF64": rf64(finished=False),
    "Wave64": wave64((b"fmt ", fmt()[8:]), (b"junk", b"odd"), (b"data", BYTES), (b"levl", b"x")),
    "KiwiSDR": riff(fmt(), *KIWI),
    "unfinished KiwiSDR": riff(fmt(), *KIWI, size=92),
    "joined by cat": riff(fmt(), chunk(b"data", BYTES[:400]), LIST)
    + riff(fmt(), chunk(b"data", BYTES[400:800]))
    + riff(fmt(), chunk(b"data", BYTES[800:])),
}


def read(content, count=1000):
    return drain(wav.read(io.BytesIO(content)), count)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_exactly_its_samples_from_a_file_or_a_pipe(tmp_path, layout):
    (tmp_path / "a.bin").write_bytes(LAYOUTS[layout])
    with pipe_of(LAYOUTS[layout]) as pipe:
        for path in (tmp_path / "a.bin", pipe):
            recording, data = read_one(path)
            assert data == BYTES
            assert (recording.encoding.dtype, recording.sample_rate) == ("<i2", 48000)
            assert recording.format_known


@pytest.mark.parametrize("size", [0, 400, UNKNOWN])
def test_the_chunks_that_end_a_file_are_found_when_the_size_is_wrong(size):
    assert read(riff(fmt(), chunk(b"data", BYTES, size), LIST, chunk(b"auxi", bytes(68)))) == BYTES


def test_the_format_may_follow_the_samples_in_a_file():
    assert read(riff(DATA, fmt())) == BYTES
    with pipe_of(riff(DATA, fmt())) as pipe, pytest.raises(InputError, match="plain file"):
        read_one(pipe)


def test_python_writes_24_bits(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, 3, 96000, 0, "NONE", ""))
        file.writeframes(
            b"".join((int(x) * 256).to_bytes(3, "little", signed=True) for x in PARTS.flat)
        )
    np.testing.assert_allclose(parts_of(tmp_path / "a.wav"), PARTS / 2**15, atol=1e-6)


@pytest.mark.parametrize("container", ["FORMAT_WAV", "FORMAT_RF64"])
@pytest.mark.parametrize("kind", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_libsndfile_writes_them(tmp_path, container, kind):
    path, graph = str(tmp_path / "a.wav"), gr.top_block()
    form = getattr(blocks, container), getattr(blocks, f"FORMAT_{kind}")
    sink = blocks.wavfile_sink(path, 2, 48000, *form)
    for channel in range(2):
        graph.connect(blocks.vector_source_f(PARTS[:, channel] / 2**15), (sink, channel))
    graph.run()
    sink.close()
    np.testing.assert_allclose(parts_of(path), PARTS / 2**15, atol=0.02 if "8" in kind else 1e-4)


@pytest.mark.parametrize(
    ("form", "order"),
    [
        (fmt(16, order=">"), ">"),
        (fmt(24, order=">"), ">"),
        (extensible(24, 1, 24), "<"),
        (extensible(32, 1, 24), "<"),
        (fmt(12, width=2), "<"),
        (fmt(24, width=4), "<"),
    ],
)
def test_scipy_reads_the_same_values(tmp_path, form, order):
    magic = b"RIFX" if order == ">" else b"RIFF"
    path = tmp_path / "a.wav"
    path.write_bytes(
        riff(form, chunk(b"data", BYTES[:4800], order=order), magic=magic, order=order)
    )
    expected = scipy.io.wavfile.read(path)[1]
    np.testing.assert_allclose(parts_of(path), expected / np.iinfo(expected.dtype).max, atol=1e-6)


class Padded(io.RawIOBase):
    """Two pieces with zeros between them. Even a sparse file takes seconds to read."""

    ZEROS = bytes(1 << 24)

    def __init__(self, start, zeros, end):
        self._start, self._zeros, self._end = io.BytesIO(start), zeros, io.BytesIO(end)

    def read(self, count):
        if data := self._start.read(count):
            return data
        data = self.ZEROS[: min(count, self._zeros)]
        self._zeros -= len(data)
        return data or self._end.read(count)


@pytest.mark.parametrize(("bits", "wraps"), [(16, 1), (24, 1), (16, 3)])
def test_a_size_that_wrapped_at_4_gib(bits, wraps):
    """With 24 bits, the stated size ends within a sample."""
    size = (wraps * 2**32 + 6000) // 12 * 12
    start = riff(fmt(bits), chunk(b"data", b"", size % 2**32), size=(size + 48) % 2**32)
    recording = wav.read(Padded(start, size - len(BYTES), BYTES + chunk(b"sdrx", b"note")))
    total, last = 0, b""
    while piece := recording.file.read(1 << 24):
        total, last = total + len(piece), piece
    assert (total, last) == (size, BYTES)


@pytest.mark.parametrize(
    "auxi",
    [
        bytes(32) + struct.pack("<I", 145_800_000) + bytes(128),
        '<?xml version="1.0"?><Definition RadioCenterFreq="145800000"/>'.encode("utf-16"),
    ],
)
def test_auxi_gives_the_frequency(auxi):
    recording = wav.read(io.BytesIO(riff(fmt(), chunk(b"auxi", auxi), DATA)))
    assert (recording.frequency_hz, drain(recording)) == (145.8e6, BYTES)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "not a WAV"),
        (b"RIFF\0\0\0\0AVI ", "not a WAV"),
        (riff(fmt(channels=1), DATA), "IQ or baseband mode"),
        (riff(fmt(channels=4), DATA), "4 channel"),
        (riff(fmt(4, 17), DATA), "convert it"),
        (riff(fmt()), "cut short"),
        (riff(chunk(b"fmt ", b"\1\0"), DATA), "damaged"),
        (riff(chunk(b"JUNK", b"", UNKNOWN), fmt(), DATA), "damaged"),
        (riff(fmt(), DATA) + riff(fmt(rate=8000), DATA), "one at a time"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_named(content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)


@pytest.mark.parametrize(("start", "first"), [(riff(fmt(), DATA)[:48], BYTES[:4]), (b"ab", b"ab")])
def test_a_pipe_gives_what_has_come_without_waiting(start, first):
    out, into = os.pipe()
    os.write(into, start)
    with formats.open_recording(f"/dev/fd/{out}") as recording:
        got = recording.file.read(1000)
        while len(got) < len(first):
            got += recording.file.read(1000)
    assert got == first
    os.close(out)
    os.close(into)


@given(st.sampled_from(list(LAYOUTS)), st.integers(0, 5000), st.integers(1, 3000))
def test_a_cut_file_gives_the_samples_before_the_cut(layout, cut, count):
    content = LAYOUTS[layout]
    try:
        data = read(content[:cut], count)
    except InputError:
        assert cut < 130 or layout == "joined by cat"
    else:
        assert BYTES.startswith(data)
        assert len(data) >= min(cut - 200, len(BYTES))


@given(
    st.sampled_from(list(LAYOUTS)), st.lists(st.tuples(st.integers(0, 130), st.binary(max_size=8)))
)
def test_a_damaged_header_is_read_or_refused(layout, changes):
    content = bytearray(LAYOUTS[layout])
    for at, new in changes[:3]:
        content[at : at + len(new)] = new
    with contextlib.suppress(InputError):
        assert len(read(bytes(content))) <= len(content)
