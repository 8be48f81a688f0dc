"""Probes of the encoder, the LDPC decoder and the whole loop."""

import math
import statistics
from collections.abc import Mapping

import numpy as np

from .. import _native
from ..coding.codec import Codec, LdpcDecoder
from ..coding.ldpc import LdpcCode
from ..coding.mode import Mode
from ..simulation.channels import complex_noise
from ..support.arrays import Bits, Symbols
from .timing import Probe, on_cores, resident_bytes, seconds

PEER_ESN0_DB = 3.6


class LdpcProbe:
    """The peer's code and channel, with new noise each time: DVB-S2 rate 2/3 over QPSK.

    The time includes quantising the float LLRs and putting out the bits.
    """

    def __init__(self, frames: int, esn0_db: float = PEER_ESN0_DB) -> None:
        code = LdpcCode.dvbs2("2/3")
        self._rng = np.random.default_rng(0)
        self._decoder = LdpcDecoder(code)
        self._bits = self._rng.integers(0, 2, (frames, code.k), dtype=np.uint8)
        self._mean = 2 * 10 ** (esn0_db / 10)
        self._clean = (self._mean * (1 - 2.0 * code.encode(self._bits))).astype(np.float32)

    def __call__(self) -> Mapping[str, float]:
        llrs = self._rng.standard_normal(self._clean.shape, dtype=np.float32)
        llrs *= math.sqrt(2 * self._mean)
        llrs += self._clean
        results = []
        elapsed = seconds(lambda: results.append(self._decoder.decode(llrs)))
        bits = results[0].bits
        bad = (bits != self._bits).any(axis=1)
        # Where the decoder's codeword is likelier than the sent one, any decoder would fail.
        chosen = 1 - 2.0 * self._decoder.code.encode(bits[bad])
        likelier = ((chosen - np.sign(self._clean[bad])) * llrs[bad]).sum(axis=1) > 0
        return {
            "ldpc": self._bits.size / elapsed / 1e6,
            "ldpc iterations": float(results[0].iterations.mean()),
            "ldpc latency": elapsed / len(llrs),
            "ldpc bad frames": bad.sum(),
            "ldpc unavoidable": likelier.sum(),
        }


def _noisy_frames(mode: Mode, ebn0_db: float, frames: int) -> tuple[Bits, Symbols]:
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 2, (frames, mode.k), dtype=np.uint8)
    y = Codec(mode).encode(bits)
    y += complex_noise(rng, y.size, mode.n0(ebn0_db)).reshape(y.shape)
    return bits, y


class DecodeProbe:
    """`Codec.decode` alone, on one core. Its figures are named after `key`."""

    def __init__(self, key: str, mode: Mode, ebn0_db: float, frames: int) -> None:
        self._key, self._codec, self._n0 = key, Codec(mode), mode.n0(ebn0_db)
        self._y, self._k = _noisy_frames(mode, ebn0_db, frames)[1], mode.k

    def __call__(self) -> Mapping[str, float]:
        results = []
        elapsed = seconds(lambda: results.append(self._codec.decode(self._y, self._n0)))
        return {
            self._key: len(self._y) * self._k / elapsed / 1e6,
            f"{self._key} iterations": float(results[0].iterations.mean()),
            f"{self._key} latency": elapsed / len(self._y),
        }


class EncodeProbe:
    """`Codec.encode` alone, on one core."""

    def __init__(self, key: str, mode: Mode, frames: int) -> None:
        self._key, self._codec = key, Codec(mode)
        self._bits = np.random.default_rng(0).integers(0, 2, (frames, mode.k), dtype=np.uint8)

    def __call__(self) -> Mapping[str, float]:
        return {self._key: self._bits.size / seconds(lambda: self._codec.encode(self._bits)) / 1e6}


class LinkProbe:
    """One mode at one Eb/N0, with the default receiver."""

    def __init__(self, mode: Mode, ebn0_db: float, frames: int) -> None:
        self._mode, self._n0 = mode, mode.n0(ebn0_db)
        self._codec, self._two_threads = Codec(mode), Codec(mode, threads=2)
        self._bits, self._y = _noisy_frames(mode, ebn0_db, frames)
        self.decoded = self._codec.decode(self._y, self._n0)
        self.threads_agree = np.array_equal(
            self.decoded.bits, self._two_threads.decode(self._y, self._n0).bits
        )

    def __call__(self) -> Mapping[str, float]:
        codec, y, n0 = self._codec, self._y, self._n0
        megabits = self._bits.size / 1e6
        encoder = megabits / seconds(lambda: codec.encode(self._bits))
        seconds(lambda: self._two_threads.decode(y, n0), cores=2)  # an idle core is slow to wake
        figures = {
            "encoder": encoder,
            "two threads": megabits / seconds(lambda: self._two_threads.decode(y, n0), cores=2),
            "loop": megabits / seconds(lambda: codec.decode(y, n0)),
            "loop latency": statistics.median(map(self._latency, range(min(9, len(y))))),
        }
        with on_cores(1):
            stages = _native.time_stages(self._mode, y[:16], n0)
        return figures | {f"stage {name}": value for name, value in stages.items()}

    def block_probe(self) -> Probe | None:
        """The same frames through the GNU Radio block, or None if the blocks are not installed."""
        try:
            from ..blocks.probe import decoder_flowgraph
        except ImportError:
            return None
        run = decoder_flowgraph(self._mode, self._y, self._n0)
        return lambda: {"block": self._bits.size / seconds(run) / 1e6}

    def _latency(self, frame: int) -> float:
        return seconds(lambda: self._codec.decode(self._y[frame], self._n0))

    def memory(self) -> dict[str, float]:
        """Resident MB for each decoder thread, and the growth over ten times the frames."""
        threads = 16
        before = resident_bytes()
        codec = Codec(self._mode, threads=threads)
        per_thread = (resident_bytes() - before) / threads
        for _ in range(2):
            codec.decode(self._y, self._n0)
        settled = resident_bytes()
        for _ in range(20):
            codec.decode(self._y, self._n0)
        return {"mb_per_thread": per_thread / 1e6, "growth_mb": (resident_bytes() - settled) / 1e6}
