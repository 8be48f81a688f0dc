"""The report on a link, as JSON data. The page shows the same."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import __version__
from ..coding.mode import Mode
from ..modem import air, thresholds
from ..modem.remarks import Remark
from ..support.errors import InputError
from . import distortion, findings, phase_noise, rivals, simulated, tally, verdict, waterfall
from .log import MOST_FRAMES, Log, Rows, Specimen, median, trusted
from .tape import MOST_TAPE_BYTES
from .waterfall import Point

FORMAT = "gr-apskshape report"
VERSION = 1


@dataclass
class Subject:
    """One mode of the signal. `mode` is None if the receiver does not know it."""

    mode_id: int
    name: str
    mode: Mode | None
    count: tally.Count
    compared: list[distortion.Comparison] = field(default_factory=list)
    tracks: list[phase_noise.Track] = field(default_factory=list)
    swept: list[Point] = field(default_factory=list)
    simulated: list[Point] = field(default_factory=list)


def _examine(subject: Subject, mode: Mode, specimens: Sequence[Specimen]) -> None:
    for mode_id, baseband, symbols, capture in specimens:
        subject.compared.append(distortion.compare(mode, baseband, symbols))
        if capture and (track := phase_noise.track(mode, mode_id, baseband, capture)) is not None:
            subject.tracks.append(track)


def subjects(log: Log, own_modes: Sequence[Mode]) -> list[Subject]:
    """`own_modes` are those that the receiver was given."""
    own: dict[int, Mode] = {}
    for mode in own_modes:
        for pilots in air.PILOTS:
            with contextlib.suppress(InputError):  # a standard mode has no spread pilots
                own.setdefault(air.air_mode(mode, pilots).id, mode)
    found = []
    for mode_id, count in tally.tally(log).items():
        known = air.preset_of_id(mode_id) or own.get(mode_id)
        name = known.name if known else log.names.get(mode_id, f"unknown mode {mode_id}")
        found.append(subject := Subject(mode_id, name, known, count))
        if known:
            subject.simulated = simulated.stored(known)
            _examine(subject, known, [each for each in log.specimens if each.mode_id == mode_id])
    return found


def link_findings(log: Log, found: Sequence[Subject]) -> dict[str, Any]:
    compared = [each for subject in found for each in subject.compared]
    return findings.summarise(log, compared, [each for subject in found for each in subject.tracks])


def _points(points: Sequence[Point]) -> list[dict[str, Any]]:
    return [
        {"esn0_db": p.esn0_db, "good_frames": p.frames - p.lost, "lost_frames": p.lost}
        for p in points
    ]


def _threshold(points: Sequence[Point]) -> dict[str, float] | None:
    return found._asdict() if (found := waterfall.threshold(points)) else None


def _needed_db(subject: Subject) -> float | None:
    if subject.mode and air.is_preset(subject.mode):
        return thresholds.thresholds_db().get(subject.name)
    return found.esn0_db if (found := waterfall.threshold(subject.simulated)) else None


def _entry(
    subject: Subject, rows: Rows, link_mer_db: float | None, symbol_rate: float | None
) -> dict[str, Any]:
    count, mode = subject.count, subject.mode
    own = trusted(rows[rows["mode_id"] == subject.mode_id])
    needed_db, mer_db = _needed_db(subject), median(own["mer_db"])
    level_db = link_mer_db if mer_db is None else mer_db
    net_rate = None
    if mode and count.frame_symbols:
        net_rate = 8 * air.air_mode(mode).payload_bytes / count.frame_symbols
    return {
        "mode": subject.name,
        "good_frames": count.good,
        "lost_frames": count.lost,
        "unfound_frames": count.sent - count.unrecorded - count.found,
        "unrecorded_frames": count.unrecorded,
        "rate": mode and mode.rate,
        "net_rate": net_rate,
        "bits_per_second": net_rate and symbol_rate and net_rate * symbol_rate,
        "snr_db": median(own["snr_db"]),
        "mer_db": mer_db,
        "needed_esn0_db": needed_db,
        "margin_db": None if needed_db is None or level_db is None else level_db - needed_db,
        "iterations": median(own["iterations"]) if mode else None,
        "sweep": _points(subject.swept),
        "threshold": _threshold(subject.swept),
        "simulated": _points(subject.simulated),
        "simulated_threshold": _threshold(subject.simulated),
        "notes": mode.notes if mode and not air.is_preset(mode) else {},
    }


def _gain(shaped: Mapping[str, Any], rival: Mapping[str, Any]) -> dict[str, Any]:
    """Where the rates differ, Shannon's limit gives what that difference alone is worth."""
    rates_db = rivals.shannon_esn0_db(shaped["rate"]) - rivals.shannon_esn0_db(rival["rate"])

    def gain_db(key: str) -> float | None:
        ours, theirs = shaped[key], rival[key]
        return ours and theirs and theirs["esn0_db"] - ours["esn0_db"] + rates_db

    return {
        "mode": shaped["mode"],
        "rival": rival["mode"],
        "gain_db": gain_db("threshold"),
        "error_db": math.hypot(shaped["threshold"]["error_db"], rival["threshold"]["error_db"]),
        "simulated_gain_db": gain_db("simulated_threshold"),
        "rate_correction_db": rates_db,
    }


