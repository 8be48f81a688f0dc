"""A station's status in words."""

import math
from collections.abc import Mapping
from typing import Any

_REASONS = {
    "nothing": "no station is heard",
    "others": "only other signals are heard; check the frequencies and the pair name",
    "caller": "a station is heard, but has not answered",
    "peer": "the far station is heard, but does not hear this one",
}


def _rate(bps: float) -> str:
    return f"{bps / 1e6:.2f} Mb/s" if bps >= 1e6 else f"{bps / 1e3:.0f} kb/s"


def _direction(status: Mapping[str, Any], side: str, is_brief: bool) -> str:
    mode, db = status[f"{side}_mode"], status[f"{side}_esn0_db"]
    level = "?" if math.isnan(db) else f"{db:z.1f}"
    rate, repeats = _rate(status[f"{side}_rate_bps"]), status[f"{side}_repeats"]
    if is_brief:
        return f"{side} {mode.partition('-')[2]} {level}dB {rate} {repeats} rep"
    return f"{side} {mode}, Es/N0 {level} dB, {rate}, {repeats} repeat{'s' * (repeats != 1)}"


def phrases(status: Mapping[str, Any], is_brief: bool = False) -> list[str]:
    if not status["up"]:
        return [f"down: {_REASONS[status['hears']]}"]
    delay = f"{1e3 * status['round_trip_seconds']:.0f} ms".replace("nan", "?")
    directions = [_direction(status, side, is_brief) for side in ("tx", "rx")]
    return [*directions, delay] if is_brief else ["up", *directions, f"round trip {delay}"]


def describe(status: Mapping[str, Any], columns: float = math.inf) -> str:
    """One line, in shorter words if the full ones would not fit."""
    line = " | ".join(phrases(status))
    return line if len(line) <= columns else " | ".join(phrases(status, is_brief=True))
