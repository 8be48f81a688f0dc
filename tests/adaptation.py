"""A plain mode adapter, after ETSI EN 302 307-1, 5.1 and annex D. It shares no code with ours."""

import numpy as np
from air import crc8

NULL_PACKET = bytes([0x47, 0x1F, 0xFF, 0x10]) + b"\xff" * 184
TRANSPORT, CONTINUOUS, PACKETIZED = 3, 1, 0


def _crc(data):
    return bytes([crc8(np.frombuffer(data, np.uint8))])


def frame(field, kind=CONTINUOUS, stream=None, flags=0, packet_bytes=0, sync=0, start_bits=0):
    """A header and its data field. `flags` are the low four bits of MATYPE-1."""
    matype = [kind << 6 | (stream is None) << 5 | flags, stream or 0]
    lengths = (8 * packet_bytes).to_bytes(2) + (8 * len(field)).to_bytes(2)
    header = bytes(matype) + lengths + bytes([sync]) + start_bits.to_bytes(2)
    return header + _crc(header) + field


def transport_frames(packets, field_bytes, stream=None, issy_bytes=0, delete_nulls=False):
    """The frames of a list of packets. With `delete_nulls`, end it on one that is not null."""
    units, deleted, crc = [], 0, b"\0"
    for count, packet in enumerate(packets):
        if delete_nulls and packet == NULL_PACKET and deleted < 255:
            deleted += 1
            continue
        stamp = {0: b"", 2: (count * 77 % 2**15).to_bytes(2), 3: (2**23 + count * 77).to_bytes(3)}
        body = packet[1:] + stamp[issy_bytes] + bytes([deleted]) * delete_nulls
        units.append(crc + body)
        deleted, crc = 0, _crc(body)
    size, data = len(units[0]), b"".join(units)
    flags, frames = bool(issy_bytes) << 3 | delete_nulls << 2, []
    for at in range(0, len(data), field_bytes):
        field, start = data[at : at + field_bytes], -at % size
        start_bits = 8 * start if start < len(field) else 0xFFFF
        frames.append(frame(field, TRANSPORT, stream, flags, size, 0x47, start_bits))
    return frames
