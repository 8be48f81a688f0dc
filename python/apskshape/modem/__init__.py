"""Everything between bytes and samples, on NumPy arrays."""

from .reassembly import Reassembler
from .receiver import Frame, Receiver, find_headers
from .transmitter import Transmitter, modulate

__all__ = ["Frame", "Reassembler", "Receiver", "Transmitter", "find_headers", "modulate"]
