"""Shaping codes: short nonlinear block codes with more zeros than ones."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .. import _native
from ..support.arrays import Bits, Llrs, bit_rows, rows, whole
from ..support.errors import InputError

MAX_N = 20
MAX_K = 10


class ShapingCode(_native.ShapingCode):
    """The 2**k lightest n-bit words with balanced columns, or the given `codewords`.

    `codewords[message]` is an integer whose most significant bit is sent first.
    """

    def __init__(self, n: int, k: int, codewords: Sequence[int] = ()) -> None:
        words = [whole(word, "a shaping codeword") for word in codewords]
        if min(words, default=0) < 0:
            raise InputError("a shaping codeword is negative; give integers from 0 to 2**n - 1")
        super().__init__(whole(n, "the shaping code's n"), whole(k, "the shaping code's k"), words)

    def encode(self, messages: ArrayLike) -> Bits:
        """Bits [blocks, k] to bits [blocks, n]."""
        return self._encode(bit_rows(messages, self.k))

    def decode(
        self, llrs: ArrayLike, priors: ArrayLike | None = None, *, exact: bool = True
    ) -> tuple[Llrs, Llrs]:
        """MAP decoding: La(c) [blocks, n] and La(d) [blocks, k] to the extrinsic Le(d), Le(c)."""
        if priors is not None:
            priors = rows(priors, self.k, "priors")
        return _native.decode_shaping(self, rows(llrs, self.n, "llrs"), priors, exact)

    def __reduce__(self) -> tuple[Any, ...]:
        return ShapingCode, (self.n, self.k, self.codewords)

    def __repr__(self) -> str:
        return f"ShapingCode({self.n}, {self.k})"
