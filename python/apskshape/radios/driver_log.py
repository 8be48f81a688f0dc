"""What a driver prints. GNU Radio reports a driver's errors in no other way."""

import re
import sys

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# The letters for an overflow, an underflow or a lost packet. They come with no line end.
_MARKS = re.compile(r"(?:s?[OULDS])+")
_EXCEPTION = re.compile(r"ERROR thread\[.*?>\]: (.*)")
_COMPLAINT = re.compile(r"(?::error:|:warning:|\[ERROR\]|\[CRITICAL\]|\[FATAL\]) (.*)")
# GNU Radio prints this, and then the exception's words, before it aborts.
_ABORTING = "Got std::"
_LONGEST_LINE = 4096


class DriverLog:
    """Passes the text on to stderr, without repeats, and keeps what may explain a failure."""

    def __init__(self) -> None:
        self.exception = ""
        self.complaint = ""
        self._previous = ""
        self._unfinished = ""

    def add(self, data: bytes) -> None:
        *lines, rest = (self._unfinished + data.decode(errors="replace")).split("\n")
        for line in lines:
            self._add_line(_COLOUR.sub("", line))
        if _MARKS.fullmatch(rest) or len(rest) > _LONGEST_LINE:
            print(rest, end="", file=sys.stderr, flush=True)
            rest = ""
        self._unfinished = rest

    def _add_line(self, line: str) -> None:
        previous, self._previous = self._previous, line
        if thrown := _EXCEPTION.search(line):
            self.exception = self.exception or thrown[1].strip()
        elif _ABORTING in previous:
            self.exception = self.exception or line.strip()
        elif line != previous and not self.exception and _ABORTING not in line:
            if complaint := _COMPLAINT.search(line):
                self.complaint = complaint[1].strip()
            print(line, file=sys.stderr)
