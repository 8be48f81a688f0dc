"""The ways that I and Q are stored as bytes."""

from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ..support.arrays import Symbols

RAW = {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}


@dataclass(frozen=True)
class Encoding:
    """Interleaved I and Q of one NumPy type. Full scale is 1."""

    dtype: str

    @property
    def sample_bytes(self) -> int:
        return 2 * np.dtype(self.dtype).itemsize

    def _zero_and_scale(self) -> tuple[float, float]:
        if np.dtype(self.dtype).kind == "f":
            return 0, 1
        top = np.iinfo(self.dtype).max
        return (top / 2, top / 2) if np.dtype(self.dtype).kind == "u" else (0, top)

    def decode(self, data: bytes) -> Symbols:
        """The whole samples in `data`."""
        zero, scale = self._zero_and_scale()
        parts = np.frombuffer(data, self.dtype, len(data) // self.sample_bytes * 2)
        with np.errstate(all="ignore"):
            values = parts.astype(np.float32, copy=False)
        if scale != 1:
            values = (values - np.float32(zero)) * np.float32(1 / scale)
        return values.view(np.complex64)

    def encode(self, samples: Symbols) -> bytes:
        zero, scale = self._zero_and_scale()
        parts = samples.view(np.float32)
        if scale != 1:
            parts = np.rint(parts.clip(-1, 1) * scale + zero)
        return parts.astype(self.dtype, copy=False).tobytes()


@dataclass(frozen=True)
class Recording:
    """An open file at its first sample, and what its header says. `size` is in bytes."""

    file: BinaryIO
    encoding: Encoding
    size: int | None = None
    sample_rate: float | None = None
    sps: float | None = None
    rolloff: float | None = None
    frequency_hz: float | None = None
