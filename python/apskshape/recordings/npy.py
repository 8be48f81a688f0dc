"""NumPy's own files, as `numpy.save` writes them."""

import io
import math
import tokenize
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..support.errors import InputError
from .samples import Encoding, Recording
from .source import Source, samples_of

MAGIC = b"\x93NUMPY"
MOST_HEADER_BYTES = 10_000
# An array that has all its I before its Q is read whole.
MOST_PLANAR_BYTES = 1 << 30

_PARTS = {"f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4"}
_SAVE_AGAIN = "save the samples as one complex array, with numpy.save(NAME, x.astype('complex64'))"


def _header(source: Source) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    start = source.take(len(MAGIC) + 2)
    if len(start) < len(MAGIC) + 2:
        raise InputError(f"its NumPy header is cut short; {_SAVE_AGAIN}")
    if start[-2] not in (1, 2, 3):
        raise InputError(f"its format version is {start[-2]}, which is not read; {_SAVE_AGAIN}")
    size = int.from_bytes(source.take(2 if start[-2] == 1 else 4), "little")
    text = source.take(min(size, MOST_HEADER_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.lib.format.read_array_header_2_0(
                io.BytesIO(size.to_bytes(4, "little") + text)
            )
    except (ValueError, TypeError, LookupError, SyntaxError, RecursionError, MemoryError,
            OverflowError, tokenize.TokenError):  # fmt: skip
        raise InputError(f"its NumPy header is damaged or cut short; {_SAVE_AGAIN}") from None


def _part_of(dtype: np.dtype[Any]) -> tuple[np.dtype[Any], bool]:
    """The type of one I or Q, and whether an item has both."""
    fields = list((dtype.fields or {}).values())
    if dtype.kind == "c":
        part, is_pair = np.dtype(f"{dtype.str[0]}f{dtype.itemsize // 2}"), True
    elif len(fields) == 2 and fields[0][0] == fields[1][0]:
        part, is_pair = fields[0][0], True
    else:
        part, is_pair = dtype, False
    if part.str[1:] not in _PARTS or dtype.itemsize != part.itemsize * (1 + is_pair):
        raise InputError(f"it holds {dtype!s:.60}, which are not samples; {_SAVE_AGAIN}")
    return part, is_pair


def _transposed(source: Source, shape: list[int], item_bytes: int) -> Source:
    """The array's items with its axes the other way round."""
    size = math.prod(shape) * item_bytes
    if size > MOST_PLANAR_BYTES:
        raise InputError(
            f"its values are not stored in the order of time, and it is over the limit of "
            f"{MOST_PLANAR_BYTES >> 30} GiB for that; {_SAVE_AGAIN}"
        )
    if len(data := source.take(size)) < size:
        raise InputError(
            "it is cut short, and its values are not in the order of time; copy it again"
        )
    items = np.frombuffer(data, f"V{item_bytes}").reshape(shape)
    return Source(io.BytesIO(items.T.tobytes()), source.name)


def _arrays(source: Source, size: int, dtype: np.dtype[Any]) -> Iterator[float]:
    """A loop may save one array after another to an open file."""
    yield size
    while source.starts_with(MAGIC):
        shape, is_fortran, next_dtype = _header(source)
        is_plain = dtype.kind == "c" or len(shape) == 1 or shape[-1:] == (2,)
        if next_dtype != dtype or is_fortran or not is_plain or min(shape, default=0) < 0:
            raise InputError(f"{source.name} holds arrays of several kinds; {_SAVE_AGAIN}")
        yield math.prod(shape) * dtype.itemsize


def describe(source: Source) -> Recording:
    """Complex values, or real ones as pairs, as two rows, or with I and Q in turn.

    The rows of a wider array are taken one after another.
    """
    shape, is_fortran, dtype = _header(source)
    part, is_pair = _part_of(dtype)
    if any(length < 0 for length in shape):
        raise InputError(f"its NumPy header is damaged; {_SAVE_AGAIN}")
    axes, size = [n for n in shape if n != 1], math.prod(shape) * dtype.itemsize
    is_planar = not is_pair and len(axes) == 2 and axes[0] == 2 != axes[1]
    if not is_pair and len(axes) > 1 and axes[-1] != 2 and not is_planar:
        raise InputError(f"it holds real values of shape {shape!s:.60}; {_SAVE_AGAIN}")
    if len(axes) > 1 and size and is_planar != is_fortran:
        if len(axes) > 32:
            raise InputError(f"it has {len(axes)} axes; {_SAVE_AGAIN}")
        source = _transposed(source, axes[::-1] if is_fortran else axes, dtype.itemsize)
    return Recording(
        samples_of(source, _arrays(source, size, dtype)), Encoding(part.str.lstrip("|"))
    )
