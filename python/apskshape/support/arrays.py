"""Array types, and the checks that turn a caller's values into what the C++ core takes."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Bits = NDArray[np.uint8]
Symbols = NDArray[np.complex64]
Llrs = NDArray[np.float32]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
# Complex, or as a radio stores them: a row of I and Q for each, in one of the `RAW_PARTS`.
StoredSamples = NDArray[Any]

RAW_PARTS = (np.dtype(np.int8), np.dtype(np.uint8), np.dtype(np.int16))


def whole(value: Any, name: str) -> int:
    """`value` as an int that C++ can hold."""
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} is {value!r:.40}; give a whole number") from None
    if abs(number) >= 2**31:
        raise InputError(f"{name} is far too large; give a number below 2**31")
    return number


def byte_array(data: Any) -> Bits:
    if isinstance(data, bytes | bytearray | memoryview):
        return np.frombuffer(data, np.uint8)
    if not isinstance(data, np.ndarray) or data.dtype != np.uint8:
        raise InputError(f"the data is {data!r:.40}; give bytes, or an array of uint8")
    return data.ravel()


def sample_array(samples: ArrayLike) -> Symbols:
    array = np.asarray(samples)
    if array.ndim != 1 or (array.size and array.dtype.kind != "c"):
        raise InputError(
            f"the samples are {array.dtype} of shape {array.shape}; give a flat complex array"
        )
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, np.complex64)


def stored_samples(samples: ArrayLike) -> StoredSamples:
    array = np.asarray(samples)
    if array.ndim == 2 and array.shape[1] == 2 and array.dtype in RAW_PARTS:
        return np.ascontiguousarray(array)
    return sample_array(array)


def rows(values: ArrayLike, width: int, name: str, kinds: str = "buif") -> NDArray[Any]:
    """`values` as [rows, width]. A flat array is cut into rows."""
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        raise InputError(
            f"{name} has type {array.dtype}; give an array of numbers of the right kind"
        )
    if array.ndim == 1 and array.size % width == 0:
        return array.reshape(-1, width)
    if array.ndim != 2 or array.shape[1] != width:
        raise InputError(
            f"{name} has shape {array.shape}; give [rows, {width}], or a flat multiple of {width}"
        )
    return array


def bit_rows(values: ArrayLike, width: int) -> Bits:
    array = rows(values, width, "bits")
    if array.dtype == np.uint8:
        valid = array.max(initial=0) <= 1
    else:
        valid = ((array == 0) | (array == 1)).all()
    if not valid:
        raise InputError("bits must be 0 or 1, one to an item; unpack bytes with numpy.unpackbits")
    return array.astype(np.uint8, copy=False)
