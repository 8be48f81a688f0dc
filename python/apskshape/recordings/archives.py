"""Reads SigMF archives, tar or zip, in place. Nothing is unpacked to disk."""

import contextlib
import functools
import posixpath
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, cast

from ..support import files
from ..support.errors import InputError
from . import compression, sigmf
from .samples import Recording
from .source import Source, unpacking

MOST_MEMBERS = 100_000
MOST_METADATA_BYTES = 64 << 20


@dataclass(frozen=True)
class _Member:
    name: str
    size: int
    open: Callable[[], Any]


def _tar_members(file: BinaryIO, stack: contextlib.ExitStack) -> Iterator[_Member | None]:
    """None stands for a folder or the like."""
    stream = stack.enter_context(compression.unpacked(file))
    archive = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
    earlier: dict[str, tarfile.TarInfo] = {}
    for info in archive:
        # A hard link is a second name for an earlier member.
        stored = earlier[info.name] = earlier.get(info.linkname, info) if info.islnk() else info
        opener = functools.partial(archive.extractfile, stored)
        yield _Member(info.name, stored.size, opener) if stored.isfile() else None
    # tarfile takes a damaged or missing header for the end, which would hide later recordings.
    # The end mark is two blocks of zeros, and it has read the first.
    if stream.tell() != archive.offset + tarfile.BLOCKSIZE or any(stream.read(tarfile.BLOCKSIZE)):
        raise EOFError("it has no end mark")
    while rest := stream.read(1 << 20):  # which also has a compressed file's checksum verified
        if b"ustar" in rest:
            raise InputError(f"{file.name} goes on after its end mark; unpack it with tar -xif")


def _zip_members(file: BinaryIO, stack: contextlib.ExitStack) -> Iterator[_Member | None]:
    archive = stack.enter_context(zipfile.ZipFile(file))
    for info in archive.infolist():
        if info.flag_bits & 1:
            raise InputError(f"{file.name} needs a password; unpack it with unzip")
        opener = functools.partial(archive.open, info)
        name = info.filename.replace("\\", "/")
        yield None if name.endswith("/") else _Member(name, info.file_size, opener)


class _Contents:
    """One pass over an archive, as going back in a compressed one means starting again."""

    def __init__(self, path: str, members: Iterator[_Member | None]) -> None:
        self._path = path
        self._members: dict[str, _Member] = {}
        self._documents: dict[str, Any] = {}
        self._metadata_bytes = 0
        self.damage: ValueError | None = None
        try:
            with unpacking(path):
                for count, member in enumerate(members):
                    if count == MOST_MEMBERS:
                        raise InputError(f"{path} holds over {MOST_MEMBERS:,} files; unpack it")
                    if member:
                        self._add(member)
        except InputError as error:
            self.damage = error

    def _add(self, member: _Member) -> None:
        name = posixpath.normpath(member.name).lstrip("/")
        if posixpath.basename(name).startswith("._"):  # macOS keeps a file's attributes in these
            return
        self._members[name] = member
        if name.lower().endswith(sigmf.META):
            self._metadata_bytes += member.size
            if self._metadata_bytes > MOST_METADATA_BYTES:
                raise InputError(
                    f"{self._path} holds over {MOST_METADATA_BYTES >> 20} MiB of metadata; "
                    "unpack it"
                )
            label = f"{self._path}: {name}"
            self._documents[name] = files.parse_json(files.decode_text(member.open(), label), label)

    def recordings(self) -> list[tuple[str, _Member, sigmf.Metadata]]:
        """In the order of their samples in the archive."""
        found: dict[str, sigmf.Metadata] = {}
        for meta, document in self._documents.items():
            folder, base = posixpath.split(meta)
            with files.blaming(f"{self._path}: {meta}"):
                names = [posixpath.join(folder, n) for n in sigmf.dataset_names(document, base)]
                if name := next((name for name in names if name in self._members), None):
                    found[name] = sigmf.Metadata.parse(document)
                elif not self.damage and not sigmf.is_metadata_only(document):
                    raise sigmf.no_dataset(document, names[0])
        for name in self._members:
            if name.lower().endswith(sigmf.DATA) and name not in found and not self.damage:
                raise InputError(
                    f"{self._path}: {name} has no {sigmf.META} file; unpack the archive, and give "
                    "that file's format with --format"
                )
        if not found:
            raise self.damage or InputError(
                f"{self._path} holds no SigMF recording with samples; unpack it, and give the "
                "file that has them"
            )
        return [(name, m, found[name]) for name, m in self._members.items() if name in found]


def _each(
    path: str, found: list[tuple[str, _Member, sigmf.Metadata]], damage: ValueError | None
) -> Iterator[Recording]:
    for name, member, metadata in found:
        label = f"{path}: {name}"
        with unpacking(label):
            file = cast(BinaryIO, member.open())
        with files.blaming(label):
            recording = metadata.recording(Source(file, label), member.size, name)
        yield recording
    if damage:
        raise damage


@contextlib.contextmanager
def open_archive(path: str) -> Iterator[Iterator[Recording]]:
    """Each recording in turn. Damage is reported after the recordings that come before it."""
    if files.is_stream(path):
        raise InputError(f"{path} is a pipe; save the SigMF archive to a file first")
    with open(path, "rb") as file, contextlib.ExitStack() as stack:
        start = file.peek(6)
        compression.refuse_unknown(start, path)
        lister = _zip_members if start.startswith((b"PK\3\4", b"PK\5\6")) else _tar_members
        contents = _Contents(path, lister(file, stack))
        yield _each(path, contents.recordings(), contents.damage)
