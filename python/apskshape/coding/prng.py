"""The random numbers behind interleavers and codes. Their sequence must never change."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from ..support.arrays import Indices

T = TypeVar("T")

_MASK = 2**64 - 1
_STEP = 0x9E3779B97F4A7C15


def _mix(z: Any) -> Any:
    """The output for a state, or for an array of them."""
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & _MASK
    return z ^ (z >> 31)


class SplitMix64:
    """Steele, Lea and Flood's SplitMix64 generator."""

    def __init__(self, seed: int) -> None:
        self._state = seed & _MASK

    def below(self, bound: int) -> int:
        """The next 64-bit output, modulo `bound`."""
        self._state = (self._state + _STEP) & _MASK
        return _mix(self._state) % bound

    def several_below(self, bound: int, count: int) -> Indices:
        """What `count` calls of `below` give."""
        states = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(_STEP) + np.uint64(
            self._state
        )
        self._state = (self._state + count * _STEP) & _MASK
        return (_mix(states) % bound).astype(np.int64)

    def shuffled(self, items: Iterable[T]) -> list[T]:
        """Fisher-Yates, from the last item down."""
        result = list(items)
        for i in range(len(result) - 1, 0, -1):
            j = self.below(i + 1)
            result[i], result[j] = result[j], result[i]
        return result
