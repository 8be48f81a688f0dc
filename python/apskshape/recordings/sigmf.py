"""SigMF metadata. The `sigmf` package is not in Debian, so only the tests use it, as a check."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from .. import __version__
from ..support.errors import InputError
from .samples import Encoding, Recording
from .source import Source, samples_of

META, DATA = ".sigmf-meta", ".sigmf-data"

_EXTENSION_VERSION = "1.0.0"


def _number(section: dict[str, Any], key: str) -> float | None:
    value = section.get(key)
    if value is None:
        return None
    if not isinstance(value, int | float) or not 0 <= value < 1e18:
        raise InputError(f'"{key}" is {value!r:.40}; it must be a positive number')
    return float(value)


def _count(section: dict[str, Any], key: str) -> int:
    value = section.get(key) or 0
    if not isinstance(value, int | float) or not 0 <= value < 2**63 or value % 1:
        raise InputError(f'"{key}" is {value!r:.40}; it must be a whole number from 0 up, unquoted')
    return int(value)


def _encoding(top: dict[str, Any]) -> Encoding:
    datatype = top.get("core:datatype")
    match = re.fullmatch(r"c(f32|f64|[iu]32|[iu]16|[iu]8)(_le|_be)?", str(datatype))
    if not match:
        raise InputError(
            f"the datatype is {datatype!r:.40}; give one channel of complex samples, like cf32_le"
        )
    if (channels := top.get("core:num_channels", 1)) != 1:
        raise InputError(
            f'"core:num_channels" is {channels!r:.40}; give one channel of complex samples'
        )
    width = int(match[1][1:]) // 8
    order = "" if width == 1 else ">" if match[2] == "_be" else "<"
    return Encoding(f"{order}{match[1][0]}{width}")


def _headers(top: dict[str, Any], captures: list[dict[str, Any]]) -> list[tuple[int, int]]:
    """For each header in the dataset, the samples before it and its bytes."""
    found = [
        (_count(capture, "core:sample_start"), size)
        for capture in captures
        if (size := _count(capture, "core:header_bytes"))
    ]
    # The specification has indices count from core:offset, and also from the start of the file.
    # Writers follow either, and only the second can give an index below the offset.
    if found and (offset := _count(top, "core:offset")) <= _count(captures[0], "core:sample_start"):
        found = [(max(0, start - offset), size) for start, size in found]
    return sorted(found)


def _top(document: Any) -> dict[str, Any]:
    top = document.get("global") if isinstance(document, dict) else None
    if not isinstance(top, dict):
        raise InputError('this is not SigMF metadata: it has no "global" object')
    return top


def is_metadata_only(document: Any) -> bool:
    return _top(document).get("core:metadata_only") is True


def dataset_names(document: Any, meta_name: str) -> list[str]:
    """The names that the dataset may have, best first. It is always in the metadata's folder."""
    name = _top(document).get("core:dataset")
    if name is None or name == "":
        stem = meta_name[: -len(META)]
        return [stem + DATA, stem + DATA.upper(), stem]
    if not isinstance(name, str) or re.search(r"[/\\\0\ud800-\udfff]", name) or not name.strip("."):
        raise InputError(
            f'"core:dataset" is {name!r:.60}; it must be a file name with no folder, and the file '
            "must be beside the metadata"
        )
    return [name]


def no_dataset(document: Any, name: str) -> ValueError:
    if is_metadata_only(document):
        return InputError('it has no samples ("core:metadata_only"); get the whole recording')
    return InputError(f"its samples, {name}, are missing; put that file beside the metadata")


@dataclass(frozen=True)
class Metadata:
    """What a .sigmf-meta file says about reading its dataset."""

    encoding: Encoding
    headers: list[tuple[int, int]]
    trailing_bytes: int
    sample_rate: float | None
    sps: float | None
    rolloff: float | None
    frequency_hz: float | None
    description: str | None = None

    @classmethod
    def parse(cls, document: Any) -> "Metadata":
        top, listed = _top(document), document.get("captures")
        captures = [c for c in listed if isinstance(c, dict)] if isinstance(listed, list) else []
        frequency = captures[0].get("core:frequency") if captures else None
        is_frequency = isinstance(frequency, int | float) and abs(frequency) < 1e18
        return cls(
            _encoding(top),
            _headers(top, captures),
            _count(top, "core:trailing_bytes"),
            _number(top, "core:sample_rate"),
            _number(top, "apskshape:samples_per_symbol"),
            _number(top, "apskshape:rolloff"),
            float(frequency or 0) if is_frequency else None,
            text if isinstance(text := top.get("core:description"), str) else None,
        )

    def _runs(self, source: Source, end: float) -> Iterator[float]:
        passed = 0
        for start, size in self.headers:
            yield max(0, min((start - passed) * self.encoding.sample_bytes, end - source.position))
            source.skip(size)
            passed = start
        yield max(0, end - source.position)

    def recording(self, source: Source, length: int | None, name: str | None = None) -> Recording:
        """`length` is the dataset's in bytes, or None for a pipe."""
        end = math.inf
        if self.trailing_bytes:
            if length is None:
                raise InputError('"core:trailing_bytes" needs a dataset that is a file, not a pipe')
            if (end := length - self.trailing_bytes) < 0:
                raise InputError(
                    f'"core:trailing_bytes" is more than the dataset\'s {length} bytes; correct it'
                )
        return Recording(
            samples_of(source, self._runs(source, end)),
            self.encoding,
            None if self.headers or length is None else length - self.trailing_bytes,
            self.sample_rate,
            self.sps,
            self.rolloff,
            self.frequency_hz,
            name=name,
            description=self.description,
        )


def describe(metadata: Any, data: BinaryIO) -> Recording:
    """The recording whose samples are in `data`."""
    source = Source.of(data, "the dataset")
    return Metadata.parse(metadata).recording(source, source.length)


def metadata_text(recording: Recording, dataset: str | None = None) -> str:
    """`dataset` is the name of the samples' file, if that is not the usual one."""
    dtype = np.dtype(recording.encoding.dtype)
    top = {
        "core:datatype": f"c{dtype.kind}{8 * dtype.itemsize}{'_le' if dtype.itemsize > 1 else ''}",
        "core:version": "1.0.0",
        "core:recorder": f"gr-apskshape {__version__}",
        "core:sample_rate": recording.sample_rate,
        "core:extensions": [{"name": "apskshape", "version": _EXTENSION_VERSION, "optional": True}],
        "apskshape:samples_per_symbol": recording.sps,
        "apskshape:rolloff": recording.rolloff,
    } | ({"core:dataset": dataset} if dataset else {})
    tuning = {"core:frequency": recording.frequency_hz} if recording.frequency_hz else {}
    capture = {"core:sample_start": 0} | tuning
    return json.dumps({"global": top, "captures": [capture], "annotations": []}, indent=2) + "\n"
