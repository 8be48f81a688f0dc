"""Reading text however it was saved, and writing without harm to an earlier file."""

import codecs
import contextlib
import fcntl
import io
import itertools
import json
import os
import secrets
import select
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from .errors import InputError
from .signals import holding_signals

PathLike = str | os.PathLike[str]

MAX_TEXT_BYTES = 32 << 20
# Of 255, which leaves room for a suffix.
_LONGEST_STEM_BYTES = 240


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Every format here starts with an ASCII character, which gives away unmarked UTF-16.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def decode_text(file: BinaryIO, path: PathLike, *, only_numbers: bool = False) -> str:
    """The file's text, with plain line ends.

    With `only_numbers`, other characters occur in comments alone, so any code page will do.
    """
    data = file.read(MAX_TEXT_BYTES + 1)
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_TEXT_BYTES >> 20} MiB for a text file")
    try:
        text = data.decode(_encoding(data), errors="replace" if only_numbers else "strict")
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path} is not UTF-8 or UTF-16 text (at byte {error.start}); save it as UTF-8"
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: PathLike, *, only_numbers: bool = False) -> str:
    with open(path, "rb") as file:
        return decode_text(file, path, only_numbers=only_numbers)


def parse_json(text: str, path: PathLike) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} nests too deeply or holds an absurdly long number") from None


def read_json(path: PathLike) -> Any:
    return parse_json(read_text(path), path)


def check_format(document: Any, name: str, version: int) -> None:
    """Refuses a JSON document that is not `name`, or is newer than `version`."""
    if not isinstance(document, dict) or document.get("format") != name:
        raise InputError(f'this is not a {name} file: it lacks "format": "{name}"')
    found = document.get("version")
    if not isinstance(found, int | float):
        raise InputError(f'"version" is {found!r:.40}; it must be a number, without quotes')
    if found not in range(1, version + 1):
        raise InputError(
            f"its format version is {found!r:.40} and this release reads up to {version}; "
            "upgrade gr-apskshape"
        )


def number_lines(text: str) -> Iterator[tuple[int, list[int]]]:
    """Each line that has whole numbers, with its line number. '#' starts a comment."""
    for line_number, line in enumerate(text.split("\n"), 1):
        fields = line.partition("#")[0].replace(",", " ").replace(";", " ").split()
        for field in fields:
            if not (field.isascii() and field.isdigit() and len(field) < 10):
                raise InputError(
                    f"line {line_number} has {field!r:.40}; expected whole numbers from 0 up, "
                    "or a comment that starts with '#'"
                )
        if fields:
            yield line_number, [int(field) for field in fields]


@contextlib.contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Puts the file's name in front of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def check_writable(path: PathLike) -> None:
    """Fails now, not after a long computation, if `path` cannot be written."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"{path} is a folder; give a file name")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist; create it first")
    # A file is replaced by way of a draft beside it.
    places = [target] if _is_device(path) else [target, target.parent]
    if not all(os.access(place, os.W_OK) for place in places if place.exists()):
        raise InputError(f"cannot write {path}: permission denied; choose another place")


class _Unbuffered(io.FileIO):
    def write(self, data: Any, /) -> int:
        """Writes all of it, which a pipe may take in parts."""
        rest = memoryview(data).cast("B")
        size = len(rest)
        while rest:
            if (count := super().write(rest)) is None:
                select.select([], [self], [])
            rest = rest[count or 0 :]
        return size


class _Stream(_Unbuffered):
    """A pipe, a device or stdout. Even a file behind stdout may be appended to, so never seek."""

    def __init__(self, file: Any, mode: str) -> None:
        super().__init__(file, mode)
        # A pipe's usual 64 kB is less than a frame of samples, so both ends would keep waking.
        with contextlib.suppress(OSError):
            fcntl.fcntl(self, fcntl.F_SETPIPE_SZ, 1 << 20)

    def seekable(self) -> bool:
        return False


def _is_device(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def is_stream(path: str) -> bool:
    return path == "-" or _is_device(path)


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends without an error."""
    if _is_device(path):
        with _Stream(path, "w") as device:  # a pipe or a device has no earlier content to keep
            yield device
        return
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:64]}.{secrets.token_hex(4)}.tmp")
    try:
        with open(draft, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@dataclass
class Kept:
    file: BinaryIO
    is_wanted: bool = False
    """Whether it is worth keeping even if it is empty."""
    is_complete: bool = False


@contextlib.contextmanager
def keeping(path: PathLike, on_aside: Callable[[str], object]) -> Iterator[Kept]:
    """A file for what cannot be had again. It is NAME.partial while it is written.

    However the block ends, the file stays. It becomes `path`, unless it is incomplete and there is
    an earlier one. Then `on_aside` is told its name.
    """
    check_writable(path)
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    stem = os.path.join(folder, os.fsdecode(os.fsencode(name)[:_LONGEST_STEM_BYTES]))
    with contextlib.ExitStack() as stack:
        with holding_signals():
            for number in itertools.count():
                with contextlib.suppress(FileExistsError):
                    kept = Kept(_Unbuffered(partial := f"{stem}.partial{number or ''}", "x+"))
                    break
            stack.callback(_put_away, kept, partial, target, on_aside)
        yield kept


def _put_away(kept: Kept, partial: str, target: str, on_aside: Callable[[str], object]) -> None:
    with holding_signals():
        with kept.file:
            os.fsync(kept.file.fileno())
        if not kept.is_wanted and not os.path.getsize(partial):
            os.remove(partial)
        elif not os.path.exists(target):
            os.replace(partial, target)
        elif kept.is_complete:
            shutil.copymode(target, partial)
            os.replace(partial, target)
        else:
            on_aside(partial)


@contextlib.contextmanager
def taking_turns(path: PathLike) -> Iterator[None]:
    """Lets one process at a time read and replace a file. Its folder holds the lock."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # some network file systems have no such locks
            folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
            stack.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def reading(path: str) -> contextlib.AbstractContextManager[BinaryIO]:
    """Opens a file, or stdin for "-"."""
    # Not sys.stdin, which Python closes at exit even under a thread that is waiting on it.
    return open(0 if path == "-" else path, "rb", closefd=path != "-")


def writing(path: str) -> contextlib.AbstractContextManager[BinaryIO]:
    """As `replacing`, or stdout for "-". GNU Radio logs to stdout, so that then goes to stderr."""
    if path != "-":
        return replacing(path)
    data = _Stream(os.dup(1), "w")
    os.dup2(2, 1)
    return data
