"""What the receiver's estimates say of the link as a whole."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize

from ..modem import status as status_words
from . import distortion, phase_noise
from .log import ESTIMATES, FINDINGS, Log, Rows, Take, median, trusted

# A line weaker than this, over the signal, is not listed.
_LEAST_TONE_DB = -35
_LEAST_ECHO_DB = -30
_MOST_LISTED = 8
# Within the signal's band, paths nearer than this are hardly to be told from one.
_RESOLVED_SYMBOLS = 0.3
# Paths within about 0.1 symbol count as one, and cannot take huge gains that nearly cancel.
_LEAST_SINGULAR_SHARE = 0.08
# A line this near the centre, in symbol rates, is the receiving radio's DC offset.
_DC = 0.004


def _db(power: float) -> float:
    return 10 * math.log10(max(power, 1e-30))


def _finding(values: Rows) -> float | None:
    """A level that is NaN in most of the frames was not there."""
    return median(values) if 2 * np.isfinite(values).sum() > len(values) else None


def main_take(log: Log) -> Take | None:
    return max(reversed(log.takes), key=lambda take: take.count, default=None)


def _drift(take: Take | None) -> float | None:
    """The carrier's median slope, between frames that are half the recording apart."""
    rows = trusted(take.rows) if take else np.empty(0)
    if not (half := len(rows) // 2):
        return None
    early, late, key = rows[:half], rows[-half:], "cfo_cycles_per_symbol"
    return median((late[key] - early[key]) / (late["time"] - early["time"]))


def _refitted(paths: Sequence[tuple[float, complex]]) -> list[tuple[float, complex]]:
    """The fewest paths with the same response in the signal's band.

    The receiver's delays go in steps, so it fits one echo as several. Here they are free.
    """

    def responses(delays: ArrayLike) -> NDArray[np.complex128]:
        return np.exp(-2j * np.pi * np.linspace(-0.45, 0.45, 64)[:, None] * np.asarray(delays))

    def gains(delays: ArrayLike) -> NDArray[np.complex128]:
        return np.linalg.lstsq(responses(delays), whole, rcond=_LEAST_SINGULAR_SHARE)[0]

    def left(delays: ArrayLike) -> NDArray[np.complex128]:
        return whole - responses(delays) @ gains(delays)

    steps, parts = zip(*paths, strict=True)
    whole = responses(steps) @ np.array(parts)
    grid, delays = np.arange(-21, 21, 0.1), np.empty(0)
    least = np.linalg.norm(whole) * 10 ** (_LEAST_ECHO_DB / 20) / 2
    while len(delays) <= _MOST_LISTED and np.linalg.norm(left(delays)) > least:
        start = grid[abs(left(delays).conj() @ responses(grid)).argmax()]
        delays = optimize.least_squares(lambda at: left(at).view(float), [*delays, start]).x
    return list(zip(delays.tolist(), gains(delays).tolist(), strict=True))


def _resolved(paths: Sequence[tuple[float, complex]]) -> list[tuple[float, complex]]:
    """The strongest first, with near neighbours joined."""
    joined: list[tuple[float, complex]] = []
    for delay, gain in sorted(paths, key=lambda path: -abs(path[1])):
        for i, (other_delay, other) in enumerate(joined):
            if abs(delay - other_delay) < _RESOLVED_SYMBOLS and abs(gain + other) > 0:
                share = min(1, max(-1, (gain / (gain + other)).real))
                joined[i] = other_delay + share * (delay - other_delay), gain + other
                break
        else:
            joined.append((delay, gain))
    return sorted(joined, key=lambda path: -abs(path[1]))


def _echoes(log: Log) -> list[dict[str, float]]:
    """From the frame whose echoes are the median's, against its strongest path."""

    def share(paths: list[tuple[float, complex]]) -> float:
        powers = [abs(gain) ** 2 for _, gain in paths]
        return sum(powers) / max(powers) if any(powers) else 1

    paths = sorted(log.paths, key=share)[len(log.paths) // 2] if log.paths else []
    if share(paths) == 1:
        return []
    (time, strongest), *others = _resolved(_refitted(paths))
    echoes = [
        {
            "delay_symbols": delay - time,
            "db": _db(abs(gain / strongest) ** 2),
            "degrees": math.degrees(cmath.phase(gain / strongest)),
        }
        for delay, gain in others[:_MOST_LISTED]
    ]
    return [echo for echo in echoes if echo["db"] > _LEAST_ECHO_DB]


def notable(found: Mapping[str, Any]) -> list[status_words.Finding]:
    return status_words.findings({key: value for key, value in found.items() if value is not None})


def overdrive(found: Mapping[str, Any]) -> status_words.Finding | None:
    """Clipping or else compression, if there is any. Clipping compresses too."""
    by_key = {each.key: each for each in notable(found)}
    return by_key.get("clipped_share") or by_key.get("compression_db")


def overdrive_harm(found: Mapping[str, Any]) -> float:
    return stage.harm if (stage := overdrive(found)) else 0


def _from_spectrum(take: Take | None, found: dict[str, Any]) -> dict[str, Any]:
    offset, snr_db = found["cfo_cycles_per_symbol"], found["snr_db"]
    if not take or not take.spectrum.segments or offset is None or snr_db is None:
        return {"dc_db": None, "lines": []}
    rolloff = found["rolloff"] or take.setup.rolloff
    levels = take.spectrum.levels(offset, rolloff, snr_db, overdrive_harm(found))
    signal = max(levels.signal, 1e-300)
    lines = [
        {"at_symbol_rates": place, "db": _db(power / signal)}
        for place, power in take.spectrum.tones()
        if _db(power / signal) > _LEAST_TONE_DB
    ]
    return {
        "snr_db": max(snr_db, levels.snr_db),
        "dc_db": next((x["db"] for x in lines if abs(x["at_symbol_rates"]) < _DC), None),
        "lines": [x for x in lines if abs(x["at_symbol_rates"]) >= _DC][:_MOST_LISTED],
    }


def summarise(
    log: Log, compared: Sequence[distortion.Comparison], tracks: Sequence[phase_noise.Track]
) -> dict[str, Any]:
    """Medians over the frames, under the status's names. None is a level that was not found."""
    every = log.rows()
    rows = trusted(every)
    surveyed = rows[rows["surveyed"] > 0]
    found: dict[str, Any] = {key: median(rows[key]) for key in ESTIMATES}
    found |= {key: _finding(surveyed[key]) for key in FINDINGS}
    found["phase_error_rad"] = None
    if compared and found["mer_db"] is not None:
        error = 10 ** (-found["mer_db"] / 10)
        found["phase_error_rad"] = math.sqrt(distortion.phase_share(compared) * error)
        compression_db = median(np.array([each.compression_db for each in compared]))
        found["compression_db"] = compression_db and max(0.0, compression_db)
    if tracks:
        found["phase_noise_rad"] = phase_noise.walk_rad(tracks)
    mers_db = every["mer_db"][(every["locked"] > 0) & np.isfinite(every["mer_db"])]
    found["lowest_mer_db"] = float(mers_db.min()) if len(mers_db) else None
    # Most frames may have none, so a median would hide them.
    found["impulse_share"] = float(np.mean(rows["impulse_share"])) if len(rows) else None
    found["drift_cycles_per_symbol2"] = _drift(main_take(log))
    found["receiver_snr_db"] = found["snr_db"]
    found["tones"] = round(found["tones"] or 0)
    found["inverted"] = bool(found["inverted"])
    found["echoes"] = _echoes(log) if found["echo_db"] is not None else []
    return found | _from_spectrum(main_take(log), found)
