"""Opening and creating recordings in any of the formats. The path "-" is stdin or stdout."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import BinaryIO

from ..support import files
from ..support.errors import InputError
from . import archives, compression, file_meta, names, npy, pairs, riff, sdriq, sigmf, wav, writers
from .names import FORMATS as FORMATS
from .samples import RAW, Encoding, Recording
from .source import Source, samples_of
from .writers import Describe as Describe


def format_of(path: str, named: str | None = None) -> str:
    """SigMF where there is metadata, or the `named` format, or the name's, or cf32."""
    implied = names.parse(path).format
    if implied == "sigmf" or pairs.metadata_of(path):
        return "sigmf"
    return named or implied or "cf32"


def format_to_write(path: str, named: str | None) -> str:
    return format_of(path, named or names.parse(path).written_format)


def _pair_to_write(path: str) -> tuple[str, str]:
    """A file that has metadata beside it is written with new metadata, so that the two agree."""
    meta, data = pairs.conforming(path)
    beside = pairs.metadata_of(path) if path not in (meta, data) else None
    return (beside, path) if beside and not os.path.exists(data) else (meta, data)


def paths_of(path: str, named: str | None) -> list[str]:
    """The files that make up a recording: all that reading or writing it may touch."""
    if format_of(path, named) != "sigmf" or names.parse(path).archive:
        samples = _samples_path(path)
        return [samples, *filter(os.path.isfile, [samples + file_meta.DETACHED])]
    paths = list(_pair_to_write(path))
    with contextlib.suppress(InputError, OSError):
        meta, _, data = pairs.find(path)
        paths += [found for found in (meta, data) if found not in paths]
    return paths


def _open(path: str) -> BinaryIO:
    """With no buffer, whose lock would hold up closing while another thread waits on a pipe."""
    if path == "-":
        return open(sys.stdin.fileno(), "rb", buffering=0, closefd=False)
    return open(path, "rb", buffering=0)


def _open_pair(path: str, stack: contextlib.ExitStack) -> Recording:
    meta, document, data = pairs.find(path)
    with files.blaming(meta):
        metadata = sigmf.Metadata.parse(document)
        source = Source.of(stack.enter_context(_open(data)), data)
        return metadata.recording(source, source.length)


def _open_described(
    source: Source, path: str, named: str | None, stack: contextlib.ExitStack
) -> Recording | None:
    """NumPy's or the File Meta Sink's. Read as raw samples, its headers would cost frames."""
    with files.blaming(source.name):
        if source.starts_with(npy.MAGIC):
            return npy.describe(source)
        if path != "-" and os.path.isfile(detached := path + file_meta.DETACHED):
            headers = Source.of(stack.enter_context(_open(detached)), detached)
            if file_meta.starts_with_header(headers):
                return file_meta.describe(source, headers)
        if file_meta.starts_with_header(source):
            return file_meta.describe(source)
    if not named and names.parse(path).suffix == "npz":
        raise InputError(f"{path} may hold several arrays; unzip it, and give one .npy file")
    return None


def _samples_path(path: str) -> str:
    """Either file of a File Meta Sink with detached headers stands for both."""
    stem = path.removesuffix(file_meta.DETACHED)
    return stem if os.path.isfile(stem) else path


def _open_single(path: str, named: str | None, stack: contextlib.ExitStack) -> Recording:
    name, file = names.parse(path), stack.enter_context(_open(path))
    source = Source.of(file, "stdin" if path == "-" else path)
    if name.compression and source.length:
        source = Source(stack.enter_context(compression.unpacked(file)), path)
    if described := _open_described(source, path, named, stack):
        return described
    kind = named or ("wav" if riff.is_wave(source) else name.format)
    if kind is None and source.length:
        compression.refuse_unknown(source.peek(6), path)
    if kind in ("wav", "sdriq"):
        with files.blaming(source.name):
            return (wav if kind == "wav" else sdriq).describe(source)
    return Recording(
        samples_of(source),
        Encoding(RAW[kind or "cf32"]),
        sample_rate=name.sample_rate,
        frequency_hz=name.frequency_hz,
        format_known=kind is not None,
        is_raw=True,
    )


