"""gzip, xz and bzip2. A file's first bytes tell which it is, whatever its name says."""

import bz2
import contextlib
import gzip
import lzma
from collections.abc import Callable
from typing import Any, BinaryIO

from ..support.errors import InputError

_OPENERS: dict[str, Callable[..., Any]] = {"gz": gzip.open, "xz": lzma.open, "bz2": bz2.open}
_MAGIC = {b"\x1f\x8b\x08": "gz", b"\xfd7zXZ\0": "xz", b"BZh": "bz2"}
_UNKNOWN = {b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf\x27\x1c": "7z", b"Rar!\x1a\x07": "unrar"}
# Noisy samples hardly shrink, so the quickest setting loses little.
_QUICKEST = {"xz": {"preset": 0}, "bz2": {"compresslevel": 1}}

KINDS = tuple(_OPENERS)


def refuse_unknown(start: bytes, path: str) -> None:
    for magic, tool in _UNKNOWN.items():
        if start.startswith(magic):
            raise InputError(f"{path} is packed in a way that is not read; unpack it with {tool}")


def unpacked(file: BinaryIO) -> contextlib.AbstractContextManager[BinaryIO]:
    """The contents of a file that can seek, or the file itself if it is not compressed."""
    start = file.read(6)
    file.seek(0)
    kind = next((kind for magic, kind in _MAGIC.items() if start.startswith(magic)), None)
    return _OPENERS[kind](file, "rb") if kind else contextlib.nullcontext(file)


def packing(file: BinaryIO, kind: str | None) -> contextlib.AbstractContextManager[BinaryIO]:
    if kind == "gz":  # with no name, or else the draft's would be stored
        packer: Any = gzip.GzipFile("", "wb", fileobj=file, compresslevel=1)
        return packer
    return _OPENERS[kind](file, "wb", **_QUICKEST[kind]) if kind else contextlib.nullcontext(file)
