"""What GNU Radio's File Meta Sink writes: segments of samples, each with a header.

A header is two serialised PMT dictionaries: the fixed entries, and then the stream's tags. The
headers stand before their segments, or all together in NAME.hdr. GNU Radio's own parser is not
used, as reading a recording must work without it.
"""

import math
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..support.errors import InputError
from .samples import Encoding, Recording
from .source import Source, samples_of

DETACHED = ".hdr"
FIXED_BYTES = 149
MOST_HEADER_BYTES = 16 << 20

# The tags of gnuradio/pmt's serial format.
_TRUE, _FALSE, _SYMBOL, _NIL, _PAIR, _DICT, _TUPLE = 0, 1, 2, 6, 7, 9, 12
_NUMBERS = {3: ">i", 4: ">d", 11: ">Q", 13: ">q"}
_FIXED_KEYS = {"version", "rx_rate", "rx_time", "size", "type", "cplx", "strt", "bytes"}
# By gr_file_types. A long's size depends on the machine, so it comes from the item's size.
_PARTS = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i4", 4: "<i8", 5: "<f4", 6: "<f8"}
_LONG = 3


class _Header(NamedTuple):
    encoding: Encoding
    sample_rate: float | None
    frequency_hz: float | None
    data_bytes: int


def _value(data: bytes, at: int, depth: int = 0) -> tuple[Any, int]:
    """One of the simple kinds, and the place after it."""
    tag, at = data[at], at + 1
    if tag in (_TRUE, _FALSE):
        return tag == _TRUE, at
    if tag in _NUMBERS:
        return struct.unpack_from(_NUMBERS[tag], data, at)[0], at + struct.calcsize(_NUMBERS[tag])
    if tag == _SYMBOL:
        end = at + 2 + int.from_bytes(data[at : at + 2])
        return data[at + 2 : end].decode(errors="replace"), end
    if tag != _TUPLE or depth > 1:
        raise IndexError(tag)
    count, at = int.from_bytes(data[at : at + 4]), at + 4
    for _ in range(count):
        _, at = _value(data, at, depth + 1)
    return None, at


def _entries(data: bytes) -> dict[str, Any]:
    """Of a dictionary, up to any entry of a kind that says nothing of the samples."""
    entries, at = dict[str, Any](), 0
    try:
        while data[at] in (_DICT, _PAIR) and data[at + 1] == _PAIR and len(entries) < 1000:
            key, at = _value(data, at + 2)
            entries[str(key)], at = _value(data, at)
    except (IndexError, struct.error):
        pass
    return entries


def starts_with_header(source: Source) -> bool:
    could_be = any(source.starts_with(bytes([tag, _PAIR, _SYMBOL])) for tag in (_DICT, _PAIR))
    return could_be and _entries(source.peek(FIXED_BYTES)).keys() >= _FIXED_KEYS


def _positive(value: Any) -> float | None:
    return float(value) if type(value) in (int, float) and 0 < value < math.inf else None


def _encoding(fixed: dict[str, Any]) -> Encoding:
    if fixed["type"] not in _PARTS:
        raise InputError(
            f"its header gives the unknown type {fixed['type']!r:.20}; record it again"
        )
    part = "<i8" if (fixed["type"], fixed["size"]) == (_LONG, 16) else _PARTS[fixed["type"]]
    # Interleaved shorts and bytes are real items to GNU Radio.
    if (
        not fixed["cplx"]
        and Encoding(part).is_float
        and fixed["size"] < Encoding(part).sample_bytes
    ):
        raise InputError("it holds real samples, with no Q; record the complex stream")
    return Encoding(part)


def _read_header(source: Source) -> _Header | None:
    """None at the end, also where that cuts a header short."""
    place, start = source.position, source.take(FIXED_BYTES)
    if len(start) < FIXED_BYTES:
        return None
    fixed = _entries(start)
    counts = [fixed.get(key) for key in ("strt", "bytes", "size", "type")]
    if (
        not fixed.keys() >= _FIXED_KEYS
        or not all(type(count) is int and count >= 0 for count in counts)
        or not FIXED_BYTES <= fixed["strt"] <= MOST_HEADER_BYTES
    ):
        raise InputError(
            f"the File Meta Sink's header at byte {place:,} is damaged; copy the file again"
        )
    tags, encoding = _entries(source.take(fixed["strt"] - FIXED_BYTES)), _encoding(fixed)
    rate = _positive(fixed["rx_rate"])
    if rate and fixed["size"] and fixed["size"] < encoding.sample_bytes:
        rate /= 2  # I and Q are an item each
    # The block's rate is 1 where nobody has set it.
    rate = rate if fixed["rx_rate"] != 1 else None
    return _Header(encoding, rate, _positive(tags.get("rx_freq")), fixed["bytes"])


def _segments(source: Source, first: _Header) -> Iterator[float]:
    header: _Header | None = first
    while header:
        if (header.encoding, header.sample_rate) != (first.encoding, first.sample_rate):
            raise InputError(
                f"{source.name} changes its type or its sample rate at byte {source.position:,}; "
                "split it there"
            )
        # A flowgraph that was killed never filled in its last segment's length.
        is_open = not header.data_bytes and not starts_with_header(source)
        yield math.inf if is_open else header.data_bytes
        header = None if is_open else _read_header(source)


def describe(source: Source, headers: Source | None = None) -> Recording:
    """`headers` is NAME.hdr, if they are detached."""
    if not (first := _read_header(headers or source)):
        raise InputError("its File Meta Sink header is cut short; copy the file again")
    # Tags on the first sample, such as a radio's true rate, may follow an empty segment.
    while not first.data_bytes and starts_with_header(headers or source):
        first = _read_header(headers or source) or first
    return Recording(
        samples_of(source) if headers else samples_of(source, _segments(source, first)),
        first.encoding,
        sample_rate=first.sample_rate,
        frequency_hz=first.frequency_hz,
    )
