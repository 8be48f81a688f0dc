"""Tells the raw format of samples from their bytes alone, whether they hold a signal or noise.

Radio samples are roughly Gaussian. So each format is scored by the bits a byte that a Gaussian code
would need for the values that it reads. The right one needs fewest: a wrong one takes low bytes,
which are uniform, for high ones, or splits the bell in two.
"""

import collections
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats
from .samples import RAW, Encoding

ROW_BYTES = 512

_ROWS_SCORED = 16
_TIE_BITS = 0.1
_MOST_FORMATS = 2
_MOST_SHIFTS = 3
# Under this, the wrong low bytes add noise that is 14 dB or more under the signal.
_SWAPPED_BITS = 0.015
_TYPES = dict.fromkeys([*RAW.values(), *(dtype.replace("<", ">") for dtype in RAW.values())])


def busy_rows(data: bytes) -> NDArray[np.uint8]:
    """Some rows of bytes from all over `data`, leaving out those that repeat one sample."""
    words = np.frombuffer(data, np.uint64, len(data) // ROW_BYTES * ROW_BYTES // 8)
    rows = words.reshape(-1, ROW_BYTES // 8)
    # A signal is far longer than a row, so a row's first samples speak for it.
    busy = np.flatnonzero((rows[:, :4] != rows[:, 4:8]).any(axis=1))
    return rows[busy[:: len(busy) // _ROWS_SCORED + 1]].view(np.uint8)


def _bits_a_byte(parts: NDArray[Any]) -> Floats:
    """For each row of [rows, samples, 2]."""
    parts = parts.astype(parts.dtype.newbyteorder("="), copy=False)
    values = parts.astype(float)
    spread = np.sqrt(values.var(axis=1).mean(axis=1))
    # A converter with fewer bits than the format may leave the lowest ones zero.
    used = np.bitwise_or.reduce(parts.view(f"<i{parts.itemsize}"), axis=(1, 2)).astype(np.int64)
    step_bits = np.log2(np.maximum(used & -used, 1))
    if parts.dtype.kind == "f":
        # An exact zero has the finest step of all, but is no surprise.
        sizes = np.where(values == 0, spread[:, None, None], np.abs(values))
        step_bits += np.log2(sizes).mean(axis=(1, 2)) - np.finfo(parts.dtype).nmant - 0.5
    bits = np.log2(spread * np.sqrt(2 * np.pi * np.e)) - step_bits
    return np.where(np.isfinite(bits), bits.clip(1) / parts.itemsize, np.inf)


def likely_formats(rows: NDArray[np.uint8]) -> list[Encoding]:
    """The best format, and a second if it is as good. Rows start at a multiple of 16 bytes."""
    with np.errstate(all="ignore"):
        scores = {
            dtype: float(np.median(_bits_a_byte(rows.view(dtype).reshape(len(rows), -1, 2))))
            for dtype in _TYPES
        }
    ranked = sorted(scores, key=scores.__getitem__)[:_MOST_FORMATS]
    return [Encoding(dtype) for dtype in ranked if scores[dtype] <= scores[ranked[0]] + _TIE_BITS]


def likely_shifts(data: bytes, encoding: Encoding) -> list[int]:
    """By how many bytes, other than 0, the samples may be out of step in some part of `data`."""
    half = encoding.sample_bytes // 2
    if half == 3:  # NumPy has no such type
        return [1, 2, 3, 4, 5]
    rows = busy_rows(data)
    if half == 1 or not len(rows):
        return [half]
    length, dtype = ROW_BYTES - encoding.sample_bytes, np.dtype(encoding.dtype)

    def score(at: int, dtype: np.dtype[Any]) -> Floats:
        return _bits_a_byte(rows[:, at : at + length].copy().view(dtype).reshape(len(rows), -1, 2))

    with np.errstate(all="ignore"):
        scores = np.array([score(at, dtype) for at in range(half)])
        # A shift by one byte also makes the other byte order nearly right, but only nearly.
        is_swapped = score(0, dtype.newbyteorder()) < scores.min(axis=0) - _SWAPPED_BITS
    if is_swapped.mean() > 0.5:
        return []
    votes = collections.Counter(scores.argmin(axis=0).tolist())
    # The bytes cannot tell I from Q.
    return [
        at + more for at, _ in votes.most_common(_MOST_SHIFTS) for more in (0, half) if at + more
    ]
