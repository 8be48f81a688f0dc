"""Error counts, their confidence intervals, and the versioned file that holds them."""

import dataclasses
import json
import logging
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..support import files
from ..support.errors import InputError
from . import trial as trials
from .trial import Trial

FORMAT = "gr-apskshape results"
VERSION = 1

TARGET_BER = 1e-5
# The presets' curves: those in AWGN from the results.json of `gr-apskshape reproduce --ladder`.
MEASUREMENTS = Path(__file__).parents[1] / "data" / "results.json"

_TAIL = 0.025  # each side of a 95% interval
_UNNAMED_DECODER = 1  # made the curves whose settings name none

_log = logging.getLogger(__name__)


@dataclass
class Point:
    """The counts over frames 0 to `frames` - 1 at one Eb/N0."""

    ebn0_db: float
    frames: int = 0
    frame_errors: int = 0
    undetected_frame_errors: int = 0
    frame_errors_after_bch: int = 0
    bit_errors: int = 0
    squared_bit_errors: int = 0
    most_bit_errors: int = 0
    iterations: int = 0

    def add(self, outcomes: NDArray[Any]) -> None:
        errors = outcomes["bit_errors"]
        counts = {
            "frames": len(outcomes),
            "frame_errors": np.count_nonzero(errors),
            "undetected_frame_errors": np.count_nonzero(errors[outcomes["converged"]]),
            "frame_errors_after_bch": np.count_nonzero(outcomes["bad_after_bch"]),
            "bit_errors": errors.sum(),
            "squared_bit_errors": errors @ errors,
            "iterations": outcomes["iterations"].sum(),
        }
        totals = {name: getattr(self, name) + int(count) for name, count in counts.items()}
        # One update, so that an interruption cannot leave a batch half counted.
        vars(self).update(totals, most_bit_errors=int(errors.max(initial=self.most_bit_errors)))

    def fer_interval(self) -> tuple[float, float]:
        """Clopper and Pearson's 95% interval."""
        bad, good = self.frame_errors, self.frames - self.frame_errors
        return (
            float(special.betaincinv(bad, good + 1, _TAIL)) if bad else 0.0,
            float(special.betaincinv(bad + 1, good, 1 - _TAIL)) if good else 1.0,
        )

    def ber_interval(self, k: int) -> tuple[float, float]:
        """Fay and Feuer's 95% gamma interval, which allows for errors coming a frame at a time.

        With no error seen, it assumes the worst: that a bad frame has half its bits wrong.
        """
        if not self.bit_errors:
            return 0.0, self.fer_interval()[1] / 2

        def quantile(extra: int, level: float) -> float:
            mean, variance = self.bit_errors + extra, self.squared_bit_errors + extra**2
            count = special.gammaincinv(mean**2 / variance, level) * variance / mean
            return min(1.0, float(count) / (self.frames * k))

        return quantile(0, _TAIL), quantile(self.most_bit_errors, 1 - _TAIL)


