"""What a file's name says about a recording."""

import os
import re
from dataclasses import dataclass

from . import compression
from .samples import RAW

FORMATS = (*RAW, "wav", "sigmf", "sdriq")

# Universal Radio Hacker's "complex16" counts the bits of I and Q together.
_OTHER_SUFFIXES = {
    "cf32": ("fc32", "f32", "cfile", "complex"),
    "cs16": ("sc16", "ci16", "s16", "c16", "complex32s"),
    "cs8": ("sc8", "ci8", "s8", "c8", "complex16s"),
    "cu8": ("uc8", "u8", "complex16u"),
    "cu16": ("u16", "complex32u"),
    "cs32": ("sc32", "ci32", "s32"),
    "cf64": ("fc64", "f64"),
    "wav": ("wave", "rf64", "bw64", "w64"),
    "sigmf": ("sigmf-meta", "sigmf-data"),
}
_BY_SUFFIX = {name: name for name in FORMATS} | {
    suffix: name for name, suffixes in _OTHER_SUFFIXES.items() for suffix in suffixes
}
# Under the other short names of raw formats, `tx` writes cf32 unless told, as scripts rely on that.
_WRITTEN_AS_NAMED = {*FORMATS, "fc32", "sc16", "ci16", "sc8", "ci8"}
_TAR_SUFFIXES = {"tgz": "gz", "txz": "xz", "tbz2": "bz2"}
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d{1,15})_(\d{1,15})_fc\b.*\.raw$")


@dataclass(frozen=True)
class Name:
    """`format` is None if the name implies none. `archive` is "tar" or "zip"."""

    format: str | None
    suffix: str = ""
    compression: str | None = None
    archive: str | None = None
    sample_rate: float | None = None
    frequency_hz: float | None = None

    @property
    def written_format(self) -> str | None:
        return (
            "cf32" if self.format in RAW and self.suffix not in _WRITTEN_AS_NAMED else self.format
        )


def parse(path: str) -> Name:
    name, packed = os.path.basename(path).lower(), None
    suffix = os.path.splitext(name)[1][1:]
    if suffix in compression.KINDS:
        name, packed = os.path.splitext(name)[0], suffix
        suffix = os.path.splitext(name)[1][1:]
    if suffix in ("sigmf", "tar", *_TAR_SUFFIXES):
        return Name("sigmf", suffix, packed or _TAR_SUFFIXES.get(suffix), "tar")
    if suffix == "zip" and not packed:
        return Name("sigmf", suffix, archive="zip")
    if gqrx := _GQRX.search(name):
        return Name("cf32", suffix, packed, None, float(gqrx[2]) or None, float(gqrx[1]) or None)
    return Name(_BY_SUFFIX.get(suffix), suffix, packed)
