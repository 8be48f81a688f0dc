"""Opening and creating recordings in any of the formats. The path "-" is stdin or stdout."""

import contextlib
import io
import os
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, cast

from ..support import files
from ..support.errors import InputError
from . import sigmf, wav
from .samples import RAW, Encoding, Recording

FORMATS = (*RAW, "wav", "sigmf")

_OTHER_SUFFIXES = {"fc32": "cf32", "sc16": "cs16", "ci16": "cs16", "sc8": "cs8", "ci8": "cs8"}
_META, _DATA = ".sigmf-meta", ".sigmf-data"


def format_of(path: str, named: str | None = None) -> str:
    """The `named` format, or the one that the file's name implies, or cf32."""
    suffix = Path(path).suffix[1:].lower()
    if suffix.startswith("sigmf") or os.path.exists(path + _META):
        return "sigmf"
    return named or (suffix if suffix in FORMATS else _OTHER_SUFFIXES.get(suffix, "cf32"))


def _sigmf_pair(path: str) -> tuple[str, str]:
    if path == "-":
        raise InputError("SigMF is two files, so it cannot use a pipe; choose a raw format")
    stem = path.removesuffix(_META).removesuffix(_DATA)
    return stem + _META, stem + _DATA


def paths_of(path: str, named: str | None) -> list[str]:
    """The files that make up a recording."""
    is_pair = format_of(path, named) == "sigmf" and not path.endswith(".sigmf")
    return list(_sigmf_pair(path)) if is_pair else [path]


def _open_archive(path: str, stack: contextlib.ExitStack) -> Recording:
    try:
        archive = stack.enter_context(tarfile.open(path))  # noqa: SIM115
        members = {member.name: member for member in archive if member.isfile()}
        meta = next(name for name in members if name.endswith(_META))
        text, data = (cast(BinaryIO, archive.extractfile(members[n])) for n in _sigmf_pair(meta))
        metadata = files.parse_json(files.decode_text(text, path), path)
    except (tarfile.TarError, EOFError, StopIteration, KeyError):
        raise InputError(f"{path} is not a whole SigMF archive; unpack it with tar") from None
    with files.blaming(path):
        return sigmf.describe(metadata, data)


@contextlib.contextmanager
def open_recording(path: str, named: str | None = None) -> Iterator[Recording]:
    kind = format_of(path, named)
    with contextlib.ExitStack() as stack:
        if path.endswith(".sigmf"):
            yield _open_archive(path, stack)
            return
        *meta, data = paths_of(path, named)
        metadata = files.read_json(meta[0]) if meta else None
        file = stack.enter_context(files.reading(data))
        with files.blaming(path):
            if meta:
                recording = sigmf.describe(metadata, file)
            else:
                recording = (
                    wav.read(file) if kind == "wav" else Recording(file, Encoding(RAW[kind]))
                )
        yield recording


Describe = Callable[[BinaryIO, Encoding], Recording]


@contextlib.contextmanager
def _create_wav(path: str, describe: Describe) -> Iterator[Recording]:
    with files.writing(path) as file:
        recording = describe(file, wav.ENCODING)
        rate = recording.sample_rate or 0
        start = file.write(wav.header(rate, wav.MAX_BYTES))
        yield recording
        if file.seekable():
            final = wav.header(rate, file.tell() - start)
            file.seek(0)
            file.write(final)


@contextlib.contextmanager
def _create_archive(path: str, encoding: Encoding, describe: Describe) -> Iterator[Recording]:
    stem = Path(path).stem
    with files.replacing(path) as out, tempfile.TemporaryFile(dir=Path(path).parent) as data:
        recording = describe(data, encoding)
        yield recording
        text = io.BytesIO(sigmf.metadata_text(recording).encode())
        with tarfile.open(fileobj=out, mode="w", format=tarfile.PAX_FORMAT) as archive:
            for suffix, content in ((_DATA, data), (_META, text)):
                member = tarfile.TarInfo(f"{stem}/{stem}{suffix}")
                member.size = content.seek(0, os.SEEK_END)
                content.seek(0)
                archive.addfile(member, content)


@contextlib.contextmanager
def _create_pair(path: str, encoding: Encoding, describe: Describe) -> Iterator[Recording]:
    meta_path, data_path = _sigmf_pair(path)
    with files.replacing(meta_path) as meta, files.replacing(data_path) as data:
        recording = describe(data, encoding)
        meta.write(sigmf.metadata_text(recording).encode())
        meta.flush()
        yield recording


@contextlib.contextmanager
def create_recording(path: str, named: str | None, describe: Describe) -> Iterator[Recording]:
    """A recording that replaces any earlier one only if the block ends without an error.

    `describe` adds the rates to the file and its encoding. SigMF holds the `named` raw format.
    """
    kind = format_of(path, named)
    if kind in RAW:
        with files.writing(path) as file:
            yield describe(file, Encoding(RAW[kind]))
    elif kind == "wav":
        with _create_wav(path, describe) as recording:
            yield recording
    else:
        create = _create_archive if path.endswith(".sigmf") else _create_pair
        with create(path, Encoding(RAW.get(named or "", RAW["cf32"])), describe) as recording:
            yield recording
