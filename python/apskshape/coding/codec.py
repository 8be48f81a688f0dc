"""Encoding and decoding of whole frames held in NumPy arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from ..support.arrays import Bits, Llrs, Symbols, bit_rows, rows, whole
from ..support.errors import InputError
from .ldpc import LdpcCode
from .mode import Mode, checked_mode
from .noise import n0_or_weights

SCHEDULES = ("layered", "flooding")


def decoder_options(
    schedule: str,
    exact: bool,
    feedback: bool = True,
    demap_interval: int = 0,
    shortcuts: bool = True,
) -> Any:
    if schedule not in SCHEDULES:
        raise InputError(f"schedule is {schedule!r}; use 'layered' or 'flooding'")
    return _native.DecoderOptions(
        getattr(_native.Schedule, schedule),
        bool(exact),
        bool(feedback),
        whole(demap_interval, "demap_interval"),
        bool(shortcuts),
    )


def checked_iterations(max_iterations: int) -> int:
    if not 1 <= whole(max_iterations, "max_iterations") <= _native.max_iteration_limit:
        raise InputError(
            f"max_iterations is {max_iterations}; use 1 to {_native.max_iteration_limit}"
        )
    return int(max_iterations)


@dataclass(frozen=True)
class Decoded:
    """One row or entry for each frame."""

    bits: Bits
    converged: NDArray[np.bool_]
    iterations: NDArray[np.int32]
    snr_db: NDArray[np.float32]
    """The estimated Es/N0, or its mean if each symbol was given an N0. It is NaN for a frame with
    no signal, and from `LdpcDecoder`."""
    llrs: Llrs | None
    """With `soft=True`, the n LLRs of each codeword."""


def _decoded(bits: Bits, reports: NDArray[Any], llrs: Llrs | None) -> Decoded:
    columns = (reports[name].copy() for name in ("converged", "iterations", "snr_db"))
    converged, iterations, snr_db = columns
    return Decoded(bits, converged, iterations, snr_db, llrs)


class Codec:
    """A mode's transmitter and iterative receiver. Both release the GIL.

    `schedule="flooding"` is the paper's receiver, in floating point. `exact=True` runs the layered
    schedule in floating point too. `demap_interval` is the number of LDPC iterations for each
    demapping; 0 chooses 2 when layered and 1 when flooding. With `shortcuts=False`, the 8-bit
    decoder uses one check rule throughout, gives every frame all its iterations, and never goes on
    in floating point.
    """

    def __init__(
        self,
        mode: Mode,
        max_iterations: int = 100,
        feedback: bool = True,
        threads: int = 1,
        *,
        schedule: str = "layered",
        exact: bool = False,
        demap_interval: int = 0,
        shortcuts: bool = True,
    ) -> None:
        self.mode = checked_mode(mode)
        self.max_iterations = checked_iterations(max_iterations)
        options = decoder_options(schedule, exact, feedback, demap_interval, shortcuts)
        self._core = _native.Codec(mode, options, whole(threads, "threads"))

    def encode(self, bits: ArrayLike) -> Symbols:
        """Bits [frames, k] to symbols [frames, symbols]. Random bits give mean energy 1."""
        return self._core.encode(bit_rows(bits, self.mode.k))

    def decode(self, y: ArrayLike, n0: ArrayLike | None = None, *, soft: bool = False) -> Decoded:
        """Symbols [frames, symbols] at unit gain to bits. `n0=None` estimates it for each frame.

        An array of N0 broadcasts to the symbols, and infinity in it erases a symbol.
        With `soft`, the result has each codeword's posterior LLRs.
        """
        frames = rows(y, self.mode.symbols, "y", "iufc")
        noise = n0_or_weights(n0, np.shape(y), frames.shape)
        return _decoded(*self._core.decode(frames, *noise, self.max_iterations, soft))


class LdpcDecoder:
    """The LDPC decoder alone, with the schedules and arithmetics of `Codec`."""

    def __init__(
        self,
        code: LdpcCode,
        max_iterations: int = 100,
        *,
        schedule: str = "layered",
        exact: bool = False,
        shortcuts: bool = True,
    ) -> None:
        if not isinstance(code, LdpcCode):
            raise TypeError(f"code is {code!r:.60}; give an LdpcCode, such as a mode's ldpc")
        self.code = code
        self.max_iterations = checked_iterations(max_iterations)
        options = decoder_options(schedule, exact, shortcuts=shortcuts)
        self._core = _native.LdpcDecoder(code, options)

    def decode(self, llrs: ArrayLike, *, soft: bool = False) -> Decoded:
        """LLRs [frames, n] to bits. With `soft`, the result has the extrinsic LLRs."""
        frames = rows(llrs, self.code.n, "llrs")
        return _decoded(*self._core.decode(frames, self.max_iterations, soft))
