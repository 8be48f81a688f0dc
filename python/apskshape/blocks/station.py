"""A station of the two-way link as a block."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..link import Station
from ..modem.air import ROLLOFF
from ..support.errors import InputError
from .lifetime import KeptAlive
from .ports import expose_input, expose_output, message_hier_block, one_stream

_PDUS, _STATUS = pmt.intern("pdus"), pmt.intern("status")
_STATUS_SECONDS = 0.25


class _sender(KeptAlive, gr.sync_block):
    def __init__(self, station: Station) -> None:
        super().__init__("link_sender", None, [np.complex64])
        self._station = station
        self.message_port_register_in(_PDUS)
        self.set_msg_handler(_PDUS, self._take)

    def _take(self, pdu: Any) -> None:
        try:
            if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
                raise InputError("it is no PDU of bytes; send (metadata . u8vector)")
            self._station.send(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        except InputError as error:
            gr.logger(self.name()).warn(f"dropped a message: {error}")

    def work(self, _inputs: Any, outputs: Any) -> int:
        outputs[0][:] = self._station.transmit(len(outputs[0]))
        return len(outputs[0])


class _listener(KeptAlive, gr.sync_block):
    def __init__(self, station: Station, sps: float) -> None:
        super().__init__("link_listener", [np.complex64], None)
        self._station, self._untold_samples = station, 0
        self._status_samples = _STATUS_SECONDS * station.symbol_rate * sps
        self.message_port_register_out(_PDUS)
        self.message_port_register_out(_STATUS)

    def work(self, inputs: Any, _outputs: Any) -> int:
        for packet in self._station.receive(inputs[0]):
            vector = pmt.init_u8vector(len(packet), list(packet))
            self.message_port_pub(_PDUS, pmt.cons(pmt.make_dict(), vector))
        self._untold_samples += len(inputs[0])
        if self._untold_samples >= self._status_samples:
            self._untold_samples = 0
            self.message_port_pub(_STATUS, pmt.to_pmt(self._station.status()))
        return len(inputs[0])


class link_station(message_hier_block):
    def __init__(
        self,
        symbol_rate: float,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        *,
        pair: str = "",
        threads: int = 1,
    ) -> None:
        """One end of a two-way link. The arguments are `link.Station`'s.

        The input is the samples received, and the output those to transmit. PDUs on the input port
        "pdus" come out of the far station's output port "pdus". One that finds the queue full is
        dropped. The port "status" has `status()` four times a second.
        """
        samples = one_stream(gr.sizeof_gr_complex)
        super().__init__("apsk_link_station", samples, samples)
        self._station = Station(symbol_rate, sps, rolloff=rolloff, pair=pair, threads=threads)
        # Two blocks, so that neither way waits for the other, and two stations make no cycle.
        self._sender, self._listener = _sender(self._station), _listener(self._station, sps)
        self.connect(self._sender, self)
        self.connect(self, self._listener)
        expose_input(self, "pdus", self._sender)
        expose_output(self, "pdus", self._listener.to_basic_block())
        expose_output(self, "status", self._listener.to_basic_block())

    def send(self, data: Any) -> bool:
        """Queues bytes as one packet. Returns False if there is no room."""
        return self._station.send(data)

    def status(self) -> dict[str, Any]:
        return self._station.status()
