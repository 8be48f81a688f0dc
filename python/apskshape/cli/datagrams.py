"""What `rx --out udp://...` makes of the received segments."""

from typing import Any

from ..support import udp
from . import signal_options

# Seven transport packets, as players expect. It is the most that fits an Ethernet frame.
_STREAM_BYTES = 7 * 188


class Forwarder:
    """Each PDU and each baseband frame is a datagram. Streams are cut into short ones."""

    def __init__(self, text: str) -> None:
        self._sender = udp.Sender(signal_options.udp_address(text))
        self.too_long = 0

    def add(self, segment: Any) -> None:
        data = segment.data
        if segment.kind == "pdus":
            datagrams = segment.pdus
        elif segment.kind == "bbframes":
            datagrams = [data]
        else:
            datagrams = [data[at : at + _STREAM_BYTES] for at in range(0, len(data), _STREAM_BYTES)]
        for datagram in datagrams:
            if len(datagram) > udp.MAX_DATAGRAM_BYTES:
                self.too_long += 1
            else:
                self._sender.send(datagram)

    def losses(self) -> list[str]:
        words = f"left out {self.too_long} PDUs of over {udp.MAX_DATAGRAM_BYTES:,} bytes"
        return [f"{words}, which no datagram holds"] * bool(self.too_long)

    def close(self) -> None:
        self._sender.close()
