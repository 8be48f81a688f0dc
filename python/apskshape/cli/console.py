"""Messages on stderr. They fit the terminal, and a log that cannot be written stops nothing."""

import contextlib
import io
import os
import shutil
import sys
import time
from collections.abc import Iterator
from typing import TextIO, cast

from ..support import tables


def discard(stream: TextIO) -> None:
    """Sends what a stream still holds, and all that follows, nowhere."""
    with contextlib.suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


class _Forgiving(io.TextIOBase):
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except BlockingIOError:
            pass
        except OSError:
            discard(self._stream)
        return len(text)

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()


@contextlib.contextmanager
def forgiving_log() -> Iterator[None]:
    """Within it, stderr takes anything, though its disk be full or its reader gone."""
    with contextlib.ExitStack() as stack:
        log = sys.stderr
        if log is None:  # it was closed, and the next file to be opened would get its number
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            log = stack.enter_context(open(os.devnull, "w"))
        stack.enter_context(contextlib.redirect_stderr(cast(TextIO, _Forgiving(log))))
        yield


def terminal_columns() -> int | None:
    """How much of a line of stderr can be used. None if it is no terminal."""
    if not sys.stderr.isatty():
        return None
    try:  # shutil looks at stdout, which is often a pipe
        columns = os.get_terminal_size(sys.stderr.fileno()).columns
    except (OSError, ValueError):
        columns = 0
    return (columns or shutil.get_terminal_size().columns) - 1


def wrapped(text: str) -> str:
    if not (columns := terminal_columns()):
        return text
    return "\r\033[K" + tables.wrapped(text, columns)


def say(text: str) -> None:
    """A line on stderr, in place of any status line."""
    print(wrapped(f"gr-apskshape: {text}"), file=sys.stderr)


class StatusLine:
    """One line on stderr, redrawn in a terminal, or added every few seconds to a log."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._logged_at = self._due_at = time.monotonic()

    def is_due(self) -> bool:
        """True a few times a second."""
        if (now := time.monotonic()) < self._due_at + 0.25:
            return False
        self._due_at = now
        return True

    def show(self, text: str) -> None:
        if self._quiet:
            return
        if width := terminal_columns():
            print(f"\r{text[:width]}\033[K", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._logged_at > 5:
            self._logged_at = time.monotonic()
            print(text, file=sys.stderr)

    def finish(self, text: str) -> None:
        if not self._quiet:
            print(wrapped(text), file=sys.stderr)
