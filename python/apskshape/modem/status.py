"""The receiver's status in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# MER is worth showing when it is this far under Es/N0. Each estimate is good to about 0.2 dB.
_LEAST_GAP_DB = 0.5
# A phase walk's mean squared error between pilot blocks, over that of one step: 1440 / 6.
_WALK_SYMBOLS = 240


class Finding(NamedTuple):
    words: str
    harm: float
    """Roughly, the error that it would add if it stayed in, as a share of the signal's power."""
    key: str = ""
    """The status's entry that it comes from."""


def findings(status: Mapping[str, Any]) -> list[Finding]:
    """What the receiver found that is large enough to matter, the most harmful first."""
    found = []
    # A level that is missing or NaN passes no comparison.
    if (db := status.get("echo_db", math.nan)) > -25:
        found.append(Finding(f"echoes at {db:.0f} dB", 10 ** (db / 10), "echo_db"))
    if (db := status.get("tone_db", math.nan)) > -30 and (count := status.get("tones")):
        tones = "a tone" if count == 1 else f"{count} tones"
        found.append(Finding(f"{tones} at {round(db)} dB", 10 ** (db / 10), "tone_db"))
    if (share := status.get("impulse_share", 0)) >= 0.002:
        found.append(Finding(f"impulses on {share:.1%} of symbols", share, "impulse_share"))
    if (rad := status.get("phase_noise_rad", 0)) >= 0.004:
        found.append(
            Finding(
                f"phase noise of {rad:.3f} rad per symbol",
                _WALK_SYMBOLS * rad**2,
                "phase_noise_rad",
            )
        )
    if (db := status.get("iq_image_db", math.nan)) > -32:
        found.append(Finding(f"IQ imbalance at {db:.0f} dB", 10 ** (db / 10), "iq_image_db"))
    if (db := status.get("compression_db", 0)) >= 0.5:
        found.append(
            Finding(
                f"compression of {db:.1f} dB", (1 - 10 ** (-db / 20)) ** 2 / 4, "compression_db"
            )
        )
    if (share := status.get("clipped_share", 0)) >= 0.001:
        found.append(Finding(f"clipping of {share:.1%} of samples", share, "clipped_share"))
    return sorted(found, key=lambda finding: -finding.harm)


def levels(status: Mapping[str, Any]) -> str:
    """Es/N0, and MER too where more than noise is left."""
    snr_db, mer_db = status["snr_db"], status.get("mer_db", math.nan)
    mer = f" (MER {mer_db:.1f} dB)" if snr_db - mer_db >= _LEAST_GAP_DB else ""
    return f"Es/N0 {snr_db:.1f} dB{mer}"


def offset(status: Mapping[str, Any], symbol_rate: float | None) -> str:
    cfo = status["cfo_cycles_per_symbol"]
    return f"offset {cfo * symbol_rate:+z,.0f} Hz" if symbol_rate else f"offset {cfo:+z.2%}"


def has_wrong_pilots(status: Mapping[str, Any]) -> bool:
    """Whether most frames had a clean header and then other pilots, and none was good."""
    wrong = status.get("wrong_pilot_frames", 0)
    return not status["good_frames"] and 0 < wrong >= status["failed_frames"] / 2


def _searching(status: Mapping[str, Any]) -> str:
    return "wrong pilots (another Gold code?)" if has_wrong_pilots(status) else "searching"


def brief(status: Mapping[str, Any], columns: int, extras: Sequence[str] = ()) -> str:
    """One line that fits. The counts always stay; the rest, and `extras`, go in as room allows."""
    counts = f"{status['good_frames']} good, {status['lost_frames']} lost"
    if status["locked"]:
        level = f"Es/N0 {status['snr_db']:.1f} dB"
        if len(f"{status['mode']}, {levels(status)}, {counts}") <= columns:
            level = levels(status)
        name = (status["mode"] or "dummy frames")[: max(0, columns - len(f", {level}, {counts}"))]
        line = ", ".join(filter(None, [name, level, counts]))
    else:
        line = f"{_searching(status)}, {counts}"
    rest = ["CPU behind"] * bool(status["hurried_frames"] or status["dropped_frames"])
    rest += [f"{status['foreign_frames']} unreadable"] * bool(status["foreign_frames"])
    rest += [finding.words for finding in findings(status)] if status["locked"] else []
    for phrase in [*rest, *extras]:
        line += f", {phrase}" * (len(f"{line}, {phrase}") <= columns)
    return line if len(line) <= columns else counts


def describe(status: Mapping[str, Any], symbol_rate: float | None = None) -> list[str]:
    """Short phrases. With the symbol rate, the frequency offset is in Hz."""
    phrases = [_searching(status)]
    if status["locked"]:
        phrases = [
            f"locked to {status['mode'] or 'dummy frames'}",
            levels(status),
            offset(status, symbol_rate),
            *(["inverted"] if status["inverted"] else []),
            f"{status['iterations']} iteration{'' if status['iterations'] == 1 else 's'}",
        ]
    phrases.append(f"{status['good_frames']} frames good, {status['lost_frames']} lost")
    if status["hurried_frames"] or status["dropped_frames"]:
        phrases.append(
            f"CPU behind: {status['hurried_frames']} hurried, {status['dropped_frames']} dropped"
        )
    if status["foreign_frames"]:
        phrases.append(f"{status['foreign_frames']} unreadable")
    if status["locked"]:
        # Last, so that a narrow terminal cuts these off, and not the counts.
        phrases += [finding.words for finding in findings(status)]
    return phrases