def _is_bare_dataset(path: str, named: str | None) -> bool:
    """Samples whose metadata is lost can still be read, given their format."""
    is_dataset = path.endswith(sigmf.DATA) and named in RAW
    return is_dataset and not os.path.exists(pairs.conforming(path)[0])


def overrules(path: str, named: str | None) -> bool:
    """Whether reading takes the format from SigMF metadata, in place of the `named` one."""
    is_sigmf = format_of(path, named) == "sigmf" and not _is_bare_dataset(path, named)
    return is_sigmf and named not in (None, "sigmf")


@contextlib.contextmanager
def open_recordings(path: str, named: str | None = None) -> Iterator[Iterator[Recording]]:
    """The one recording of most files, or each of an archive's. Read one before taking the next."""
    name = names.parse(path)
    if name.suffix == "sigmf-collection":
        raise InputError(f"{path} only lists recordings; give one, or a tar archive of them all")
    with contextlib.ExitStack() as stack:
        if name.archive:
            yield stack.enter_context(archives.open_archive(path))
        elif format_of(path, named) != "sigmf" or _is_bare_dataset(path, named):
            yield iter([_open_single(_samples_path(path), named, stack)])
        else:
            _refuse_compressed_pair(path)
            yield iter([_open_pair(path, stack)])


@contextlib.contextmanager
def open_recording(path: str, named: str | None = None) -> Iterator[Recording]:
    """The first recording alone. `open_recordings` gives the rest of an archive too."""
    with open_recordings(path, named) as recordings:
        yield next(recordings)


def _refuse_compressed_pair(path: str) -> None:
    if names.parse(path).compression:
        raise InputError(
            f"{path}: SigMF's two files cannot be compressed one by one; use plain files, or an "
            "archive such as NAME.sigmf.gz"
        )


def _sigmf_samples(path: str, named: str | None) -> str:
    """The raw format inside SigMF: the `named` one, or the x.cs16 of x.cs16.sigmf-meta."""
    inner = names.parse(path.removesuffix(sigmf.META).removesuffix(sigmf.DATA)).format
    return next((kind for kind in (named, inner) if kind and kind in RAW), "cf32")


def create_recording(
    path: str, named: str | None, describe: Describe
) -> contextlib.AbstractContextManager[Recording]:
    """A recording that replaces any earlier one only if the block ends without an error.

    `describe` adds the rates to the file and its encoding. SigMF holds the `named` raw format.
    """
    if (kind := format_to_write(path, named)) != "sigmf":
        return writers.single(path, kind, describe)
    encoding = Encoding(RAW[_sigmf_samples(path, named)])
    if names.parse(path).archive:
        return writers.archive(path, encoding, describe)
    _refuse_compressed_pair(path)
    return writers.pair(*_pair_to_write(path), encoding, describe)


def naming_note(path: str, named: str | None) -> str | None:
    """What to tell the user if the name does not say what `create_recording` writes under it."""
    name, kind = names.parse(path), format_to_write(path, named)
    if name.format is None and kind != "sigmf":
        if named or files.is_stream(path):  # nothing there can mislead
            return None
        return (
            f"wrote cf32, as the name {path} implies no format; for another, give --format or a "
            "name such as signal.cs16"
        )
    if kind == "sigmf" and name.format != "sigmf":
        meta, data = _pair_to_write(path)
        return f"wrote SigMF: {_sigmf_samples(path, named)} in {data}, described by {meta}"
    if kind != name.format:
        fix = f"rx may need --format {kind}" if named else f"for that, add --format {name.format}"
        return f"wrote {kind}, though the name {path} implies {name.format}; {fix}"
    if named and named != kind and named not in RAW:
        return f"wrote SigMF, as the name {path} implies, and not {named}"
    if name.suffix in ("rf64", "bw64", "w64"):
        return f"wrote plain WAV, though the name {path} implies {name.suffix.upper()}"
    return None
