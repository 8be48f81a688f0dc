"""The receiver's status in words."""

from collections.abc import Mapping
from typing import Any


def describe(status: Mapping[str, Any], symbol_rate: float | None = None) -> list[str]:
    """Short phrases. With the symbol rate, the frequency offset is in Hz."""
    phrases = ["searching"]
    if status["locked"]:
        cfo = status["cfo_cycles_per_symbol"]
        phrases = [
            f"locked to {status['mode'] or 'dummy frames'}",
            f"Es/N0 {status['snr_db']:.1f} dB",
            f"offset {cfo * symbol_rate:+,.0f} Hz" if symbol_rate else f"offset {cfo:+.2%}",
            *(["inverted"] if status["inverted"] else []),
            f"{status['iterations']} iterations",
        ]
    phrases.append(f"{status['good_frames']} frames good, {status['lost_frames']} lost")
    if status["hurried_frames"] or status["dropped_frames"]:
        phrases.append(
            f"CPU behind: {status['hurried_frames']} hurried, {status['dropped_frames']} dropped"
        )
    if status["foreign_frames"]:
        phrases.append(f"{status['foreign_frames']} unreadable")
    return phrases
