"""SDRangel's own recordings: a header of 32 bytes, and then integers."""

import struct
import time
import zlib

from ..support.errors import InputError
from .samples import Encoding, Recording
from .source import Source, samples_of

ENCODING = Encoding("<i2")

# The sample rate, the frequency, the start in milliseconds and the bits. A CRC-32 follows.
_FIELDS = struct.Struct("<IQQI4x")
_ENCODINGS = {16: ENCODING, 24: Encoding("<i4")}


def _with_crc(fields: bytes) -> bytes:
    return fields + struct.pack("<I", zlib.crc32(fields))


def describe(source: Source) -> Recording:
    start = source.take(_FIELDS.size + 4)
    rate, frequency_hz, _, bits = _FIELDS.unpack_from(start.ljust(_FIELDS.size))
    if start != _with_crc(start[: _FIELDS.size]) or bits not in _ENCODINGS:
        raise InputError(
            "its SDRangel header is damaged or too old; read it as raw samples, with --format cs16 "
            "or, for 24 bits, --format cs32"
        )
    return Recording(
        samples_of(source),
        _ENCODINGS[bits],
        sample_rate=float(rate) or None,
        frequency_hz=float(frequency_hz) or None,
    )


def header(sample_rate: float, frequency_hz: float) -> bytes:
    if not (1 <= sample_rate <= 2**32 - 1 and 0 <= frequency_hz < 2**63):
        raise InputError("an .sdriq file cannot hold this sample rate or frequency; use SigMF")
    now_ms = round(1000 * time.time())
    return _with_crc(_FIELDS.pack(round(sample_rate), round(frequency_hz), now_ms, 16))
