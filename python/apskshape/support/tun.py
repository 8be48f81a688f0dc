"""A TUN device: a network interface of Linux whose IP packets this program carries."""

import errno
import fcntl
import ipaddress
import os
import re
import select
import socket
import struct

from .errors import Failure, InputError

Interface = ipaddress.IPv4Interface | ipaddress.IPv6Interface

# From linux/if_tun.h, linux/sockios.h and linux/if.h.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI, _IFF_UP = 0x400454CA, 0x1, 0x1000, 0x1
_GET_FLAGS, _SET_FLAGS, _SET_ADDRESS, _SET_NETMASK = 0x8913, 0x8914, 0x8916, 0x891C
_FLAGS_REQUEST, _ADDRESS_REQUEST = struct.Struct("16sH22x"), struct.Struct("16sH2x4s16x")
_IPV6_REQUEST = struct.Struct("16sIi")
_MOST_PACKET_BYTES = 65535


def parse_address(text: str) -> Interface:
    try:
        address = ipaddress.ip_interface(text.strip())
    except ValueError:
        address = None
    if address is None or address.network.num_addresses < 2:
        raise InputError(
            f"cannot use the address {text!r:.60}; give it with a prefix that takes in the far "
            "station's too, like 10.73.0.1/24"
        )
    return address


class Tun:
    """It makes the interface, which then goes with `close`, or joins one that was made for it."""

    def __init__(self, name: str, address: Interface | None = None) -> None:
        if not re.fullmatch(r"\w[\w.-]{0,14}", name, re.ASCII):
            raise InputError(f"the interface is {name!r:.40}; use up to 15 letters, like apsk0")
        self._name, self._fd = name, -1
        try:
            self._fd = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            flags = _IFF_TUN | _IFF_NO_PI
            fcntl.ioctl(self._fd, _TUNSETIFF, _FLAGS_REQUEST.pack(name.encode(), flags))
            self._bring_up()
            if address:
                self._set_address(address)
        except OSError as error:
            self.close()
            is_taken = error.errno in (errno.EBUSY, errno.EINVAL)
            fix = "choose a name that is free" if is_taken else "run as root, or use --udp"
            raise InputError(
                f"cannot set up the TUN device {name}: {error.strerror}; {fix}"
            ) from None

    def _bring_up(self) -> None:
        name = self._name.encode()
        with socket.socket(type=socket.SOCK_DGRAM) as control:
            answer = fcntl.ioctl(control, _GET_FLAGS, _FLAGS_REQUEST.pack(name, 0))
            if not (flags := _FLAGS_REQUEST.unpack(answer)[1]) & _IFF_UP:
                fcntl.ioctl(control, _SET_FLAGS, _FLAGS_REQUEST.pack(name, flags | _IFF_UP))

    def _set_address(self, address: Interface) -> None:
        if address.version == 4:
            family = socket.AF_INET
            requests = [
                (code, _ADDRESS_REQUEST.pack(self._name.encode(), family, value.packed))
                for code, value in ((_SET_ADDRESS, address.ip), (_SET_NETMASK, address.netmask))
            ]
        else:
            family, index = socket.AF_INET6, socket.if_nametoindex(self._name)
            request = _IPV6_REQUEST.pack(address.packed, address.network.prefixlen, index)
            requests = [(_SET_ADDRESS, request)]
        with socket.socket(family, socket.SOCK_DGRAM) as control:
            for code, request in requests:
                try:
                    fcntl.ioctl(control, code, request)
                except FileExistsError:  # an interface that stays has it from the last run
                    continue

    def read(self, seconds: float) -> bytes | None:
        """The next packet, or None if none came in time."""
        select.select([self._fd], [], [], seconds)
        try:
            return os.read(self._fd, _MOST_PACKET_BYTES)
        except BlockingIOError:
            return None
        except OSError as error:
            raise Failure(f"the TUN device {self._name} has gone: {error.strerror}") from None

    def write(self, packet: bytes) -> bool:
        """False if the kernel refuses it, as it does what is no IP packet."""
        try:
            return os.write(self._fd, packet) > 0
        except OSError:
            return False

    def close(self) -> None:
        if self._fd >= 0:
            os.close(self._fd)
        self._fd = -1
