"""udp:// addresses, and datagrams to and from them. An address with no host is on loopback."""

import collections
import contextlib
import ipaddress
import re
import select
import socket
import struct
import threading
import time
from typing import Any, NamedTuple

from .errors import Failure, InputError

LOOPBACK = "127.0.0.1"
MAX_DATAGRAM_BYTES = 65_507
MOST_WAITING_BYTES = 16 << 20

# VLC writes an @ before an address to listen on, and ffmpeg's options follow a question mark.
_ADDRESS = re.compile(
    r"udp://@?(?:(?:\[(?P<ipv6>[\w:.%]+)\]|(?P<host>[\w.-]*)):)?(?P<port>\d{1,5})/?"
    r"(?:\?(?P<options>.*))?",
    re.ASCII | re.IGNORECASE,
)
# Linux's SO_RXQ_OVFL: each datagram comes with the count of those that the kernel has dropped.
_REPORT_DROPS = 40
# About what Python needs to hold a datagram, beside its bytes.
_OVERHEAD_BYTES = 64
_TICK_SECONDS = 0.05


class Address(NamedTuple):
    host: str
    port: int
    options: str = ""
    """Whatever followed a question mark. It has no effect."""

    def __str__(self) -> str:
        return f"udp://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"


def parse(text: str) -> Address:
    match = _ADDRESS.fullmatch(text.strip())
    if not match or not 0 < int(match["port"]) < 2**16:
        raise InputError(
            f"cannot read the address {text!r:.80}; write it like udp://:5000 or "
            "udp://HOST:5000, with a port of 1 to 65535"
        )
    host = match["ipv6"] or match["host"] or LOOPBACK
    # A resolver may give ::1 for this name, where few programs listen.
    host = LOOPBACK if host.lower() == "localhost" else host
    return Address(host, int(match["port"]), match["options"] or "")


def _open(address: Address) -> tuple[socket.socket, Any]:
    """A socket of the address's family, and the address as that socket takes it."""
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise InputError(f"cannot find the host of {address}; check its name") from None
    family, kind, _, _, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return socket.socket(family, kind), place


def _bind(link: socket.socket, place: Any) -> None:
    host = ipaddress.ip_address(place[0].partition("%")[0])
    if host.is_multicast:  # other programs may listen to a group too
        link.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    link.bind(place)
    if host.is_multicast and host.version == 4:
        link.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, host.packed + bytes(4))
    elif host.is_multicast:
        request = host.packed + struct.pack("@I", place[3])
        link.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, request)


def _listening(address: Address) -> socket.socket:
    link, place = _open(address)
    try:
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, MOST_WAITING_BYTES)
        with contextlib.suppress(OSError):
            link.setsockopt(socket.SOL_SOCKET, _REPORT_DROPS, 1)
        _bind(link, place)
    except OSError as error:
        link.close()
        raise InputError(
            f"cannot listen on {address}: {error.strerror}; give a free port, and an address "
            "of this machine"
        ) from None
    return link


class Listener:
    """Takes datagrams in a thread of its own, so that none is lost while the caller is busy.

    It ends after `stop`, or when none has come for `timeout_seconds`.
    """

    def __init__(self, address: Address, timeout_seconds: float | None = None) -> None:
        self._link = _listening(address)
        self._timeout_seconds = timeout_seconds
        self._waiting: collections.deque[bytes] = collections.deque()
        self._changed = threading.Condition()
        self._waiting_bytes = self._dropped_here = self._dropped_by_kernel = 0
        self._stopping = self._finished = self.ended = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def dropped(self) -> int:
        """Datagrams that came faster than they were taken."""
        return self._dropped_here + self._dropped_by_kernel

    def _take(self) -> None:
        data, notes, _, _ = self._link.recvmsg(2**16, socket.CMSG_SPACE(4), socket.MSG_DONTWAIT)
        for _, _, count in notes:
            (self._dropped_by_kernel,) = struct.unpack("@I", count)
        with self._changed:
            if self._waiting_bytes + len(data) > MOST_WAITING_BYTES:
                self._dropped_here += 1
                return
            self._waiting.append(data)
            self._waiting_bytes += len(data) + _OVERHEAD_BYTES
            self._changed.notify()

    def _run(self) -> None:
        heard_at, stop_by = time.monotonic(), None
        try:
            while stop_by is None or time.monotonic() < stop_by:
                # What is already in the socket still counts, but a sender may never pause.
                stop_by = stop_by or (time.monotonic() + 0.5 if self._stopping else None)
                try:
                    self._take()
                    heard_at = time.monotonic()
                except BlockingIOError:
                    limit = self._timeout_seconds
                    if stop_by or (limit and time.monotonic() - heard_at > limit):
                        return
                    select.select([self._link], [], [], _TICK_SECONDS)
        finally:
            with self._changed:
                self._finished = True
                self._changed.notify()

    def get(self, seconds: float) -> bytes | None:
        """The next datagram. None if it did not come in time, or if they have `ended`."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._finished, seconds)
            if not self._waiting:
                self.ended = self._finished
                return None
            self._waiting_bytes -= len(self._waiting[0]) + _OVERHEAD_BYTES
            return self._waiting.popleft()

    def stop(self) -> None:
        """What has come can still be taken. A signal handler may call this."""
        self._stopping = True

    def close(self) -> None:
        self.stop()
        self._thread.join()
        self._link.close()


class Sender:
    """Sends whether or not anything listens, so that a player may start late."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self._link, self._place = _open(address)

    def send(self, datagram: bytes) -> None:
        try:
            self._link.sendto(datagram, self._place)
        except OSError as error:
            raise Failure(f"cannot send to {self._address}: {error.strerror}") from None

    def close(self) -> None:
        self._link.close()


class Exchange:
    """Takes datagrams at an address, and sends from it: to `target`, or else the latest sender."""

    def __init__(self, address: Address, target: Address | None = None) -> None:
        self._is_fixed, self._place = target is not None, None
        if target:
            unused, self._place = _open(target)
            unused.close()
        self._link = _listening(address)
        own = self._link.getsockname()
        if self._place and (self._place == own or len(self._place) != len(own)):
            self.close()
            raise InputError(
                f"cannot send from {address} to {target}; give two different ports, and either "
                "IPv4 or IPv6 for both"
            )

    def read(self, seconds: float) -> bytes | None:
        """The next datagram, or None if none came in time."""
        select.select([self._link], [], [], seconds)
        try:
            datagram, sender = self._link.recvfrom(2**16, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return None
        self._place = self._place if self._is_fixed else sender
        return datagram

    def write(self, datagram: bytes) -> bool:
        """False if it cannot be sent, or if there is no one to send it to yet."""
        with contextlib.suppress(OSError):
            if self._place:
                self._link.sendto(datagram, socket.MSG_DONTWAIT, self._place)
                return True
        return False

    def close(self) -> None:
        self._link.close()
