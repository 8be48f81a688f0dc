"""`rx --gui`. The window has a process of its own, so drawing never holds up the receiver, and
Qt, which aborts when it finds no display, cannot take the reception with it.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from typing import Any

from ..coding.mode import Mode
from ..modem import Frame
from ..modem.watcher import Setup, Watcher
from ..support.arrays import Symbols
from ..support.errors import Failure
from ..support.processes import start_module
from . import console

_OTHER_WAYS = "or use --status-json or --report instead of --gui"
_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
# The window draws a few times a second, and needs no more than this of each kind in between.
_EVERY_SECONDS, _MOST_ITEMS = 0.05, 1 << 15
_MOST_WAITING = 64
_CLOSING_SECONDS = 2


class Window(Watcher):
    def __init__(self, modes: Sequence[Mode]) -> None:
        if not any(map(os.environ.get, _DISPLAY_VARIABLES)):
            raise Failure(
                "--gui needs a display, and DISPLAY is not set; run it on a desktop or through "
                f"`ssh -X`, {_OTHER_WAYS}"
            )
        self._said = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = start_module(
            f"{__package__}.window_process",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._said,
        )
        self._waiting: queue.Queue[tuple[str, Any]] = queue.Queue(_MOST_WAITING)
        self._sent_at: dict[str, float] = {}
        try:
            self._wait_until_open()
        except BaseException:
            self.close()
            raise
        self._send("modes", list(modes))
        threading.Thread(target=self._write, daemon=True).start()

    def _wait_until_open(self) -> None:
        assert self._process.stdout
        if b"open\n" in iter(self._process.stdout.readline, b""):
            return
        was_aborted = self._process.wait() < 0
        self._said.seek(0)
        lines = self._said.read().decode(errors="replace").strip().splitlines() or ["no reason"]
        if was_aborted:
            raise Failure(f"Qt cannot open a window ({lines[0]}); check DISPLAY, {_OTHER_WAYS}")
        raise Failure(f"--gui cannot start: {lines[-1]}; {_OTHER_WAYS}")

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # the window has been closed
            while True:
                data = memoryview(pickle.dumps(self._waiting.get()))
                while data:
                    data = data[os.write(self._process.stdin.fileno(), data) :]

    def _send(self, kind: str, content: Any) -> None:
        with contextlib.suppress(queue.Full):
            self._waiting.put_nowait((kind, content))

    def _send_some(self, kind: str, items: Symbols) -> None:
        if len(items) and (now := time.monotonic()) > self._sent_at.get(kind, 0) + _EVERY_SECONDS:
            self._sent_at[kind] = now
            self._send(kind, items[:_MOST_ITEMS].copy())

    def start(self, setup: Setup) -> None:
        self._send(
            "rates", (setup.sample_rate, setup.sample_rate and setup.sample_rate / setup.sps)
        )

    def add_samples(self, samples: Symbols) -> None:
        self._send_some("samples", samples)

    def add_frame(self, frame: Frame) -> None:
        if frame.status["locked"]:
            self._send_some("symbols", frame.symbols)

    def add_status(self, status: dict[str, Any]) -> None:
        self._send("status", status)
        self.is_done = self._process.poll() is not None

    def linger(self, status: dict[str, Any]) -> None:
        """At a terminal, waits for the window to be closed. A script goes straight on."""
        self.add_status(status)
        if sys.stderr.isatty() and not self.is_done:
            console.say("close the window to end")
            self._process.wait()

    def close(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_CLOSING_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        for file in (self._process.stdin, self._process.stdout, self._said):
            if file:
                file.close()