@dataclass
class Curve:
    """One trial's points."""

    mode: str
    k: int
    rate: float
    output_backoff_db: float
    settings: dict[str, Any]
    points: list[Point] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.settings = self.settings | {"decoder": self.settings.get("decoder", _UNNAMED_DECODER)}

    def point(self, ebn0_db: float) -> Point:
        """The point at this Eb/N0, which is added if it is new."""
        for point in self.points:
            if math.isclose(point.ebn0_db, ebn0_db, abs_tol=1e-9):
                return point
        self.points.append(point := Point(ebn0_db))
        self.points.sort(key=lambda point: point.ebn0_db)
        return point

    @property
    def label(self) -> str:
        """The mode's name, and the settings that are not the defaults."""
        settings, channel = self.settings, self.settings["channel"]
        remarks = {
            "no feedback": not settings["feedback"],
            "flooding": settings["schedule"] == "flooding",
            "floating point": settings["exact"],
            f"{settings['max_iterations']} iterations": settings["max_iterations"] != 100,
            f"demap every {settings['demap_interval']}": settings["demap_interval"],
            "N0 estimated": settings["estimate_n0"],
            "points learnt": settings.get("learn_points"),
            f"{channel['kind']} at {channel['backoff_db']:g} dB": channel["kind"] != "awgn",
            f"decoder {settings['decoder']:d}": settings["decoder"] != trials.DECODER_VERSION,
        }
        return ", ".join([self.mode, *(text for text, applies in remarks.items() if applies)])

    def rows(self) -> list[dict[str, Any]]:
        """Each point that has frames: its counts, and the rates that follow from them."""
        return [
            vars(point)
            | {
                "esn0_db": point.ebn0_db + 10 * math.log10(self.rate),
                "saturated_ebn0_db": point.ebn0_db + self.output_backoff_db,
                "ber": point.bit_errors / (point.frames * self.k),
                "fer": point.frame_errors / point.frames,
                "mean_iterations": point.iterations / point.frames,
            }
            | dict(zip(("ber_low", "ber_high"), point.ber_interval(self.k), strict=True))
            | dict(zip(("fer_low", "fer_high"), point.fer_interval(), strict=True))
            for point in self.points
            if point.frames
        ]

    def crossing(self, ber: float = TARGET_BER) -> float | None:
        """The Eb/N0 from which the measured BER stays at or below `ber`.

        It interpolates the logarithm between two points, or takes the later if that has no error.
        It is None unless there are points on both sides.
        """
        rows = self.rows()
        above = [i for i, row in enumerate(rows) if row["ber"] > ber]
        if not above or above[-1] == len(rows) - 1:
            return None
        bad, good = rows[above[-1]], rows[above[-1] + 1]
        share = (
            math.log(bad["ber"] / ber) / math.log(bad["ber"] / good["ber"]) if good["ber"] else 1
        )
        return bad["ebn0_db"] + share * (good["ebn0_db"] - bad["ebn0_db"])


def _read_point(entry: dict[str, Any]) -> Point:
    point = Point(*(entry[field.name] for field in dataclasses.fields(Point)))
    ebn0_db, *counts = vars(point).values()
    if not math.isfinite(ebn0_db) or not all(type(n) is int and 0 <= n < 2**100 for n in counts):
        raise TypeError("a count is not a whole number")
    if point.frame_errors > point.frames or point.squared_bit_errors < point.bit_errors:
        raise TypeError("the counts contradict each other")
    return point


@dataclass
class Results:
    curves: list[Curve] = field(default_factory=list)

    def stored(self, trial: Trial) -> Curve | None:
        """The trial's curve, or else one that was begun by the decoder without shortcuts."""
        for wanted in (trial.settings(), dataclasses.replace(trial, shortcuts=False).settings()):
            for curve in self.curves:
                if curve.settings == wanted:
                    return curve
        return None

    def curve(self, trial: Trial) -> Curve:
        """The `stored` curve, which goes on with the decoder that began it, or else a new one."""
        if stored := self.stored(trial):
            return stored
        settings, mode = trial.settings(), trial.mode
        added = Curve(mode.name, mode.k, mode.rate, trial.link().output_backoff_db, settings)
        others = [
            str(curve.settings["decoder"])
            for curve in self.curves
            if curve.settings | {"decoder": settings["decoder"]} == settings and curve.rows()
        ]
        if others:
            _log.warning(
                "%s starts afresh: its stored counts are from decoder %s, and this is decoder %d. "
                "They are kept as a separate curve",
                added.label,
                " and ".join(others),
                settings["decoder"],
            )
        self.curves.append(added)
        return added

    def to_dict(self) -> dict[str, Any]:
        curves = [vars(curve) | {"points": curve.rows()} for curve in self.curves]
        return {"format": FORMAT, "version": VERSION, "curves": curves}

    def save(self, path: files.PathLike) -> None:
        files.write_text(path, json.dumps(self.to_dict(), indent=1) + "\n")

    @classmethod
    def load(cls, path: files.PathLike) -> "Results":
        document = files.read_json(path)
        with files.blaming(path):
            return cls.from_dict(document)

    @classmethod
    def from_dict(cls, document: Any) -> "Results":
        files.check_format(document, FORMAT, VERSION)
        try:
            curves = [
                Curve(**entry | {"points": [_read_point(point) for point in entry["points"]]})
                for entry in document["curves"]
            ]
            for curve in curves:  # whatever cannot be shown is damaged
                _ = curve.label, curve.rows()
        except (KeyError, TypeError, AttributeError, ArithmeticError, ValueError) as error:
            raise InputError(
                f"these results are damaged ({type(error).__name__}: {error}); "
                "restore the file, or start a new one"
            ) from None
        return cls(curves)
