"""What the Link Monitor shows. Any thread adds to these cheaply; the window's thread reads them."""

import collections
import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..modem.thresholds import thresholds_db
from ..support.arrays import Symbols


class _Inbox:
    """Keeps what comes, up to a limit, so that the cost does not grow with the sample rate."""

    def __init__(self, limit: int) -> None:
        self._items, self._count = np.empty(limit, np.complex64), 0
        self._lock = threading.Lock()

    def add(self, items: ArrayLike) -> None:
        with self._lock:
            fitting = np.ravel(items)[: len(self._items) - self._count]
            self._items[self._count : self._count + len(fitting)] = fitting
            self._count += len(fitting)

    def _take(self, least: int = 1) -> Symbols:
        """Empties the inbox, once it holds `least` items."""
        with self._lock:
            count = self._count if self._count >= least else 0
            self._count -= count
            return self._items[:count].copy()


class Spectrum(_Inbox):
    """A running average of periodograms."""

    BINS = 512
    _NEW_SHARE = 0.4

    def __init__(self) -> None:
        super().__init__(64 * self.BINS)
        self._window = np.hanning(self.BINS)
        self._power: NDArray[np.float64] | None = None

    def read_db(self) -> NDArray[np.float64] | None:
        """From the lowest frequency up. White noise reads as its power over full scale."""
        samples = self._take(self.BINS)
        rows = samples[: len(samples) // self.BINS * self.BINS].reshape(-1, self.BINS)
        rows = rows[np.isfinite(rows).all(axis=1)]
        if len(rows):
            power = np.mean(np.abs(np.fft.fft(rows * self._window)) ** 2, axis=0)
            power = np.fft.fftshift(power) / np.sum(self._window**2)
            old = power if self._power is None else self._power
            self._power = old + self._NEW_SHARE * (power - old)
        return None if self._power is None else 10 * np.log10(self._power + 1e-15)


class Density(_Inbox):
    """How often the latest symbols fell into each cell of the complex plane."""

    CELLS = 100
    REACH = 2.5
    _MEMORY_SYMBOLS = 200_000

    def __init__(self) -> None:
        super().__init__(self._MEMORY_SYMBOLS // 2)
        self._counts = np.zeros((self.CELLS, self.CELLS))

    def clear(self) -> None:
        self._take()
        self._counts[:] = 0

    def read(self) -> NDArray[np.float64]:
        """Indexed by [I, Q], each from -REACH to REACH."""
        symbols = self._take()
        # A symbol of exactly 0 is an erasure.
        inside = (abs(symbols.real) < self.REACH) & (abs(symbols.imag) < self.REACH)
        parts = symbols[inside & (symbols != 0)].view(np.float32).astype(float)
        cells = ((parts + self.REACH) * (self.CELLS / 2 / self.REACH)).astype(int)
        fresh = np.bincount(cells[::2] * self.CELLS + cells[1::2], minlength=self.CELLS**2)
        self._counts *= math.exp(-len(symbols) / self._MEMORY_SYMBOLS)
        self._counts += fresh.reshape(self._counts.shape)
        return self._counts.copy()


class Moment(NamedTuple):
    """A level is NaN without lock."""

    seconds: float
    snr_db: float
    mer_db: float
    needed_db: float
    lost_frames: int
    """Since the moment before."""


class History:
    """The latest status, and the levels and losses of the last two minutes."""

    STEP_S = 0.25
    SPAN_S = 120

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._start = clock, clock()
        self._moments: collections.deque[Moment] = collections.deque(
            maxlen=round(self.SPAN_S / self.STEP_S)
        )
        self._lock, self._lost = threading.Lock(), 0
        self.latest: Mapping[str, Any] | None = None

    def seconds(self) -> float:
        return self._clock() - self._start

    def add(self, status: Mapping[str, Any]) -> None:
        locked, total = status["locked"], int(status["lost_frames"])
        levels = [
            float(status["snr_db"]),
            float(status.get("mer_db", math.nan)),
            thresholds_db().get(status["mode"], math.nan),
        ]
        snr_db, mer_db, needed_db = (x if locked and math.isfinite(x) else math.nan for x in levels)
        with self._lock:
            now = self.seconds() // self.STEP_S * self.STEP_S
            lost, self._lost = max(0, total - self._lost), total
            if self._moments and self._moments[-1].seconds == now:
                lost += self._moments.pop().lost_frames
            self._moments.append(Moment(now, snr_db, mer_db, needed_db, lost))
            self.latest = dict(status)

    def read(self) -> list[Moment]:
        with self._lock:
            oldest = self.seconds() - self.SPAN_S
            return [moment for moment in self._moments if moment.seconds >= oldest]
