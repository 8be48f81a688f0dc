"""What `rx` shows while it runs: the status line, and the lines of --status-json."""

import argparse
import json
import math
import sys
import time
from collections.abc import Mapping
from typing import Any, TextIO

from ..modem import status as status_words
from . import console

Status = Mapping[str, Any]


def plain(status: Status) -> dict[str, Any]:
    """Without the levels that are not known, since JSON has no NaN."""
    return {k: v for k, v in status.items() if not isinstance(v, float) or math.isfinite(v)}


def json_stream(args: argparse.Namespace) -> TextIO:
    """Stdout, unless the data goes there."""
    return sys.stderr if args.out in ("-", "/dev/stdout") else sys.stdout


def garbles_status_line(stream: TextIO | None) -> bool:
    return stream is not None and (stream is sys.stderr or stream.isatty())


def _words(status: Status, size: int, symbol_rate: float | None) -> str:
    phrases = status_words.describe(status, symbol_rate)
    found = len(status_words.findings(status)) if status["locked"] else 0
    phrases.insert(len(phrases) - found, f"{size:,} bytes")
    return ", ".join(phrases)


class Progress:
    def __init__(self, args: argparse.Namespace) -> None:
        self._json = json_stream(args) if args.status_json else None
        self._is_all_there_is = not (args.out or args.report or args.gui)
        self._line = console.StatusLine(args.quiet or garbles_status_line(self._json))
        self._started_at, self._seconds_told = time.monotonic(), 0

    def is_due(self) -> bool:
        return self._line.is_due()

    def _print_json(self, status: Status, size: int, symbol_rate: float | None) -> None:
        line = {"time_s": round(time.monotonic() - self._started_at, 3), **status, "bytes": size}
        line["offset_hz"] = status["cfo_cycles_per_symbol"] * (symbol_rate or math.nan)
        assert self._json
        try:
            print(json.dumps(plain(line)), file=self._json, flush=True)
        except OSError as error:
            if self._is_all_there_is:
                raise
            console.discard(self._json)
            console.say(f"cannot write the status ({error.strerror}); going on without it")

    def show(self, status: Status, size: int, symbol_rate: float | None) -> None:
        text, columns = _words(status, size, symbol_rate), console.terminal_columns()
        if columns and len(text) > columns:
            offset = [status_words.offset(status, symbol_rate)] if status["locked"] else []
            text = status_words.brief(status, columns, [*offset, f"{size:,} bytes"])
        self._line.show(text)
        if (
            self._json
            and (seconds := int(time.monotonic() - self._started_at)) > self._seconds_told
        ):
            self._seconds_told = seconds
            self._print_json(status, size, symbol_rate)

    def finish(self, status: Status, size: int, symbol_rate: float | None) -> None:
        was_locked = not math.isnan(status["snr_db"])
        self._line.finish(_words({**status, "locked": was_locked}, size, symbol_rate))
        if self._json:
            self._print_json(status, size, symbol_rate)
