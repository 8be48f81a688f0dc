"""Files and pipes of baseband frames (ETSI EN 302 307-1, 5.1.6), which other DVB-S2 tools use."""

import re
import struct
from collections.abc import Iterator

from .. import _native
from ..support.errors import InputError

HEADER_BYTES = 10
# A header that announces data has a DFL above 0, in its fifth and sixth bytes.
_MOST_LEADING_ZEROS = 5

# MATYPE-1, and how a long data field is marked: see docs/waveform.md.
_GENERIC = 0b01100010
_MOST_BYTES_IN_BITS, _COUNTS_BYTES = 8191, 0x80

_UDP_PORT = 2000
_RAW_IP_LINK = 101


def _leading_zeros(data: bytearray) -> int:
    found = re.search(b"[^\0]", data)
    return found.start() if found else len(data)


def frame_bytes(header: bytes | bytearray) -> int | None:
    """Of a header and the data field that it announces. None if its CRC fails."""
    bits = _native.data_bits(bytes(header[:HEADER_BYTES]))
    return None if bits is None else HEADER_BYTES + -(-bits // 8)


def generic_frame(data: bytes, sync: int) -> bytes:
    """A frame of one continuous generic stream whose mode may change, with this SYNC byte."""
    is_long = len(data) > _MOST_BYTES_IN_BITS
    header = struct.pack(">BxxxHBH", _GENERIC, len(data) * (1 if is_long else 8), sync, 0xFFFF)
    return header + bytes([_native.crc8(header) ^ (_COUNTS_BYTES if is_long else 0)]) + data


class Splitter:
    """Cuts a stream into frames, each a header and its data field. Zeros may pad them."""

    def __init__(self) -> None:
        self._bytes = bytearray()
        self._offset = 0
        self._last_zeros = 0

    def _drop(self, count: int) -> None:
        del self._bytes[:count]
        self._offset += count

    def _header_start(self) -> int | None:
        """None if that takes more bytes. A header may itself begin with zeros."""
        self._drop(max(0, _leading_zeros(self._bytes) - _MOST_LEADING_ZEROS))
        zeros = _leading_zeros(self._bytes)
        if zeros == len(self._bytes):
            return None
        # One place in 256 passes the CRC by chance, so first try a header like the last.
        for own in sorted(range(zeros + 1), key=lambda count: count != self._last_zeros):
            header = bytes(self._bytes[zeros - own : zeros - own + HEADER_BYTES])
            if len(header) < HEADER_BYTES:
                return None
            if frame_bytes(header):
                self._last_zeros = own
                return zeros - own
        raise InputError(
            f"there is no baseband header at byte {self._offset + zeros:,}; give frames that are "
            "not scrambled, back to back, with no padding but zeros"
        )

    def feed(self, data: bytes) -> Iterator[bytes]:
        """The frames that `data` completes."""
        self._bytes += data
        while (start := self._header_start()) is not None:
            end = start + (frame_bytes(self._bytes[start : start + HEADER_BYTES]) or 0)
            if end > len(self._bytes):
                return
            frame = bytes(self._bytes[start:end])
            self._drop(end)
            yield frame

    def finish(self) -> None:
        """Refuses a last frame that is cut short. What is fed next starts afresh."""
        rest, start = self._bytes, self._offset + _leading_zeros(self._bytes)
        self._bytes, self._offset = bytearray(), 0
        if any(rest):
            raise InputError(
                f"the input ends inside the baseband frame at byte {start:,}; give whole frames"
            )


class Capture:
    """Wraps frames as a pcap file of UDP datagrams, in which Wireshark looks for them."""

    def __init__(self) -> None:
        self._frames = 0

    def wrap(self, frame: bytes) -> bytes:
        """The next part of the file. The frames are stamped a microsecond apart."""
        loopback, size = bytes([127, 0, 0, 1]), 28 + len(frame)
        ip = bytearray(struct.pack(">BxH4xBB2x4s4s", 0x45, size, 64, 17, loopback, loopback))
        ip[10:12] = (-sum(struct.unpack(">10H", ip)) % 0xFFFF).to_bytes(2)
        udp = struct.pack(">3H2x", _UDP_PORT, _UDP_PORT, 8 + len(frame))
        start = struct.pack("<I2H8x2I", 0xA1B2C3D4, 2, 4, 0xFFFF, _RAW_IP_LINK)
        record = struct.pack("<4I", *divmod(self._frames, 10**6), size, size)
        self._frames += 1
        return start * (self._frames == 1) + record + ip + udp + frame
