"""Packets both ways: a queue, repeats and mode feedback, with no device and no clock of its own."""

from .station import Station

__all__ = ["Station"]
