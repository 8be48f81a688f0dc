"""gr-apskshape rx"""

import argparse
import itertools
import json
import math
import os
import sys
from dataclasses import dataclass
from typing import Any, BinaryIO

from ..modem import Reassembler
from ..modem import status as status_words
from ..radios.devices import Radio
from ..recordings import formats
from ..support import files
from ..support.errors import Failure, InputError
from . import FAILED, INTERRUPTED, arguments, radio_options, signal_options, streams
from .reception import Reception

_MOST_GAPS_LISTED = 50
# A level this near a mode's threshold may be under it, as it is one frame's estimate.
_MARGIN_DB = 0.5


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--in", dest="source", metavar="FILE", help="a recording; - is stdin")
    add("--out", required=True, metavar="FILE", help="where the data goes; - is stdout")
    add("--mode", nargs="+", default=[], help="your own mode files; the presets need none")
    add(
        "--tune",
        type=arguments.quantity,
        metavar="HZ",
        help="pick one of several signals, by its offset from the centre, such as -250k",
    )
    add(
        "--stream",
        type=arguments.whole_between(0, 255),
        metavar="N",
        help="pick one of several input streams (default: the only one)",
    )
    add(
        "--bbframes",
        action="store_true",
        help="write baseband frames, such as of GSE; with --out NAME.pcap, for Wireshark",
    )
    add("--iterations", type=arguments.count, default=100, help="the limit (default 100)")
    add("--threads", type=arguments.count, help="for decoding (default: all cores)")
    add("--live", action="store_true", help="the input cannot wait, as with a radio")
    add(
        "--timeout",
        type=arguments.between(0.01, 1e9),
        metavar="SECONDS",
        help="stop after this long with no signal (default: 3 once a radio has had one)",
    )
    add("--json", action="store_true", help="print the final status and the lost ranges as JSON")
    signal_options.add(parser)


@dataclass(frozen=True)
class _Result:
    data: Reassembler
    status: dict[str, Any]
    # Why the output is not all that was sent. It is empty if all went well.
    problems: list[str]
    interrupted: bool
    streams: list[dict[str, Any]]

    @property
    def has_data(self) -> bool:
        return bool(self.data.kinds - {"pdus"})


def _why_nothing(data: Reassembler, status: dict[str, Any], hint: str) -> str:
    if data.kinds:
        return "the signal carries PDUs; receive it with the PDU receiver block"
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
    from .modes import needed_esn0_db  # it brings in SciPy

    levels, findings = status_words.levels(status), status_words.findings(status)
    found = f"found {status['mode']} at {levels}, but no frame passed its checks"
    also = f"; it also found {', '.join(each.words for each in findings)}" if findings else ""
    needed = needed_esn0_db(status["mode"])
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


def _receive(args: argparse.Namespace, radio: Radio | None, out: BinaryIO) -> _Result:
    data = Reassembler(out, os.path.dirname(os.path.realpath(args.out)))
    reception, causes, interrupted = Reception(args, data), [], False
    try:
        reception.from_radio(radio) if radio else reception.from_file()
    except KeyboardInterrupt:
        interrupted = True
        if out.seekable():  # a pipe might never take the last frames
            reception.drain()
    except (Failure, InputError) as error:
        reception.drain()
        if isinstance(error, InputError) and not data.kinds:
            raise
        causes = [str(error)]
    data.finish()
    reception.show_summary()
    status = reception.status()
    if data.kinds - {"pdus"}:
        if "pdus" in data.kinds:
            signal_options.say("the signal also carried PDUs, which need the PDU receiver block")
        causes += _losses(data, status) + _stream_losses(reception, status, args.stream)
        causes += _unseen_losses(reception, status, radio is not None)
    elif interrupted:
        causes = causes or ["interrupted"]
    elif reason := streams.why_nothing(reception.streams(), args.stream):
        causes.append(f"decoded the signal, but {reason}")
    elif not causes:
        causes = [_why_nothing(data, status, reception.hint)]
    return _Result(data, status, causes, interrupted, reception.streams())


def _receive_to_file(args: argparse.Namespace, radio: Radio | None) -> _Result:
    """An incomplete result never takes the place of an earlier file."""
    files.check_writable(args.out)
    target = os.path.realpath(args.out)
    names = (f"{target}.partial{number or ''}" for number in itertools.count())
    partial = next(name for name in names if not os.path.lexists(name))
    with files.replacing(partial) as out:
        result = _receive(args, radio, out)
    incomplete = result.problems or (result.interrupted and not result.data.complete)
    if not result.has_data:
        os.remove(partial)
    elif incomplete and os.path.exists(target):
        print(f"kept the earlier {args.out}; what was received is in {partial}", file=sys.stderr)
    else:
        os.replace(partial, target)
    return result


def run(args: argparse.Namespace) -> int:
    radio = radio_options.radio_of(args, args.source, "--in")
    if radio:
        signal_options.warn_of_ignored(["--format"] * bool(args.format), "it is for recordings")
    else:
        signal_options.refuse_overwriting(formats.paths_of(args.source, args.format), [args.out])
        if formats.overrules(args.source, args.format):
            signal_options.warn_of_ignored(["--format"], "the SigMF metadata gives the format")
        signal_options.warn_of_ignored(
            radio_options.given(args), "that is for a radio, and a recording is tuned already"
        )
    if files.is_stream(args.out):
        with files.writing(args.out) as out:
            result = _receive(args, radio, out)
    else:
        result = _receive_to_file(args, radio)

    for problem in result.problems:
        signal_options.say(problem)
    if args.json:
        report = {key: value for key, value in result.status.items() if value == value} | {
            "bytes": result.data.bytes_written,
            "lost_ranges": result.data.gaps(),
            "verified": result.data.verified,
            "streams": result.streams,
        }
        print(json.dumps(report), file=sys.stderr if args.out == "-" else sys.stdout)
    return INTERRUPTED if result.interrupted else FAILED if result.problems else 0
