"""The ways that I and Q are stored as bytes."""

from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import RAW_PARTS, StoredSamples, Symbols

RAW = {
    "cf32": "<f4",
    "cs16": "<i2",
    "cs8": "i1",
    "cu8": "u1",
    "cu16": "<u2",
    "cs32": "<i4",
    "cf64": "<f8",
}
# No I or Q is larger. Sums of their squares must fit a float.
LARGEST_PART = 1e12


@dataclass(frozen=True)
class Encoding:
    """Interleaved I and Q of one NumPy type, or of 24 bits: "<i3" or ">i3". Full scale is 1."""

    dtype: str

    @property
    def _packed(self) -> bool:
        return self.dtype.endswith("i3")

    @property
    def _word(self) -> np.dtype[Any]:
        """The type that holds one part. 24 bits go in the top of 32."""
        return np.dtype(self.dtype.replace("i3", "i4"))

    @property
    def _packed_columns(self) -> slice:
        return slice(0, 3) if self.dtype.startswith(">") else slice(1, 4)

    @property
    def is_float(self) -> bool:
        return self._word.kind == "f"

    @property
    def is_narrow(self) -> bool:
        """Whether I and Q are a byte each."""
        return self.sample_bytes == 2

    @property
    def little_endian(self) -> "Encoding":
        return Encoding(self.dtype.replace(">", "<"))

    @property
    def sample_bytes(self) -> int:
        return 6 if self._packed else 2 * self._word.itemsize

    def _zero_and_scale(self) -> tuple[float, float]:
        if self.is_float:
            return 0, 1
        top = np.iinfo(self._word).max
        return (top / 2, top / 2) if self._word.kind == "u" else (0, top)

    def _parts(self, data: bytes) -> NDArray[Any]:
        count = len(data) // self.sample_bytes * 2
        if not self._packed:
            return np.frombuffer(data, self._word, count)
        words = np.zeros((count, 4), np.uint8)
        words[:, self._packed_columns] = np.frombuffer(data, np.uint8, 3 * count).reshape(-1, 3)
        return words.view(self._word).ravel()

    def _to_symbols(self, parts: NDArray[Any]) -> Symbols:
        zero, scale = self._zero_and_scale()
        with np.errstate(all="ignore"):
            values = parts.astype(np.float32, copy=False)
        if zero:
            values -= np.float32(zero)
        if scale != 1:
            values *= np.float32(1 / scale)
        return values.view(np.complex64)

    def decode(self, data: bytes) -> Symbols:
        """The whole samples in `data`."""
        return self._to_symbols(self._parts(data))

    def view(self, data: bytes) -> StoredSamples:
        """The same for a receiver, which takes the usual integers as they are."""
        parts = self._parts(data)
        return parts.reshape(-1, 2) if self._word in RAW_PARTS else self._to_symbols(parts)

    def encode(self, samples: Symbols) -> bytes:
        return self.encoded(samples).tobytes()

    def encoded(self, samples: Symbols) -> memoryview:
        """The same bytes, which may be the samples' own."""
        zero, scale = self._zero_and_scale()
        parts: NDArray[Any] = samples.view(np.float32)
        if scale != 1:
            # In single precision, the largest 32-bit integer would round up and overflow.
            if self._word.itemsize > 2:
                parts = parts.astype(np.float64)
            parts = np.rint(parts.clip(-1, 1) * scale + zero)
        words = parts.astype(self._word, copy=False)
        if self._packed:
            words = words.view(np.uint8).reshape(-1, 4)[:, self._packed_columns]
        return words.ravel().view(np.uint8).data


def as_symbols(samples: StoredSamples) -> Symbols:
    return samples if samples.ndim == 1 else Encoding(samples.dtype.str).decode(samples.tobytes())


@dataclass(frozen=True)
class Recording:
    """Samples to read or write, and what is known about them.

    When reading, `file.read(n)` gives up to n bytes of samples and nothing else, and b"" only at
    their end. `size` is their total in bytes, if that is certain beforehand. `format_known` is
    False if `encoding` is only a guess, and `is_raw` is True unless a header or metadata gave it.
    `name` tells the recordings of an archive apart.
    """

    file: BinaryIO
    encoding: Encoding
    size: int | None = None
    sample_rate: float | None = None
    sps: float | None = None
    rolloff: float | None = None
    frequency_hz: float | None = None
    format_known: bool = True
    name: str | None = None
    description: str | None = None
    is_raw: bool = False
