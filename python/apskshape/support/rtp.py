"""Takes a transport stream out of RTP (RFC 3550 and RFC 2250), as ffmpeg and VLC send it."""

import heapq

_VERSION, _FIXED_BYTES = 2, 12
_PACKET_BYTES, _SYNC = 188, 0x47
# RTCP may share the port (RFC 5761). Its packet types stand where RTP's marker and type do.
_CONTROL_TYPES = range(192, 224)
# A datagram may be overtaken by this many. One that is further behind is of a new stream.
_MOST_WAITING, _MOST_BEHIND = 16, 100
_MOST_SKIPPED = 3000


def payload_of(datagram: bytes) -> bytes | None:
    """None unless it is RTP around whole transport packets."""
    if len(datagram) <= _FIXED_BYTES or datagram[0] >> 6 != _VERSION:
        return None
    has_padding, has_extension = datagram[0] & 0x20, datagram[0] & 0x10
    start = _FIXED_BYTES + 4 * (datagram[0] & 0x0F)
    if has_extension:
        start += 4 + 4 * int.from_bytes(datagram[start + 2 : start + 4])
    body = datagram[start : max(0, len(datagram) - (datagram[-1] if has_padding else 0))]
    is_whole = len(body) % _PACKET_BYTES == 0 and set(body[::_PACKET_BYTES]) == {_SYNC}
    return body if is_whole else None


class Unwrapper:
    """Passes a bare stream as it is. Of RTP, it puts the datagrams in order and drops repeats."""

    def __init__(self) -> None:
        self._is_rtp: bool | None = None
        self._source = b""
        self._next = 0  # a sequence number that does not wrap
        self._waiting: list[tuple[int, bytes]] = []
        self.missing = 0

    def feed(self, datagram: bytes) -> bytes:
        """The bytes that are now in order."""
        is_control = len(datagram) > 1 and datagram[0] >> 6 == _VERSION
        is_control = is_control and datagram[1] in _CONTROL_TYPES and len(datagram) % 4 == 0
        body = payload_of(datagram)
        if self._is_rtp is None and datagram and not is_control:
            # A bare stream that is cut anywhere can look like RTP now and then, so ask only once.
            self._is_rtp = body is not None
        if self._is_rtp is False or (body is None and not is_control):
            return self.flush() + datagram
        if body is None:
            return b""
        number, source = int.from_bytes(datagram[2:4]), datagram[8:12]
        ahead, earlier = (number - self._next + 2**15) % 2**16 - 2**15, b""
        if source != self._source or not -_MOST_BEHIND <= ahead <= _MOST_SKIPPED:
            earlier = self.flush()
            self._source, self._next, ahead = source, number, 0
        heapq.heappush(self._waiting, (self._next + ahead, body))
        return earlier + self._take(_MOST_WAITING)

    def flush(self) -> bytes:
        """Gives up on those that are late."""
        return self._take(0)

    def _take(self, most_left: int) -> bytes:
        parts = []
        while self._waiting and (
            self._waiting[0][0] <= self._next or len(self._waiting) > most_left
        ):
            number, body = heapq.heappop(self._waiting)
            if number >= self._next:
                self.missing += number - self._next
                self._next = number + 1
                parts.append(body)
        return b"".join(parts)
