"""Probes of `gr-apskshape tx` and `rx` as a user runs them, start-up included."""

import contextlib
import itertools
import os
import select
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..coding.mode import Mode
from ..modem import Receiver, Transmitter
from ..modem.channel import Channel
from ..recordings.samples import RAW, Encoding
from ..simulation.channels import complex_noise
from ..support.errors import Failure
from .timing import on_cores, seconds

_COMMAND = [sys.executable, "-m", "apskshape"]
_WORKER_NAME = "apskshape-work"


class RxProbe:
    """A recording of `size` bytes through the cheap channel, on two cores.

    Its figures are named after `key`. It gives none if the file does not arrive whole.
    """

    def __init__(
        self,
        key: str,
        folder: Path,
        name: str,
        esn0_db: float,
        size: int,
        sps: float = 2,
        stored_as: str = "cf32",
    ) -> None:
        self._key, self._name, self._sps = key, name, sps
        self._data = np.random.default_rng(0).bytes(size)
        self._recording, self._received = folder / f"{key}.{stored_as}", folder / f"{key}.out"
        sender = Transmitter(Mode.named(name), sps, stream_id=0)
        channel = Channel(esn0_db, sps, "cheap", amplitude=sender.amplitude)
        sent, self._symbols = itertools.chain(sender.send(self._data), sender.finish()), 0.0
        with open(self._recording, "wb") as file:
            for samples in channel.stream(sent):
                file.write(Encoding(RAW[stored_as]).encode(samples))
                self._symbols += len(samples) / sps

    def __call__(self) -> Mapping[str, float]:
        options = ["rx", "--quiet", f"--sps={self._sps}", f"--mode={self._name}"]
        files = ["--in", str(self._recording), "--out", str(self._received)]
        peak_kb, worker_ticks = 0, dict[str, int]()
        with on_cores(2):
            start, before = time.perf_counter(), os.times()
            with subprocess.Popen(
                [*_COMMAND, *options, *files], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            ) as process:
                assert process.stdout
                while not select.select([process.stdout], [], [], 0.02)[0]:  # closed as it ends
                    peak_kb = max(peak_kb, _peak_resident_kb(process.pid))
                    worker_ticks |= _worker_ticks(process.pid)
            elapsed, after = time.perf_counter() - start, os.times()
        if process.returncode or self._received.read_bytes() != self._data:
            return {}
        cpu_seconds = sum(after[2:4]) - sum(before[2:4])  # the children's
        parallel_seconds = sum(worker_ticks.values()) / os.sysconf("SC_CLK_TCK")
        return {
            self._key: 8 * len(self._data) / elapsed / 1e6,
            f"{self._key} mbaud": self._symbols / elapsed / 1e6,
            f"{self._key} mb": peak_kb / 1e3,
            f"{self._key} serial": 1 - parallel_seconds / cpu_seconds,
        }


class TxProbe:
    """A file to cf32 samples in a pipe, at 2 samples per symbol, on one core."""

    def __init__(self, key: str, folder: Path, name: str, size: int) -> None:
        self._key, self._name, self._file, self._bytes = key, name, folder / "sent", size
        self._file.write_bytes(np.random.default_rng(0).bytes(self._bytes))

    def _send(self) -> None:
        options = ["tx", "--quiet", "--mode", self._name, "--in", str(self._file), "--out", "-"]
        room = bytearray(1 << 20)
        with subprocess.Popen([*_COMMAND, *options], stdout=subprocess.PIPE) as process:
            assert process.stdout
            while os.readv(process.stdout.fileno(), [room]):
                pass
        if process.returncode:
            raise Failure("tx failed; is the temporary folder full?")

    def __call__(self) -> Mapping[str, float]:
        return {self._key: 8 * self._bytes / seconds(self._send) / 1e6}


class SearchProbe:
    """The receiver on white noise, at 2 samples per symbol, once it has been searching a while."""

    def __init__(self, samples: int) -> None:
        noise = complex_noise(np.random.default_rng(0), samples, 1)
        self._samples, self._pieces = samples, np.array_split(noise, samples // 65536 + 1)
        self._receiver = Receiver(2)
        self._search()

    def _search(self) -> None:
        for piece in self._pieces:
            self._receiver.push(piece)

    def __call__(self) -> Mapping[str, float]:
        return {"search": self._samples / seconds(self._search) / 1e6}


def _peak_resident_kb(pid: int) -> int:
    """From /proc, because a child's rusage starts from its parent's peak."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return max((int(line.split()[1]) for line in lines if line.startswith("VmHWM")), default=0)


def _worker_ticks(pid: int) -> dict[str, int]:
    """The CPU time so far of each decoding thread."""
    ticks = {}
    with contextlib.suppress(OSError):  # a thread may end meanwhile
        for task in Path(f"/proc/{pid}/task").iterdir():
            name, _, fields = (task / "stat").read_text().rpartition(")")
            if name.endswith(_WORKER_NAME):
                ticks[task.name] = sum(map(int, fields.split()[11:13]))
    return ticks
