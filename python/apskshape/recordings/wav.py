"""Two-channel WAV files. Python's own reader refuses floats, and SciPy's a file that was cut."""

import struct
from typing import BinaryIO

from ..support.errors import InputError
from .samples import Encoding, Recording

ENCODING = Encoding("<i2")
MAX_BYTES = 2**32 - 64

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_PCM, 8): "u1",
    (_PCM, 16): "<i2",
    (_PCM, 32): "<i4",
    (_FLOAT, 32): "<f4",
    (_FLOAT, 64): "<f8",
}
_MOST_BYTES_BEFORE_DATA = 1 << 24


def _read_format(chunk: bytes) -> tuple[Encoding, float]:
    kind, channels, rate, _, _, bits, _, subkind = struct.unpack("<HHIIHH8sH", chunk[:26].ljust(26))
    if channels != 2:
        raise InputError(f"this WAV file has {channels} channel(s); record I and Q as two")
    dtype = _TYPES.get((subkind if kind == _EXTENSIBLE else kind, bits))
    if dtype is None:
        raise InputError(
            f"{bits}-bit WAV of type {kind} is not read; convert it to 16-bit or float"
        )
    return Encoding(dtype), float(rate)


def read(file: BinaryIO) -> Recording:
    start = file.read(12)
    if start[:4] not in (b"RIFF", b"RF64") or start[8:] != b"WAVE":
        raise InputError("this is not a WAV file; name its real format with --format")
    found, passed = None, 0
    while len(head := file.read(8)) == 8:
        name, size = struct.unpack("<4sI", head)
        if name == b"data" and found:
            # A recorder that was interrupted, or wrote to a pipe, leaves no true size.
            return Recording(
                file, found[0], size if 0 < size < 0x7FFFF000 else None, found[1] or None
            )
        if (passed := passed + 8 + size) > _MOST_BYTES_BEFORE_DATA:
            break
        chunk = file.read(size + size % 2)
        if name == b"fmt ":
            found = _read_format(chunk)
    raise InputError("this WAV file's header is damaged or cut short; record it again")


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
