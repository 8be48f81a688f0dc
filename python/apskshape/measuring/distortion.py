"""Compression and the phase error, from the symbols of good frames as received and as sent.

The receiver measures both only as well as decoding needs, and not at all on a strong signal. A good
frame can be encoded again, which shows the error of every symbol.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..coding.codec import Codec
from ..coding.mode import Mode
from ..modem.air import air_mode
from ..support.arrays import Symbols

# The phase is averaged over this many symbols at a time.
BLOCK_SYMBOLS = 16
# A constellation shows compression if its powers span this much of their mean.
_LEAST_SPAN = 0.3


class Comparison(NamedTuple):
    """Of one frame."""

    sent: Symbols
    received: Symbols
    phases_rad: NDArray[np.float64]
    """The error of each block."""
    compression_db: float
    """How much less gain the outermost point has than the innermost. NaN for a single ring."""


_codec = functools.lru_cache(maxsize=4)(Codec)


def compare(mode: Mode, baseband: bytes, received: Symbols) -> Comparison:
    sent = np.ravel(_codec(mode).encode(_native.information_bits(air_mode(mode), baseband)))
    kept = np.isfinite(received) & (received != 0)  # 0 is an erasure
    sent, received = sent[kept], received[kept]
    # The gain is taken to be a + b |x|^2, as in any amplifier short of saturation.
    powers = np.abs(sent).astype(float) ** 2
    has_rings = len(powers) > 0 and np.ptp(powers) > _LEAST_SPAN
    basis = np.stack([sent, sent * powers * has_rings], axis=1)
    gains = np.linalg.lstsq(basis, received, rcond=None)[0]
    expected, count = basis @ gains, len(sent) // BLOCK_SYMBOLS * BLOCK_SYMBOLS
    sums = (received * expected.conj())[:count].reshape(-1, BLOCK_SYMBOLS).sum(axis=1)
    # The pilots have power 1, so the receiver should have left no turn at that power.
    sums, compression_db = sums * gains.sum(), math.nan
    if has_rings:
        inner, outer = (abs(gains[0] + gains[1] * power) for power in (powers.min(), powers.max()))
        compression_db = 20 * math.log10(inner / outer)
    return Comparison(sent, received, np.angle(sums), compression_db)


def phase_share(frames: Sequence[Comparison]) -> float:
    """How much of all the error is phase that the receiver did not follow.

    White noise is independent from one block to the next, and so drops out.
    """
    shares = [
        np.mean(frame.phases_rad[1:] * frame.phases_rad[:-1])
        / np.mean(np.abs(frame.received - frame.sent) ** 2)
        for frame in frames
        if len(frame.phases_rad) > 1
    ]
    return float(np.clip(np.median(shares), 0, 1)) if shares else 0.0
