"""Two-channel WAV files. Python's own reader refuses floats, and SciPy's a file that was cut."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from ..support import files
from ..support.errors import InputError
from . import riff
from .samples import Encoding, Recording
from .source import Source, samples_of

ENCODING = Encoding("<i2")
MAX_BYTES = 2**32 - 64

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
# By the format's tag and the bytes in each of I and Q.
_TYPES = {
    (_PCM, 1): "u1",
    (_PCM, 2): "i2",
    (_PCM, 3): "i3",
    (_PCM, 4): "i4",
    (_FLOAT, 4): "f4",
    (_FLOAT, 8): "f8",
}
_MOST_CHUNKS_BEFORE_DATA = 4096


def _read_format(chunk: bytes, order: str) -> tuple[Encoding, float]:
    if len(chunk) < 16:
        raise InputError("this WAV file's header is damaged or cut short; record it again")
    kind, channels, rate, _, frame_bytes, bits, subkind = struct.unpack(
        f"{order}HHIIHH8xI", chunk[:28].ljust(28, b"\0")
    )
    if channels != 2:
        raise InputError(
            f"this WAV file has {channels} channel(s); record I and Q as two"
            + (", with the receiver in its IQ or baseband mode, not as audio" * (channels == 1))
        )
    if kind == _EXTENSIBLE:
        kind = subkind & 0xFFFF or subkind >> 16
    width = -(-bits // 8)
    if width == 3 and frame_bytes == 8:  # 24 bits, each in four bytes
        width = 4
    if (kind, width) not in _TYPES:
        raise InputError(
            f"{bits}-bit WAV of type {kind} is not read; convert it to 16-bit or float"
        )
    return Encoding((order if width > 1 else "") + _TYPES[kind, width]), float(rate)


def _read_frequency(auxi: bytes) -> float | None:
    """SDR Console writes XML. The others write two times of 16 bytes, and then the frequency."""
    text = auxi.replace(b"\0", b"")
    if b"<?xml" in text[:8] or b"<SDR" in text[:8]:
        match = re.search(rb'RadioCenterFreq="(\d{1,15})', text)
        return float(match[1]) if match else None
    return float(int.from_bytes(auxi[32:36], "little")) or None


@dataclass(frozen=True)
class _Header:
    encoding: Encoding
    sample_rate: float
    frequency_hz: float | None
    runs: Iterator[float]


def _read_header(source: Source) -> _Header:
    """Leaves the source at the first sample."""
    chunks = riff.Chunks(source)
    form, frequency_hz, data = None, None, None
    for _ in range(_MOST_CHUNKS_BEFORE_DATA):
        if (chunk := chunks.next()) is None:
            break
        name, size = chunk
        if name == b"data":
            data = source.position, size
            if not form and source.length is None:
                raise InputError(
                    "this WAV file gives no format before its samples; read it from a plain file"
                )
        elif size > riff.MOST_CHUNK_BYTES:
            break
        elif name == b"fmt ":
            form = _read_format(source.peek(min(size, 40)), chunks.order)
        elif name == b"auxi":
            frequency_hz = _read_frequency(source.peek(min(size, 1 << 16)))
        if form and data:
            if name != b"data":
                source.seek(data[0])
            return _Header(*form, frequency_hz, chunks.runs(data[1]))
        source.skip(size)
    raise InputError("this WAV file's header is damaged or cut short; record it again")


def _runs(source: Source, first: _Header) -> Iterator[float]:
    """Recorders split a long recording into files, which `cat` joins with their headers."""
    yield from first.runs
    while riff.is_wave(source):
        with files.blaming(source.name):
            later = _read_header(source)
            if (later.encoding, later.sample_rate) != (first.encoding, first.sample_rate):
                raise InputError(
                    "it joins WAV files of different formats or rates; give them one at a time"
                )
        yield from later.runs


def describe(source: Source) -> Recording:
    found = _read_header(source)
    return Recording(
        samples_of(source, _runs(source, found)),
        found.encoding,
        sample_rate=found.sample_rate or None,
        frequency_hz=found.frequency_hz,
    )


def read(file: BinaryIO) -> Recording:
    return describe(Source.of(file, "the WAV file"))


def header(sample_rate: float, data_bytes: int) -> bytes:
    if not 1 <= sample_rate < 2**30:
        raise InputError(f"WAV cannot hold a sample rate of {sample_rate:g}; use SigMF")
    if data_bytes > MAX_BYTES:
        raise InputError("a WAV file cannot hold over 4 GiB; use SigMF or a raw format")
    rate = round(sample_rate)
    form = struct.pack("<4sIHHIIHH", b"fmt ", 16, _PCM, 2, rate, 4 * rate, 4, 16)
    return (
        struct.pack("<4sI4s", b"RIFF", 36 + data_bytes, b"WAVE")
        + form
        + struct.pack("<4sI", b"data", data_bytes)
    )
