"""Why a reception gave no data. It names a cause only if that was seen."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from .. import _native
from . import status as status_words
from .account import Totals
from .carriers import Carrier
from .outcomes import Fate
from .remarks import Cause, Remark
from .thresholds import thresholds_db

Status = Mapping[str, Any]

# A level this near a mode's threshold may be under it, as it is one frame's estimate.
_MARGIN_DB = 0.5
# About the length of a normal 16-APSK frame. A shorter recording may well hold no whole frame.
_FRAME_SYMBOLS = 17_000
_GIVE_GOLD = "give the transmitter's as --gold N"


class Survey(NamedTuple):
    """What is known of the input, apart from its frames."""

    sps: float = 2
    sample_rate: float | None = None
    samples: int | None = None
    """How many a recording had, once all of it has been searched in every format."""
    carrier: Carrier | None = None
    better_options: str = ""
    """With which frames would be found."""


def _lacks_pilots(mode_id: int) -> bool:
    identity = _native.AirId.from_tag(mode_id) if mode_id >= 0 else None
    return bool(
        identity and identity.family == _native.ModeFamily.dvbs2 and identity.number % 2 == 0
    )


def _without_headers(survey: Survey) -> Remark:
    if survey.better_options:
        text = f"the format or the rate is wrong; use {survey.better_options}"
        return Remark(Cause.MISREAD, text)
    if survey.samples == 0:
        return Remark(Cause.TOO_SHORT, "the recording is empty; check the program that made it")
    seen = f"there is {survey.carrier.words(survey.sample_rate)}" if survey.carrier else ""
    if survey.samples and survey.samples < _FRAME_SYMBOLS * survey.sps:
        return Remark(
            Cause.TOO_SHORT,
            f"{seen}{', but ' * bool(seen)}the recording is too short: it has {survey.samples:,} "
            f"samples, and a frame can take {_FRAME_SYMBOLS * survey.sps:,.0f} or more; record for "
            "longer",
        )
    if seen:
        rates = "at any rate" if survey.samples else f"at {survey.sps:.6g} samples per symbol"
        return Remark(
            Cause.NO_HEADER,
            f"{seen}, but no header was found in it {rates}; this receiver takes DVB-S2, DVB-S2X "
            "and its own frames",
        )
    if survey.samples:
        return Remark(
            Cause.NO_SIGNAL,
            "the recording shows no signal in any format or at any rate; check the frequency, "
            "the gains and the cables",
        )
    return Remark(Cause.NO_SIGNAL, "check the frequency, the rates, the gains and the cables")


def _why_failed(status: Status, has_pilots: bool) -> Remark:
    levels, findings = status_words.levels(status), status_words.findings(status)
    found = f"found {status['mode']} at {levels}, but no frame passed its checks"
    also = f"; it also found {', '.join(each.words for each in findings)}" if findings else ""
    needed = thresholds_db().get(status["mode"])
    if needed is None:
        text = f"{found}; `gr-apskshape simulate` tells what the mode needs{also}"
    elif status["mer_db"] >= needed + _MARGIN_DB and not has_pilots:
        # Scrambling turns symbols by quarter turns, which leaves the constellation as it was.
        # So does a carrier that slips.
        if slip := next((each for each in findings if each.key == "phase_noise_rad"), None):
            return Remark(
                Cause.CHECKS_FAILED,
                f"{found}, though {needed:.1f} dB should do; it found {slip.words}, and without "
                "pilots it cannot tell slips of the carrier from another Gold code (--gold N)",
            )
        return Remark(
            Cause.GOLD_CODE,
            f"{found}, though {needed:.1f} dB should do; without pilots, that is how another Gold "
            f"code looks, so {_GIVE_GOLD}{also}",
        )
    elif status["mer_db"] >= needed + _MARGIN_DB:
        text = f"{found}, though {needed:.1f} dB should do; the cause is not known{also}"
    elif status["snr_db"] < needed + _MARGIN_DB:
        text = f"{found}: the signal is too weak, as the mode needs {needed:.1f} dB{also}"
    else:
        found += f": it is strong enough but distorted, as the mode needs an MER of {needed:.1f} dB"
        distortion = 10 ** (-status["mer_db"] / 10) - 10 ** (-status["snr_db"] / 10)
        # A finding's harm is only a rough figure, so a quarter of the distortion will do.
        if findings and findings[0].harm >= distortion / 4:
            text = f"{found}; the likely cause is {findings[0].words}"
        else:
            text = f"{found}; the cause is not known{also}"
    return Remark(Cause.CHECKS_FAILED, text)


def _why_unreadable(fate: Any, status: Status) -> str:
    if fate == Fate.unknown_mode:
        return "the signal is in a mode that is no preset here; give its file with --mode"
    if fate == Fate.newer_format:
        return "the signal is in a newer frame format than this release reads; upgrade gr-apskshape"
    if fate == Fate.unsupported_mode:
        return (
            f"found {status['mode']}, which this receiver cannot decode; it takes the normal and "
            "short frames of DVB-S2 and DVB-S2X, without VL-SNR"
        )
    return "found frames whose payload rx does not unpack; add --bbframes to get the frames"


def _wrong_pilots(count: int) -> str:
    if count == 1:
        return (
            "found a clean header with the wrong pilots behind it, so its frame was cut short, or "
            f"is scrambled with another Gold code; {_GIVE_GOLD}"
        )
    return (
        f"found {count} clean headers with the wrong pilots behind them, so the signal is strong "
        f"enough but scrambled with another Gold code; {_GIVE_GOLD}"
    )


def why_nothing(totals: Totals, status: Status, survey: Survey) -> Remark:
    fates, failed = totals.fates, status["failed_frames"]
    if status_words.has_wrong_pilots(status):
        return Remark(Cause.GOLD_CODE, _wrong_pilots(status["wrong_pilot_frames"]))
    if fates[Fate.cut_short] and not (failed or status["foreign_frames"] or survey.better_options):
        text = "found a header, but the input is too short to hold its frame; record for longer"
        return Remark(Cause.TOO_SHORT, text)
    if math.isnan(status["snr_db"]) or survey.better_options:
        remark = _without_headers(survey)
        found = "something like a header, but no frame behind it" if failed else "no frame"
        return remark._replace(text=f"found {found}: {remark.text}")
    if status["foreign_frames"] and status["foreign_frames"] >= failed:
        return Remark(Cause.UNREADABLE, _why_unreadable(totals.last_unreadable, status))
    if failed:
        return _why_failed(status, not _lacks_pilots(totals.last_failed_mode_id))
    return Remark(Cause.NO_DATA, "found dummy frames only; the transmitter has nothing to send")