def _gains(found: Sequence[Subject], entries: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    measured = [
        (rivals.is_shaped(subject.mode), entry)
        for subject, entry in zip(found, entries, strict=True)
        if subject.mode and entry["threshold"]
    ]
    return [
        _gain(entry, rival)
        for is_shaped, entry in measured
        for is_rival_shaped, rival in measured
        if is_shaped and not is_rival_shaped and rivals.are_near(entry["rate"], rival["rate"])
    ]


def _remarks(log: Log, found: Sequence[Subject], was_swept: bool) -> list[str]:
    remarks = []
    if log.has_newer_test:
        remarks.append("The test frames are of a later release, so only headers were counted.")
    if unrecorded := sum(subject.count.unrecorded for subject in found):
        remarks.append(
            f"{unrecorded} of the test's frames lie outside the recording. They count as lost, but "
            "not against their modes in the verdict."
        )
    if found and not log.runs:
        remarks.append(
            "No test frame was decoded, so frames before the first header and after the last are "
            "not counted."
        )
    if unknown := [subject.name for subject in found if not subject.mode]:
        remarks.append(
            f"Could not decode {', '.join(unknown)}. Give your own mode files as --mode."
        )
    if log.is_done:
        remarks.append(f"The report ends at its limit of {MOST_FRAMES:,} frames.")
    if any(take.tape and take.tape.is_full for take in log.takes):
        remarks.append(f"Noise was added to the first {MOST_TAPE_BYTES >> 30} GiB of samples only.")
    open_ended = [s.name for s in found if s.mode and not waterfall.threshold(s.swept)]
    if was_swept and open_ended:
        remarks.append(
            f"The sweep does not cross a loss of {waterfall.LOSS:.0%} for {', '.join(open_ended)}. "
            "That needs a wider sweep, or a stronger signal."
        )
    return remarks


def _tidied(value: Any) -> Any:
    """With no more digits than mean something, and no number that JSON lacks."""
    if isinstance(value, dict):
        return {key: each if key == "notes" else _tidied(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_tidied(each) for each in value]
    if isinstance(value, float):
        digits = round(value, 1) if abs(value) >= 1e4 else float(f"{value:.5g}")
        return float(digits) if math.isfinite(value) else None
    return value


def document(
    log: Log,
    found: Sequence[Subject],
    source: str,
    status: Mapping[str, Any],
    problems: Sequence[Remark] = (),
    was_swept: bool = False,
) -> dict[str, Any]:
    rows, take = log.rows(), findings.main_take(log)
    setup = take.setup if take else None
    symbol_rate = setup.sample_rate / setup.sps if setup and setup.sample_rate else None
    link = link_findings(log, found)
    offset = link["cfo_cycles_per_symbol"]
    link["offset_hz"] = offset * symbol_rate if offset is not None and symbol_rate else None
    entries = [_entry(subject, rows, link["mer_db"], symbol_rate) for subject in found]
    return _tidied(
        {
            "format": FORMAT,
            "version": VERSION,
            "software": f"gr-apskshape {__version__}",
            "source": source,
            "note": setup and setup.note,
            "frequency_hz": setup and setup.frequency_hz,
            "sample_rate": setup and setup.sample_rate,
            "symbol_rate": symbol_rate,
            "sps": setup and setup.sps,
            "test_signal": bool(log.runs),
            "snr_db": link["snr_db"],
            "mer_db": link["mer_db"],
            "good_frames": sum(subject.count.good for subject in found),
            "lost_frames": sum(subject.count.lost for subject in found),
            "verdict": verdict.judge(entries, link, status, problems),
            "remarks": _remarks(log, found, was_swept),
            "findings": link,
            "gains": _gains(found, entries),
            "modes": entries,
        }
    )
