"""Finds the two files of a SigMF recording from the name of either."""

import contextlib
import os
from typing import Any

from ..support import files
from ..support.errors import InputError
from . import sigmf


def conforming(path: str) -> tuple[str, str]:
    """The metadata and the dataset, named as the specification prefers."""
    if path == "-":
        raise InputError("SigMF is two files, so it cannot use a pipe; choose a raw format")
    if path.endswith((sigmf.META.upper(), sigmf.DATA.upper())):
        stem = path[: -len(sigmf.META)]
        return stem + sigmf.META.upper(), stem + sigmf.DATA.upper()
    stem = path.removesuffix(sigmf.META).removesuffix(sigmf.DATA)
    return stem + sigmf.META, stem + sigmf.DATA


def _datasets(meta: str, document: Any) -> list[str]:
    folder, name = os.path.split(meta)
    return [os.path.join(folder, found) for found in sigmf.dataset_names(document, name)]


def _is_file(path: str) -> bool:
    """A pipe counts."""
    return os.path.exists(path) and not os.path.isdir(path)


def metadata_of(path: str) -> str | None:
    """The metadata beside `path`: x.cs16.sigmf-meta, or an x.sigmf-meta that names x.cs16."""
    if path == "-":
        return None
    if os.path.exists(path + sigmf.META):
        return path + sigmf.META
    meta = os.path.splitext(path)[0] + sigmf.META
    with contextlib.suppress(InputError, OSError):  # it may well describe some other file
        if os.path.isfile(meta) and _datasets(meta, files.read_json(meta)) == [path]:
            return meta
    return None


def find(path: str) -> tuple[str, Any, str]:
    """The metadata's path and contents, and the dataset's path."""
    meta, data = conforming(path)
    if path not in (meta, data):
        meta = metadata_of(path) or meta
    if not os.path.exists(meta) and os.path.exists(path):
        raise InputError(
            f"{meta} does not exist; put it beside {path}, or name the samples' format with "
            "--format, such as --format cs16"
        )
    document = files.read_json(meta)
    with files.blaming(meta):
        candidates = _datasets(meta, document)
        found = next(filter(_is_file, candidates), None)
        if path != meta and _is_file(path) and path not in candidates:
            if found:
                raise InputError(f"it describes {found}, not {path}; give that file, or move it")
            found = path  # the pair was renamed, and core:dataset was not
        if not found:
            raise sigmf.no_dataset(document, candidates[0])
        return meta, document, found
