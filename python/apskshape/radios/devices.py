"""USRPs through gr-uhd, and the HackRF and others through gr-soapy."""

import contextlib
from collections.abc import Iterator
from typing import Any

from ..support.errors import InputError
from . import driver_process, gains
from .controls import Controls
from .live import Receiving, Transmitting
from .request import Request

# A HackRF sends only whole transfers. When it stops, it discards the 15 that SoapyHackRF has queued
# and the 4 that libhackrf has.
_SOAPY_PADDING = 20 * 131072
_HALF_DUPLEX = "a HackRF cannot send and receive at once; use a second radio for one direction"


class Radio(Request):
    """A radio with its settings. Nothing touches the device or GNU Radio until it is opened."""

    @contextlib.contextmanager
    def receiving(self) -> Iterator[Receiving]:
        """Opens the radio. Its samples begin with the first `read`."""
        with driver_process.opened(receiver=self) as (port,):
            yield Receiving(port)

    @contextlib.contextmanager
    def transmitting(self) -> Iterator[Transmitting]:
        """Opens the radio. It is keyed by the first `write`."""
        with driver_process.opened(transmitter=self) as (port,):
            yield Transmitting(port, self.padding())

    def padding(self) -> int:
        """The samples of silence that push the end of a transmission out."""
        return int(self.sample_rate / 4) if self.is_usrp else _SOAPY_PADDING

    def open(self, transmit: bool) -> tuple[Any, float]:
        """The sink or source block for a flowgraph, and the sample rate that it really took."""
        controls = Controls(self, transmit)
        return controls.block, controls.sample_rate()


@contextlib.contextmanager
def duplex(transmitter: Radio, receiver: Radio) -> Iterator[tuple[Transmitting, Receiving]]:
    """Opens both directions. If they name the same `device`, one process owns it for both.

    Each has its own frequency, gain and antenna, and starts and ends by itself. One thread may
    write while another reads, and any may set a gain. They must all have stopped before leaving.
    """
    if transmitter.device != receiver.device:
        with transmitter.transmitting() as sending, receiver.receiving() as receiving:
            yield sending, receiving
        return
    if transmitter.is_hackrf:
        raise InputError(_HALF_DUPLEX)
    with driver_process.opened(transmitter, receiver) as (out, back):
        if gains.is_hackrf(out.gain_ranges.elements, transmit=True):  # under another driver's name
            raise InputError(_HALF_DUPLEX)
        yield Transmitting(out, transmitter.padding()), Receiving(back)
