"""One run of the transmitter for `tx`: a file, datagrams or test frames."""

import argparse
import contextlib
import hashlib
import io
import math
import os
import stat
import time
from collections.abc import Callable, Generator, Iterable
from typing import NamedTuple, Protocol, cast

from ..coding import standard
from ..coding.mode import Mode
from ..modem import Transmitter
from ..support import files, rtp
from ..support.arrays import Symbols
from ..support.background import Prefetch
from ..support.errors import Failure, InputError
from . import FAILED, INTERRUPTED, console, signal_options

_READ_BYTES = 1 << 16
# A gap in the input this long is a pause, which a radio needs filled.
_PAUSE_SECONDS = 0.005
# Without a radio, a pause only serves to send on the datagrams that fill no frame.
_DATAGRAM_PAUSE_SECONDS = 0.05
# A live input that has had no transport packet in this much will have none.
_MOST_JUNK_BYTES = 1 << 18


class Output(NamedTuple):
    modem: Transmitter
    another: Callable[[], Transmitter]
    """Makes one for a repeat, with no lead-in."""
    write: Callable[[Symbols], object]


class _Source(Protocol):
    ended: bool

    def get(self, seconds: float) -> bytes | None: ...


def _read(path: str, hashed: bool, passes: float) -> Generator[bytes, None, None]:
    """First a hash of the whole content, or b"" if it cannot be read twice. Then the content.

    A b"" comes between two passes.
    """
    with files.reading(path) as opened:
        file = cast(io.BufferedReader, opened)
        is_regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        if passes > 1 and not is_regular:
            raise InputError("--repeat cannot read a pipe or a device again; save it to a file")
        start = file.tell() if is_regular else 0
        if hashed and is_regular:
            yield hashlib.file_digest(file, "sha256").digest()
            file.seek(start)
        else:
            yield b""
        while True:
            while data := file.read1(_READ_BYTES):
                yield data
            if (passes := passes - 1) < 1:
                return
            if file.tell() == start:
                raise InputError(f"{path} is empty, so there is nothing to repeat")
            file.seek(start)
            yield b""


class _Unwrapped:
    """The transport stream in a source's datagrams, which may be RTP."""

    def __init__(self, datagrams: _Source) -> None:
        self._datagrams, self.rtp, self.ended = datagrams, rtp.Unwrapper(), False

    def get(self, seconds: float) -> bytes | None:
        if (datagram := self._datagrams.get(seconds)) is not None:
            return self.rtp.feed(datagram)
        self.ended = self._datagrams.ended
        # A radio does not wait at all, which is no reason to give up on a late datagram.
        return (self.rtp.flush() or None) if seconds > _PAUSE_SECONDS or self.ended else None


def _check_packets(path: str, size: int, skipped: int) -> None:
    """Refuses a transport stream of which too much was left out. One packet may have been cut."""
    name = "stdin" if path == "-" else path
    if 0 < size == skipped:
        raise InputError(
            f"{name} is not a transport stream of 188-, 192-, 204- or 208-byte packets; drop --ts"
        )
    if skipped > size / 10 + 187:
        raise InputError(
            f"{name} is not a transport stream, or is a damaged one: {skipped:,} of its {size:,} "
            "bytes are in no whole packet. To send every byte, drop --ts"
        )


def modes_to_test(names: list[str], pilots: str | None) -> list[Mode]:
    from ..measuring import rivals

    if not names or names in (["shaped2"], ["shaped3"]):
        names = rivals.default_modes(*names)
        if pilots in ("spread", "lean"):
            names = [name for name in names if name not in standard.MODES]
            console.say(f"leaving out the DVB-S2 rivals, which have no {pilots} pilots")
    return list(dict.fromkeys(map(Mode.named, names)))


