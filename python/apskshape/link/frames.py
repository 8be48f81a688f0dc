"""What one frame of the link says, and its bytes.

It fills the data field of one baseband frame. Numbers are big-endian.

    bytes   field
    1       version
    1       flags: 1 hears, 2 is free, 4 has repeats
    4 x 4   `Names`: source, destination, offer, answer
    8       the frame's number in its session, from 1
    2 x 8   `Report`: the newest frame, and the whole bytes
    3 x 2   `Advice`: the modes' numbers, as in a physical-layer header
    2       Es/N0 in hundredths of a dB, signed; -32,768 if it is not known
    1       how many runs follow
    8 each  a run's start and end, in 4 bytes each, counted from the whole bytes
    rest    pieces: an offset in 8 bytes, a length in 2, and that many bytes of the stream
    4       CRC-32, as in zlib, of the pair's name in UTF-8 and then all the above

The stream is each packet after its length in 2 bytes.
"""

import struct
import zlib
from typing import NamedTuple

VERSION = 1
# A receiver keeps, and so reports, at most this many runs of bytes beyond the first gap.
MOST_RUNS = 16

_HEADER = struct.Struct(">BB4I3Q3HhB")
_RUN, _PIECE, _CRC = struct.Struct(">2I"), struct.Struct(">QH"), struct.Struct(">I")
_HEARS, _FREE, _REPEATS = 1, 2, 4
_NO_LEVEL = -(2**15)

PIECE_OVERHEAD_BYTES = _PIECE.size


class Span(NamedTuple):
    """Of offsets in a direction's stream of bytes."""

    start: int
    end: int


class Piece(NamedTuple):
    offset: int
    data: bytes


class Names(NamedTuple):
    """Random numbers that tell whose frame it is, or 0 for none. `pairing` explains them."""

    source: int = 0
    destination: int = 0
    offer: int = 0
    answer: int = 0
    is_free: bool = False


class Report(NamedTuple):
    """What a station has received."""

    newest_frame: int = 0
    whole_bytes: int = 0
    """It has every byte before this offset."""
    runs: tuple[Span, ...] = ()
    """And these, in order."""


class Advice(NamedTuple):
    """What a receiver asks for, and the Es/N0 that it measures."""

    modes: tuple[int, ...] = (0, 0, 0)
    """The numbers of the fastest to use with short, middle and long frames."""
    esn0_db: float | None = None


class LinkFrame(NamedTuple):
    names: Names
    number: int
    hears: bool
    """Whether its sender has heard the other station lately."""
    report: Report
    advice: Advice
    has_repeats: bool = False
    pieces: tuple[Piece, ...] = ()


def overhead_bytes(report: Report) -> int:
    """Of a frame with no pieces."""
    return _HEADER.size + _RUN.size * len(report.runs) + _CRC.size


def _crc(body: bytes, pair: bytes) -> bytes:
    """The pair's name is not sent, so another pair's frames just fail the check."""
    return _CRC.pack(zlib.crc32(body, zlib.crc32(pair)))


def pack(frame: LinkFrame, pair: bytes = b"") -> bytes:
    (modes, db), (newest, whole, runs) = frame.advice, frame.report
    flags = _HEARS * frame.hears | _FREE * frame.names.is_free | _REPEATS * frame.has_repeats
    level = _NO_LEVEL if db is None else round(100 * min(max(db, -300), 300))
    fields = (*frame.names[:4], frame.number, newest, whole, *modes, level, len(runs))
    parts = [_HEADER.pack(VERSION, flags, *fields)]
    parts += [_RUN.pack(run.start - whole, run.end - whole) for run in runs]
    parts += [_PIECE.pack(offset, len(data)) + data for offset, data in frame.pieces]
    body = b"".join(parts)
    return body + _crc(body, pair)


def _pieces(body: bytes, at: int) -> tuple[Piece, ...] | None:
    pieces = []
    while at + _PIECE.size <= len(body):
        offset, size = _PIECE.unpack_from(body, at)
        at += _PIECE.size + size
        pieces.append(Piece(offset, body[at - size : at]))
    return tuple(pieces) if at == len(body) else None


def unpack(data: bytes, pair: bytes = b"") -> LinkFrame | None:
    """None unless it is a sound frame of this version and this pair."""
    body = data[: -_CRC.size]
    if len(body) < _HEADER.size or body[0] != VERSION or data[len(body) :] != _crc(body, pair):
        return None
    _, flags, *fields = _HEADER.unpack_from(body)
    names, (number, newest, whole, *modes, level, count) = fields[:4], fields[4:]
    runs_end = _HEADER.size + count * _RUN.size
    if count > MOST_RUNS or (pieces := _pieces(body, runs_end)) is None:
        return None
    runs = _RUN.iter_unpack(body[_HEADER.size : runs_end])
    return LinkFrame(
        Names._make([*names, bool(flags & _FREE)]),
        number,
        bool(flags & _HEARS),
        Report(newest, whole, tuple(Span(whole + start, whole + end) for start, end in runs)),
        Advice(tuple(modes), None if level == _NO_LEVEL else level / 100),
        bool(flags & _REPEATS),
        pieces,
    )
