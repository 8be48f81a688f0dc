"""What follows a reception from the side, such as a report or a window."""

from typing import Any, NamedTuple

from ..support.arrays import Symbols
from .receiver import Frame


class Setup(NamedTuple):
    """How the samples that follow are read."""

    recording: int
    """Its number in the input. The same number again means that it was misread until now."""
    sps: float
    rolloff: float
    sample_rate: float | None = None
    frequency_hz: float | None = None
    note: str | None = None
    tune: float | None = None
    """As a Receiver takes it."""
    gold: int = 0


class Watcher:
    """Each method does nothing until it is overridden."""

    is_done = False
    """Set it to end the reception."""

    def start(self, setup: Setup) -> None:
        """Time starts again from 0."""

    def add_samples(self, samples: Symbols) -> None:
        """All of them, ahead of their frames."""

    def add_frame(self, frame: Frame) -> None:
        """Each one, good or not."""

    def add_status(self, status: dict[str, Any]) -> None:
        """A few times a second."""