class Sending:
    """Each public method sends one kind of input to its end, and returns the exit status."""

    def __init__(
        self,
        args: argparse.Namespace,
        open_output: Callable[..., contextlib.AbstractContextManager[Output]],
    ) -> None:
        self._args, self._open_output = args, open_output
        self._line = console.StatusLine(args.quiet)
        self._payload = "ts" if args.ts else "bbframes" if args.bbframes else "bytes"
        self._size = self._pieces = self._earlier_frames = 0
        self._remark: Callable[[], str] = str

    def _start(self, output: Output) -> None:
        self._output, self._modem, self._started_at = output, output.modem, time.monotonic()

    def _progress(self) -> str:
        frames = self._earlier_frames + self._modem.frames()
        seconds = time.monotonic() - self._started_at
        return f"{self._size:,} bytes, {frames} frames, {seconds:.1f} s{self._remark()}"

    def _write(self, pieces: Iterable[Symbols]) -> None:
        for samples in pieces:
            self._output.write(samples)
            if self._line.is_due():
                self._line.show(f"sending: {self._progress()}")

    def _end_pass(self) -> None:
        """A repeat of a file is a transmission of its own. A stream just goes on."""
        if self._payload == "bytes":
            self._write(self._modem.finish())
            self._earlier_frames += self._modem.frames()
            self._modem = self._output.another()
        self._check_input()

    def _check_input(self) -> None:
        _check_packets(self._args.source, self._size, self._modem.skipped_bytes())
        if self._args.bbframes and not self._modem.frames():
            raise InputError("the input holds no baseband frame; check the program that made it")

    def _relay(self, source: _Source, pause_seconds: float | None, in_passes: bool) -> None:
        on_air, data = self._args.radio is not None, cast(bytes | None, b"")
        while not source.ended:
            patience = 0 if on_air else 0.25
            data = source.get(pause_seconds if pause_seconds and data is not None else patience)
            if data == b"" and in_passes:
                self._end_pass()
            elif data is not None:
                self._size, self._pieces = self._size + len(data), self._pieces + 1
                self._write(self._modem.send(data))
            elif pause_seconds and not source.ended:
                self._write(self._modem.pause())
            if not in_passes and self._size > _MOST_JUNK_BYTES and not self._modem.frames():
                self._check_input()
        self._write(self._modem.finish())
        self._check_input()

    def _finish(self) -> None:
        self._line.finish(f"sent {self._progress()}")
        if skipped := self._modem.skipped_bytes():
            console.say(f"left out {skipped} bytes that were in no whole transport packet")

    def file(self, modes: list[Mode]) -> int:
        args = self._args
        hashed = self._payload == "bytes" and args.container != 1
        with contextlib.closing(Prefetch(_read(args.source, hashed, args.repeat or 1))) as source:
            digest = source.get(None)
            with self._open_output(
                modes,
                payload=self._payload,
                container=args.container or 2,
                stream_id=int.from_bytes(digest[:7]) if digest else None,
            ) as output:
                self._start(output)
                self._relay(source, _PAUSE_SECONDS if args.radio else None, in_passes=True)
        self._finish()
        return 0

    def datagrams(self, modes: list[Mode]) -> int:
        from ..support import signals, udp

        args, address = self._args, signal_options.udp_address(self._args.source)
        payload = "pdus" if self._payload == "bytes" else self._payload
        is_live = args.radio or files.is_stream(args.out)
        pause_seconds = _PAUSE_SECONDS if args.radio else _DATAGRAM_PAUSE_SECONDS
        udp.Listener(address).close()  # find any mistake before a radio is opened
        with (
            self._open_output(modes, payload=payload, container=args.container or 2) as output,
            contextlib.closing(udp.Listener(address, args.timeout)) as source,
            signals.stopping_gently(source.stop) as interrupts,
        ):
            self._start(output)
            self._remark = lambda: f", {source.dropped} datagrams dropped" * bool(source.dropped)
            if not args.quiet:
                console.say(f"listening on {address}")
            stream = _Unwrapped(source)
            self._relay(
                stream if args.ts else source, pause_seconds if is_live else None, in_passes=False
            )
            if not self._pieces:  # so that no earlier recording is replaced
                if interrupts:
                    raise KeyboardInterrupt
                raise Failure(f"nothing came to {address}; check the sender's address and port")
        self._finish()
        if source.dropped:
            console.say(
                f"dropped {source.dropped} datagrams that came faster than they could be sent; "
                "lower their rate, or raise the symbol rate or the mode"
            )
        elif stream.rtp.missing:
            console.say(f"{stream.rtp.missing} RTP datagrams never came, or came too late")
        return INTERRUPTED if interrupts else FAILED if source.dropped or stream.rtp.missing else 0

    def test(self, names: list[str], frames: int) -> int:
        from ..measuring import known_frames

        args = self._args
        modes = modes_to_test(names, args.pilots)
        passes = args.repeat or (math.inf if args.radio else 1)
        # On the air, a receiver must tell a new run from the last. A recording is repeatable.
        run = int.from_bytes(os.urandom(4)) if args.radio else 0
        plan = known_frames.Plan.of(
            modes, frames, None if passes == math.inf else int(passes), args.pilots, run
        )
        with self._open_output(modes, container=known_frames.CONTAINER) as output:
            self._start(output)
            for number, mode, payload in known_frames.payloads(plan, modes):
                lap = number // plan.pass_frames + 1
                self._remark = f", pass {lap}, {mode.name}".__str__
                self._size += len(payload)
                self._write(known_frames.send(self._modem, mode, payload, number % frames == 0))
            self._write(self._modem.finish())
        self._remark = f", in {len(modes)} mode{'s' * (len(modes) > 1)}".__str__
        self._finish()
        return 0
