"""A better estimate of an OFDM channel from a noisy one, and the noise behind its equaliser."""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import cho_factor, cho_solve

from ..support.arrays import whole
from ..support.errors import InputError
from ..support.records import converted

Gains = NDArray[np.complex128]

# Each round solves for every delay, so its cost grows with the cube of their number.
MOST_CP_LEN = 512
# Samples of delay that are allowed either side of the prefix, for a path between two samples.
_MARGIN = 2
# In the later rounds, a tap under twice its own variance is dropped. For one echo at 12 dB, that
# cuts the error that is left from 0.12 N0 to 0.07. With 3 or 4, a dozen weak paths fare worse.
_ROUNDS, _LEAST_TAP = 8, 2
# Float rounding hides any less noise (60 dB).
_LEAST_NOISE = 1e-6


@functools.lru_cache(8)
def _paths(carriers: tuple[int, ...], fft_len: int, cp_len: int) -> tuple[Gains, Gains]:
    """Each delay's gain at each carrier, and an orthonormal basis of what they can make."""
    delays = np.arange(-_MARGIN, cp_len + 1 + _MARGIN)
    paths = np.exp(-2j * np.pi * np.outer(np.array(carriers) - fft_len // 2, delays) / fft_len)
    return paths, np.linalg.qr(paths)[0]


class OfdmChannel:
    """Carriers are numbered from DC, as for GNU Radio's allocator. Gains have DC in the middle."""

    def __init__(
        self, fft_len: int, cp_len: int, occupied_carriers: Sequence[Sequence[int]]
    ) -> None:
        self._size, self._prefix = whole(fft_len, "fft_len"), whole(cp_len, "cp_len")
        if not 8 <= self._size <= 32768 or not 0 <= self._prefix <= min(MOST_CP_LEN, fft_len // 2):
            raise InputError(
                f"fft_len is {fft_len} and cp_len {cp_len}; use an FFT of 8 to 32768, and a prefix "
                f"of at most half of it and {MOST_CP_LEN}"
            )
        rows = converted(occupied_carriers, tuple[tuple[int, ...], ...], "occupied_carriers")
        if not any(rows) or any(abs(carrier) >= fft_len for row in rows for carrier in row):
            raise InputError(
                "occupied_carriers is empty or reaches past the FFT; give the allocator's own"
            )
        self._rows = [(np.array(row, int) + fft_len // 2) % fft_len for row in rows]

    def fit(self, gains: ArrayLike) -> tuple[Gains, float] | None:
        """Gains with less noise, and the variance of the noise that they had. 0 marks no carrier.

        Echoes within the prefix make few of the possible responses, so the rest is noise. The fit
        is a Wiener filter that learns each delay's power (MacKay's evidence updates). It gives
        None if the gains are not finite, or too few to tell noise from echoes.
        """
        noisy = np.array(gains, complex)
        if noisy.shape != (self._size,) or not np.isfinite(noisy).all():
            return None
        carriers = np.flatnonzero(noisy)
        spare = len(carriers) - (self._prefix + 1 + 2 * _MARGIN)
        if spare < 1:
            return None
        paths, basis = _paths(tuple(carriers.tolist()), self._size, self._prefix)
        seen = noisy[carriers]
        power = np.mean(abs(seen) ** 2)
        outside = seen - basis @ (basis.conj().T @ seen)
        n0 = max(np.sum(abs(outside) ** 2) / spare, _LEAST_NOISE * power)

        gram, matched = paths.conj().T @ paths / n0, paths.conj().T @ seen / n0
        powers = np.full(len(gram), power / len(gram))
        for done in range(_ROUNDS):
            # NumPy's inverse starts threads even at this size, and takes a hundred times as long.
            covariance = cho_solve(cho_factor(gram + np.diag(1 / powers)), np.eye(len(gram)))
            taps = covariance @ matched
            doubt = covariance.diagonal().real
            learnt = np.maximum(1 - doubt / powers, _LEAST_NOISE)
            kept = (abs(taps) ** 2 > _LEAST_TAP * doubt) | (done < _ROUNDS // 2)
            powers = np.maximum(kept * abs(taps) ** 2 / learnt, _LEAST_NOISE * n0)
        noisy[carriers] = paths @ taps
        n0 = np.sum(abs(seen - noisy[carriers]) ** 2) / (len(carriers) - learnt.sum())
        return noisy, float(max(n0, _LEAST_NOISE * power))

    def weights(self, gains: Gains, n0: float, symbols: int) -> list[float]:
        """1/N0 behind the equaliser, for the data carriers of this many OFDM symbols."""
        order = np.concatenate([self._rows[i % len(self._rows)] for i in range(symbols)])
        return (abs(gains[order]) ** 2 / n0).tolist()
