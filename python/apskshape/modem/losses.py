"""Why an output is not all that was sent, given that there is some."""

from collections.abc import Iterator

from . import streams
from .account import Account, Totals, Trouble
from .outcomes import Fate
from .reassembly import Reassembler
from .remarks import Cause, Remark, counted

FOR_PDUS = "receive them with --out udp://:PORT, or with the PDU receiver block"

_MOST_GAPS_LISTED = 50
_OWN_MODE = "if the mode is your own, give its file with --mode"


def _of_files(data: Reassembler) -> Iterator[str]:
    gaps = data.gaps()
    for start, end in gaps[:_MOST_GAPS_LISTED]:
        if end is None:
            yield f"lost the end, from byte {start} on"
        else:
            yield f"lost bytes {start} to {end - 1}"
    if len(gaps) > _MOST_GAPS_LISTED:
        yield f"and {len(gaps) - _MOST_GAPS_LISTED} more ranges; --json lists all"
    if data.is_corrupt:
        yield "a file did not match the transmitter's SHA-256, so all of it counts as lost"
    if data.has_twins:
        yield "left out a second file that begins like the first; receive it by itself"


def _of_packets(account: Account) -> Iterator[str]:
    totals = account.totals
    if count := totals.lost["ts"]:
        yield f"lost the transport packets of at least {count} frames"
    if count := totals.lost["bbframes"]:
        yield f"lost at least {count} frames"
    if count := account.status()["bad_packets"]:
        yield f"lost {counted(count, 'transport packet')} that the sender had given a wrong CRC"
    if totals.unreadable:
        yield (
            f"could not read {totals.unreadable} frames beside those received, whose mode or "
            f"payload is unknown; {_OWN_MODE}"
        )


def _of_pdus(account: Account) -> Iterator[str]:
    if count := account.totals.lost["pdus"]:
        yield f"lost the PDUs of at least {count} frames"
    if count := account.status()["partial_pdus"]:
        yield f"lost {counted(count, 'PDU')} of which only a part came"


def _of_streams(account: Account, kinds: set[str], wanted: int | None) -> Iterator[Remark]:
    """Of a transport stream or of baseband frames, which have no numbers."""
    totals, heard = account.totals, account.streams()
    yield from (Remark(Cause.LEFT_OUT, text) for text in streams.left_out(heard, wanted))
    if totals.inputs_with_stream > 1:
        yield Remark(
            Cause.DOUBT,
            f"the transport stream is split over {totals.inputs_with_stream} recordings, and any "
            "packets between them are lost; if they are one capture, join their samples",
        )
    if totals.jumps:
        yield Remark(
            Cause.DOUBT,
            f"at {counted(totals.jumps, 'place')} the signal is not whole frames, as if samples "
            "were dropped or repeated; frames may be missing there",
        )
    if "ts" not in kinds or len(streams.numbered(heard)) < len(heard):
        yield from (Remark(Cause.LOST, text) for text in _of_packets(account))
    elif breaks := streams.breaks(heard):
        yield from (Remark(Cause.LOST, text) for text in breaks)
    elif count := totals.lost["ts"] + totals.unreadable + totals.of_other_streams:
        # They may be another stream's, in a mode that needs more Es/N0.
        text = f"{count} frames were lost, but none from the midst of this stream"
        yield Remark(Cause.DOUBT, text, fails=False)


def _stray(trouble: Trouble, may_be_a_repeat: bool, fails: bool) -> Remark:
    if count := trouble.failed + trouble.unreadable:
        fate = "could not be read" if trouble.unreadable else "failed"
        seen = f"{counted(count, 'frame')} outside the received data {fate}"
    elif trouble.strays:
        seen = "there is signal outside the received data that no frame explains"
    else:
        seen = "the signal jumps between two frames, as if samples were dropped"
    meaning = "another transmission may be lost"
    if may_be_a_repeat:
        meaning = "that may have been a repeat, or another transmission"
    advice = f"; {_OWN_MODE}" * bool(trouble.unreadable)
    return Remark(Cause.DOUBT, f"{seen}: {meaning}{advice}", fails)


def _of_strays(totals: Totals, on_air: bool) -> Iterator[Remark]:
    """What belongs to no transmission of which a part was heard."""
    outside = totals.before_files + totals.after_files
    # Failures ahead of good data may be any number of tries at it. After it, allow for one.
    fits = not outside.unreadable and totals.after_files.failed <= totals.longest_file
    fits &= bool(totals.after_files.failed or not totals.after_files.strays)
    harmless, harmful = totals.between_repeats, totals.unclaimed
    if outside.frames and (fits or totals.has_repeats):
        harmless += outside
    elif outside.frames:
        harmful += outside
    if harmful:  # on a radio, rx stops at a whole file, whatever else is on the air
        yield _stray(harmful, may_be_a_repeat=False, fails=not on_air)
    if harmless.frames:
        yield _stray(harmless, may_be_a_repeat=True, fails=False)


def losses(
    account: Account, data: Reassembler, wanted_stream: int | None, takes_pdus: bool, on_air: bool
) -> list[Remark]:
    """`data` has been finished."""
    totals = account.totals
    found = [Remark(Cause.LOST, text) for text in _of_files(data)]
    found += _of_streams(account, data.kinds, wanted_stream)
    if takes_pdus:
        found += [Remark(Cause.LOST, text) for text in _of_pdus(account)]
    elif "pdus" in data.kinds:
        found.append(Remark(Cause.LEFT_OUT, f"the signal also carried PDUs; {FOR_PDUS}", False))
    # A file with no end may lack any number of frames.
    if data.kinds & {"bytes", "pdus"} and all(end is not None for _, end in data.gaps()):
        found += _of_strays(totals, on_air and not takes_pdus)
        if totals.fates[Fate.cut_short] and data.complete:
            found.append(Remark(Cause.DOUBT, "the input ends inside a further frame", False))
    return found
