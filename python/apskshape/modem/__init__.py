"""Everything between bytes and samples, on NumPy arrays."""

from .reassembly import Reassembler
from .receiver import Receiver, find_headers
from .transmitter import Transmitter, modulate

__all__ = ["Reassembler", "Receiver", "Transmitter", "find_headers", "modulate"]
