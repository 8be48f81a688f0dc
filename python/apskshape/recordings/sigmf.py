"""SigMF metadata. The `sigmf` package is not in Debian, so only the tests use it, as a check."""

import json
import math
import re
from typing import Any, BinaryIO

import numpy as np

from .. import __version__
from ..support.errors import InputError
from .samples import Encoding, Recording

_EXTENSION_VERSION = "1.0.0"


def _number(section: dict[str, Any], key: str) -> float | None:
    value = section.get(key)
    if value is None:
        return None
    if not isinstance(value, int | float) or not 0 <= value < 1e18 or math.isnan(value):
        raise InputError(f'"{key}" is {value!r:.40}; it must be a positive number')
    return float(value)


def describe(metadata: Any, data: BinaryIO) -> Recording:
    """The recording whose samples are in `data`."""
    top = metadata.get("global") if isinstance(metadata, dict) else None
    if not isinstance(top, dict):
        raise InputError('this is not SigMF metadata: it has no "global" object')
    datatype = top.get("core:datatype")
    match = re.fullmatch(r"c(f32|f64|[iu]32|[iu]16|[iu]8)(_le|_be)?", str(datatype))
    if not match or top.get("core:num_channels", 1) != 1:
        raise InputError(
            f"the datatype is {datatype!r:.40}; give one channel of complex samples, like cf32_le"
        )
    order = ">" if match[2] == "_be" else "<"
    captures = metadata.get("captures")
    if isinstance(captures, list) and captures and isinstance(captures[0], dict):
        data.seek(int(_number(captures[0], "core:header_bytes") or 0), 1)
    return Recording(
        data,
        Encoding(f"{order}{match[1][0]}{int(match[1][1:]) // 8}"),
        sample_rate=_number(top, "core:sample_rate"),
        sps=_number(top, "apskshape:samples_per_symbol"),
        rolloff=_number(top, "apskshape:rolloff"),
    )


def metadata_text(recording: Recording) -> str:
    dtype = np.dtype(recording.encoding.dtype)
    top = {
        "core:datatype": f"c{dtype.kind}{8 * dtype.itemsize}{'_le' if dtype.itemsize > 1 else ''}",
        "core:version": "1.0.0",
        "core:recorder": f"gr-apskshape {__version__}",
        "core:sample_rate": recording.sample_rate,
        "core:extensions": [{"name": "apskshape", "version": _EXTENSION_VERSION, "optional": True}],
        "apskshape:samples_per_symbol": recording.sps,
        "apskshape:rolloff": recording.rolloff,
    }
    tuning = {"core:frequency": recording.frequency_hz} if recording.frequency_hz else {}
    capture = {"core:sample_start": 0} | tuning
    return json.dumps({"global": top, "captures": [capture], "annotations": []}, indent=2) + "\n"
