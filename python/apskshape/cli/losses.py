"""What `rx` says of the data that it did not get, and why."""

import argparse
import math
from typing import Any

from ..modem import Reassembler
from ..modem import status as status_words
from ..modem.thresholds import thresholds_db
from . import signal_options, streams
from .reception import Reception

_MOST_GAPS_LISTED = 50
# A level this near a mode's threshold may be under it, as it is one frame's estimate.
_MARGIN_DB = 0.5
_FOR_PDUS = "receive them with --out udp://:PORT, or with the PDU receiver block"


def why_nothing(data: Reassembler, status: dict[str, Any], hint: str) -> str:
    if data.kinds:
        return f"the signal carries PDUs; {_FOR_PDUS}"
    if status_words.has_wrong_pilots(status) and status["wrong_pilot_frames"] == 1:
        return (
            "found a clean header with the wrong pilots behind it, so its frame was cut short, or "
            "is scrambled with another Gold code; give the transmitter's as --gold N"
        )
    if status_words.has_wrong_pilots(status):
        return (
            f"found {status['wrong_pilot_frames']} clean headers with the wrong pilots behind "
            "them, so the signal is strong enough but scrambled with another Gold code; give "
            "the transmitter's as --gold N"
        )
    if math.isnan(status["snr_db"]):
        if status["failed_frames"]:
            return (
                "found something like a header, but no frame behind it; the cause is not known: "
                f"{hint}"
            )
        return f"found no frame: {hint}"
    if status["mode"].startswith("unknown mode"):
        return "the signal is in a mode that is no preset here; give its file with --mode"
    if status["mode"] == "a newer frame format":
        return "the signal is in a newer frame format than this release reads; upgrade gr-apskshape"
    if "DVB-S2" in status["mode"]:  # the presets' names are in lower case
        return (
            f"found {status['mode']}, which this receiver cannot decode; it takes the normal and "
            "short frames of DVB-S2 and DVB-S2X, without VL-SNR"
        )
    if status["foreign_frames"] and not status["failed_frames"]:
        return "found frames that this release cannot read; if the mode is your own, give --mode"
    if status["failed_frames"]:
        return _why_failed(status)
    return "found dummy frames only; the transmitter has nothing to send"


def _why_failed(status: dict[str, Any]) -> str:
    levels, findings = status_words.levels(status), status_words.findings(status)
    found = f"found {status['mode']} at {levels}, but no frame passed its checks"
    also = f"; it also found {', '.join(each.words for each in findings)}" if findings else ""
    needed = thresholds_db().get(status["mode"])
    if needed is None:
        return f"{found}; `gr-apskshape simulate` tells what the mode needs{also}"
    if status["mer_db"] >= needed + _MARGIN_DB:
        return f"{found}, though {needed:.1f} dB should do; the cause is not known{also}"
    if status["snr_db"] < needed + _MARGIN_DB:
        return f"{found}: the signal is too weak, as the mode needs {needed:.1f} dB{also}"
    found += f": it is strong enough but distorted, as the mode needs an MER of {needed:.1f} dB"
    distortion = 10 ** (-status["mer_db"] / 10) - 10 ** (-status["snr_db"] / 10)
    # A finding's harm is only a rough figure, so a quarter of the distortion will do.
    if findings and findings[0].harm >= distortion / 4:
        return f"{found}; the likely cause is {findings[0].words}"
    return f"{found}; the cause is not known{also}"


def _losses(data: Reassembler, status: dict[str, Any]) -> list[str]:
    gaps = data.gaps()
    lines = [
        f"lost the end, from byte {start} on" if end is None else f"lost bytes {start} to {end - 1}"
        for start, end in gaps[:_MOST_GAPS_LISTED]
    ]
    if len(gaps) > _MOST_GAPS_LISTED:
        lines.append(f"and {len(gaps) - _MOST_GAPS_LISTED} more ranges; --json lists all")
    if data.is_corrupt:
        lines.append("a file did not match the transmitter's SHA-256, so all of it counts as lost")
    if data.has_twins:
        lines.append("left out a second file that begins like the first; receive it by itself")
    return lines


def _stream_losses(reception: Reception, status: dict[str, Any], wanted: int | None) -> list[str]:
    """Of a transport stream or of baseband frames, whose bytes have no numbers."""
    kinds, heard = reception.data.kinds, reception.streams()
    lost, unread = status["lost_frames"], status["foreign_frames"]
    lines = streams.left_out(heard, wanted)
    if "ts" in kinds and len(streams.numbered(heard)) == len(heard):
        # A frame that failed may be another stream's, in a mode that needs more Es/N0.
        if (lost or unread) and not streams.breaks(heard):
            signal_options.say(
                f"{lost + unread} frames were lost, but none from the midst of this stream"
            )
        return lines + streams.breaks(heard)
    what = "the transport stream" if "ts" in kinds else "those written"
    if "ts" in kinds and lost:
        lines.append(f"lost the transport packets of at least {lost} frames")
    if "bbframes" in kinds and lost:
        lines.append(f"lost at least {lost} frames")
    if kinds & {"ts", "bbframes"} and unread:
        lines.append(
            f"could not read {unread} frames beside {what}, whose "
            "mode or payload is unknown; if the mode is your own, give its file with --mode"
        )
    return lines


def _unseen_losses(reception: Reception, status: dict[str, Any], on_air: bool) -> list[str]:
    """Losses that leave no gap in the output. Those that may be harmless are only said."""
    if (count := len(reception.transport_recordings)) > 1:
        return [
            f"the transport stream is split over {count} recordings, and any packets between "
            "them are lost; if they are one capture, join their samples"
        ]
    if count or not (strays := reception.ledger.strays(status)):
        return []
    # On a radio, rx stops at a whole file, whatever else is on the air.
    if strays.may_be_a_repeat or on_air:
        signal_options.say(strays.words)
        return []
    return [strays.words]


def of_data(reception: Reception, args: argparse.Namespace, takes_pdus: bool) -> list[str]:
    """Why the output is not all that was sent, given that there is some."""
    data, status = reception.data, reception.status()
    if data.kinds == {"pdus"}:
        lost = status["lost_frames"] + status["foreign_frames"]
        return [f"lost the PDUs of at least {lost} frames"] * bool(lost)
    if "pdus" in data.kinds and not takes_pdus:
        signal_options.say(f"the signal also carried PDUs; {_FOR_PDUS}")
    return [
        *_losses(data, status),
        *_stream_losses(reception, status, args.stream),
        *_unseen_losses(reception, status, args.radio is not None),
    ]
