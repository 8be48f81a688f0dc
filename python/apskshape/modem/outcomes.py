"""What the receiver tells of each frame that it finds, and of the time before it."""

from typing import Any, NamedTuple

from .. import _native

# include/gnuradio/apskshape/link_status.h explains each value.
Fate: Any = _native.Fate
FAILED = (Fate.failed, Fate.wrong_pilots)
UNREADABLE = (Fate.unknown_mode, Fate.unsupported_mode, Fate.newer_format, Fate.unknown_payload)


class Gap(NamedTuple):
    """What lay between two frames that were found."""

    dropped: int = 0
    """Frames that the decoders had no time for."""
    absent: int = 0
    """Frames that were not found, though the time that passed fits this many."""
    stray_symbols: int = 0
    """About how much signal there was that no frame explains."""
    overlaps: int = 0
    """Headers that came before the last frame's end."""


class Outcome(NamedTuple):
    fate: Any
    segment: Any = None
    """Its payload, or None."""
    mode_id: int = -1
    """-1 unless it is a frame with data."""
    gap: Gap = Gap()
    ends_input: bool = False
    """This is no frame, but the mark after the last."""
