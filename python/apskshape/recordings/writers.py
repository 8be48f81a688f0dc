"""Writes each kind of recording. None replaces an earlier file unless its block ends well."""

import contextlib
import io
import os
import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from ..support import files
from . import compression, names, sdriq, sigmf, wav
from .samples import RAW, Encoding, Recording

Describe = Callable[[BinaryIO, Encoding], Recording]


def _scratch(path: str) -> BinaryIO:
    """Beside the output, as the usual temporary folder may be too small for a recording."""
    return tempfile.TemporaryFile(dir=None if files.is_stream(path) else Path(path).parent)


@contextlib.contextmanager
def _output(path: str) -> Iterator[BinaryIO]:
    packed = names.parse(path).compression
    with files.writing(path) as out:
        if not packed:
            yield out
            return
        with _scratch(path) as plain:  # a WAV header is finished last, which needs a seek
            yield plain
            plain.seek(0)
            with compression.packing(out, packed) as packer:
                shutil.copyfileobj(plain, packer)


@contextlib.contextmanager
def single(path: str, kind: str, describe: Describe) -> Iterator[Recording]:
    """A raw, WAV or SDRangel file."""
    with _output(path) as file:
        if kind in RAW:
            yield describe(file, Encoding(RAW[kind]))
        elif kind == "sdriq":
            recording = describe(file, sdriq.ENCODING)
            file.write(sdriq.header(recording.sample_rate or 0, recording.frequency_hz or 0))
            yield recording
        else:
            recording = describe(file, wav.ENCODING)
            rate = recording.sample_rate or 0
            start = file.write(wav.header(rate, wav.MAX_BYTES))
            yield recording
            if file.seekable():
                final = wav.header(rate, file.tell() - start)
                file.seek(0)
                file.write(final)


def _write_tar(out: BinaryIO, members: dict[str, BinaryIO]) -> None:
    with tarfile.open(fileobj=out, mode="w|", format=tarfile.PAX_FORMAT) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = content.seek(0, os.SEEK_END)
            content.seek(0)
            archive.addfile(member, content)


def _write_zip(out: BinaryIO, members: dict[str, BinaryIO]) -> None:
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            content.seek(0)
            with archive.open(name, "w", force_zip64=True) as member:
                shutil.copyfileobj(content, member)


@contextlib.contextmanager
def archive(path: str, encoding: Encoding, describe: Describe) -> Iterator[Recording]:
    name, stem = names.parse(path), Path(path).stem
    stem = stem.removesuffix(".tar").removesuffix(".sigmf") or stem
    with files.replacing(path) as out, _scratch(path) as data:
        recording = describe(data, encoding)
        yield recording
        text = io.BytesIO(sigmf.metadata_text(recording).encode())
        members = {f"{stem}/{stem}{sigmf.DATA}": data, f"{stem}/{stem}{sigmf.META}": text}
        with compression.packing(out, name.compression) as packer:
            (_write_zip if name.archive == "zip" else _write_tar)(packer, members)


@contextlib.contextmanager
def pair(
    meta_path: str, data_path: str, encoding: Encoding, describe: Describe
) -> Iterator[Recording]:
    conforms = data_path.lower().endswith(sigmf.DATA)
    with files.replacing(meta_path) as meta, files.replacing(data_path) as data:
        recording = describe(data, encoding)
        dataset = None if conforms else os.path.basename(data_path)
        meta.write(sigmf.metadata_text(recording, dataset).encode())
        meta.flush()
        yield recording
