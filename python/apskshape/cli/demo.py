"""gr-apskshape demo"""

import argparse
import math
import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .. import _native
from ..coding.mode import Mode
from ..modem import Receiver, Transmitter
from ..modem.air import air_mode
from ..modem.channel import Channel
from ..support.arrays import Symbols
from ..support.cores import local_cores
from ..support.errors import InputError
from . import arguments

_MAX_BYTES = 1 << 30
_READ_BYTES = 1 << 16
_SPS = 2
# A failing link spends 100 iterations on every frame, and this many frames make the point.
_MAX_UNIFORM_FRAMES = 200


@dataclass(frozen=True)
class _Outcome:
    frames: int
    bad_frames: int
    seconds: float


def _transmit(sender: Transmitter, sent: Path, size: int) -> Iterator[Symbols]:
    with open(sent, "rb") as file:
        while data := file.read(min(_READ_BYTES, size - file.tell())):
            yield from sender.send(data)
    yield from sender.finish()


def _receive(receiver: Receiver, heard: Iterator[Symbols]) -> Iterator[Any]:
    for samples in heard:
        yield from receiver.push(samples)
    yield from receiver.finish()


def _loop_back(mode: Mode, ebn0_db: float, sent: Path, size: int, seed: int) -> _Outcome:
    """Sends the first `size` bytes of `sent`, and compares what arrives with them."""
    # A fixed stream id makes the seed decide the outcome.
    sender = Transmitter(mode, _SPS, stream_id=0)
    channel = Channel(mode.esn0_db(ebn0_db), _SPS, amplitude=sender.amplitude, seed=seed)
    receiver = Receiver(_SPS, threads=min(local_cores(), 16))
    expected = math.ceil(size / air_mode(mode).payload_bytes)
    bar = tqdm(desc=mode.name, total=expected, unit="frame", leave=False, disable=None)

    def heard() -> Iterator[Symbols]:
        for samples in channel.stream(_transmit(sender, sent, size)):
            bar.update(min(expected, sender.frames()) - bar.n)
            yield samples

    right, start = 0, time.perf_counter()
    with bar, open(sent, "rb") as original:
        for segment in _receive(receiver, heard()):
            original.seek(segment.offset)
            right += segment.data == original.read(len(segment.data))
    return _Outcome(sender.frames(), sender.frames() - right, time.perf_counter() - start)


def _copy(source: str, copy: Path) -> int:
    size = 0
    with open(source, "rb") as reader, open(copy, "wb") as writer:
        while chunk := reader.read(1 << 20):
            size += writer.write(chunk)
            if max(size, os.fstat(reader.fileno()).st_size) > _MAX_BYTES:
                raise InputError(f"{source} is over the demo's limit of 1 GiB; use tx and rx")
    return size


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", help="any file up to 1 GiB (default: this module's own binary)")
    add(
        "--ebn0", type=arguments.between(-10, 60), default=5.05, metavar="DB", help="(default 5.05)"
    )
    add("--seed", type=arguments.count, default=1, help="of the noise (default 1)")


def run(args: argparse.Namespace) -> int:
    source = args.file or _native.__file__
    shaped, uniform = Mode.preset("shaped32-2_3"), Mode.preset("uniform32-3_5")
    with tempfile.TemporaryDirectory(prefix="gr-apskshape-") as folder:
        sent = Path(folder, "sent")
        size = _copy(source, sent)
        what = repr(Path(source).name) if args.file else "its own library"
        print(f"Sending {what} ({size:,} bytes) at 3 bits per symbol, Eb/N0 {args.ebn0:g} dB")

        outcomes = []
        for mode, most_frames in ((shaped, _MAX_BYTES), (uniform, _MAX_UNIFORM_FRAMES)):
            part = min(size, most_frames * air_mode(mode).payload_bytes)
            outcomes.append(outcome := _loop_back(mode, args.ebn0, sent, part, args.seed))
            scope = "the first " if part < size else ""
            verdict = "FAILED" if outcome.bad_frames else "identical, byte for byte"
            counts = f"{outcome.bad_frames} of {scope}{outcome.frames} frames lost"
            print(f"  {mode.name:14} {counts}: {verdict}", flush=True)

    speed = 8 * size / outcomes[0].seconds / 1e6
    print(f"Instruction set: {_native.simd_target()}")
    print(
        f"Throughput: {speed:.1f} Mb/s on {local_cores()} cores (transmitter, noise and receiver)"
    )
    return 1 if outcomes[0].bad_frames else 0
