"""A probe of `gr-apskshape rx` as a user runs it, start-up included."""

import itertools
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..coding.mode import Mode
from ..modem import Transmitter
from ..modem.air import air_mode
from ..modem.channel import Channel
from ..support.errors import Failure
from .timing import on_cores

ESN0_DB = 10.5
MODE = "shaped32-2_3"


class RxProbe:
    """A cf32 recording through the cheap channel, at 2 samples a symbol, on two cores."""

    def __init__(self, folder: Path, frames: int) -> None:
        mode = Mode.preset(MODE)
        self._data = np.random.default_rng(0).bytes(frames * air_mode(mode).payload_bytes)
        self._recording, self._received = folder / "air.cf32", folder / "received"
        sender = Transmitter(mode, stream_id=0)
        channel = Channel(ESN0_DB, profile="cheap", amplitude=sender.amplitude)
        with open(self._recording, "wb") as file:
            for samples in channel.stream(
                itertools.chain(sender.send(self._data), sender.finish())
            ):
                file.write(samples.tobytes())
        self._symbols = sender.frames() * air_mode(mode).frame_symbols

    def __call__(self) -> Mapping[str, float]:
        command = [sys.executable, "-m", "apskshape", "rx", "--quiet", "--sps", "2"]
        with on_cores(2):
            start = time.perf_counter()
            process = subprocess.Popen([*command, "--in", self._recording, "--out", self._received])
            peak_kb = 0
            while process.poll() is None:
                peak_kb = max(peak_kb, _peak_resident_kb(process.pid))
                time.sleep(0.01)
            elapsed = time.perf_counter() - start
        if process.returncode or self._received.read_bytes() != self._data:
            raise Failure("rx did not return the file; is the temporary folder full?")
        return {
            "rx": 8 * len(self._data) / elapsed / 1e6,
            "rx mbaud": self._symbols / elapsed / 1e6,
            "rx mb": peak_kb / 1e3,
        }


def _peak_resident_kb(pid: int) -> int:
    """From /proc, because a child's rusage starts from its parent's peak."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return max((int(line.split()[1]) for line in lines if line.startswith("VmHWM")), default=0)
