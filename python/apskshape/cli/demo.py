"""gr-apskshape demo"""

import argparse
import math
import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, digital, gr
from tqdm import tqdm

from .. import _native, flowgraphs
from ..coding_blocks import bicm_encoder, bicm_id_decoder
from ..cores import local_cores
from ..mode import Mode
from . import arguments

_MAX_BYTES = 1 << 30
# A failing link spends 100 iterations on every frame, and this many frames make the point.
_MAX_UNIFORM_FRAMES = 200


@dataclass(frozen=True)
class _Outcome:
    frames: int
    bad_frames: int
    wrong_bytes: int
    seconds: float


def _scrambler() -> gr.basic_block:
    """Shaping needs unbiased bits, and files are biased. This is x^15 + x^14 + 1."""
    return digital.additive_scrambler_bb(0x3, 0xA9, 14)


def _loop_back(mode: Mode, ebn0_db: float, sent: Path, frames: int, seed: int) -> _Outcome:
    """Sends the first frames of `sent`, which is padded to hold them."""
    received, frame_bytes, n0 = sent.with_name("received"), mode.k // 8, mode.n0(ebn0_db)
    noise = analog.noise_source_c(analog.GR_GAUSSIAN, math.sqrt(n0), seed)
    channel, sink = blocks.add_cc(), blocks.file_sink(1, str(received))
    chain = [
        blocks.file_source(1, str(sent), False, 0, frames * frame_bytes),
        blocks.unpack_k_bits_bb(8),
        _scrambler(),
        bicm_encoder(mode),
        channel,
        bicm_id_decoder(mode, n0, threads=local_cores()),
        _scrambler(),
        blocks.pack_k_bits_bb(8),
        sink,
    ]
    graph = gr.top_block()
    graph.connect(*chain)
    graph.connect(noise, (channel, 1))
    start = time.perf_counter()
    with tqdm(desc=mode.name, total=frames, unit="frame", leave=False, disable=None) as bar:

        def show_progress() -> None:
            bar.update(received.stat().st_size // frame_bytes - bar.n)

        flowgraphs.run(graph, show_progress)
    seconds = time.perf_counter() - start
    sink.close()

    if received.stat().st_size != frames * frame_bytes:
        raise OSError(f"the flowgraph's output is cut short; is {sent.parent} full?")
    before, after = (np.memmap(f, mode="r", shape=(frames, frame_bytes)) for f in (sent, received))
    wrong = np.array([np.count_nonzero(a != b) for a, b in zip(before, after, strict=True)])
    return _Outcome(frames, int(np.count_nonzero(wrong)), int(wrong.sum()), seconds)


def _copy(source: str, copy: Path) -> int:
    size = 0
    with open(source, "rb") as reader, open(copy, "wb") as writer:
        while chunk := reader.read(1 << 20):
            size += writer.write(chunk)
            if max(size, os.fstat(reader.fileno()).st_size) > _MAX_BYTES:
                raise ValueError(f"{source} is over the demo's limit of 1 GiB; use tx and rx")
    return size


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", help="any file up to 1 GiB (default: this module's own binary)")
    add("--ebn0", type=arguments.between(-10, 60), default=5.0, metavar="DB", help="(default 5)")
    add("--seed", type=arguments.count, default=1, help="of the noise (default 1)")


def run(args: argparse.Namespace) -> int:
    source = args.file or _native.__file__
    shaped, uniform = Mode.preset("shaped32-2_3"), Mode.preset("uniform32-3_5")
    with tempfile.TemporaryDirectory(prefix="gr-apskshape-") as folder:
        sent = Path(folder, "sent")
        size = _copy(source, sent)
        os.truncate(sent, size + shaped.k // 8)
        print(f"Sending {source!r} ({size:,} bytes) at 3 bit/symbol, Eb/N0 {args.ebn0:g} dB")

        outcomes = []
        for mode, most_frames in ((shaped, math.inf), (uniform, _MAX_UNIFORM_FRAMES)):
            needed = max(1, math.ceil(size * 8 / mode.k))
            outcome = _loop_back(mode, args.ebn0, sent, int(min(needed, most_frames)), args.seed)
            scope = "the first " if outcome.frames < needed else ""
            verdict = (
                f"FAILED: {outcome.wrong_bytes:,} wrong bytes"
                if outcome.bad_frames
                else "identical, byte for byte"
            )
            print(
                f"  {mode.name:14} {outcome.bad_frames} of {scope}{outcome.frames} frames bad, "
                f"{verdict}",
                flush=True,
            )
            outcomes.append(outcome)

    speed = outcomes[0].frames * shaped.k / outcomes[0].seconds / 1e6
    print(f"Instruction set: {_native.simd_target()}")
    print(f"Throughput: {speed:.1f} Mb/s on {local_cores()} cores (whole shaped flowgraph)")
    return 1 if outcomes[0].bad_frames else 0
