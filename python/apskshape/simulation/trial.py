"""One system under test, and the simulation of a batch of its frames."""

import dataclasses
import functools
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..coding.codec import Codec, checked_iterations
from ..coding.mode import Mode
from ..modem.air import bch_code
from ..support.arrays import Bits, whole
from ..support.errors import InputError
from .channels import Channel, Link, complex_noise

# Counts of two versions are never added together. Raise it with any change to what a frame's seed
# and number lead to: its bits and noise, the channel, or the decoder's bits or iterations.
DECODER_VERSION = 1

OUTCOME = np.dtype(
    [("bit_errors", "i8"), ("iterations", "i8"), ("converged", "?"), ("bad_after_bch", "?")]
)


@dataclass(frozen=True)
class Trial:
    """All that decides a frame's fate, apart from Eb/N0 and the frame's number."""

    mode: Mode
    seed: int = 0
    channel: Channel = dataclasses.field(default_factory=Channel)
    max_iterations: int = 100
    feedback: bool = True
    schedule: str = "layered"
    exact: bool = False
    demap_interval: int = 0
    estimate_n0: bool = False

    def __post_init__(self) -> None:
        checked_iterations(self.max_iterations)
        whole(self.demap_interval, "demap_interval")
        if self.seed < 0:
            raise InputError(f"the seed is {self.seed}; use 0 or more")

    def settings(self) -> dict[str, Any]:
        """The trial as JSON data, with the mode's fingerprint and the decoder's version."""
        return vars(self) | {
            "mode": self.mode.fingerprint,
            "channel": vars(self.channel),
            "decoder": DECODER_VERSION,
        }

    def link(self) -> Link:
        return Link(self.channel, self.mode.constellation, self.mode.symbols)

    def codec(self) -> Codec:
        return Codec(
            self.mode,
            self.max_iterations,
            self.feedback,
            schedule=self.schedule,
            exact=self.exact,
            demap_interval=self.demap_interval,
        )


@functools.lru_cache(maxsize=1024)
def _slot_of_thread(thread: int) -> dict[str, Any]:
    """Holds the thread's last trial with its codec and link, which take a while to build."""
    return {}


def _survives(errors: Bits, bch: Any) -> bool:
    """Whether errors outlast the BCH decoder. The code is linear, so it can decode them alone."""
    if bch is None:
        return True
    return bch.decode(np.packbits(errors[: len(errors) // 8 * 8]).tobytes()) != bytes(
        bch.message_bytes
    )


def simulate_frames(trial: Trial, ebn0_db: float, frames: range) -> NDArray[Any]:
    """An OUTCOME for each frame. Its bits and noise depend on the seed and its number alone."""
    slot = _slot_of_thread(threading.get_ident())
    if slot.get("trial") is not trial and slot.get("trial") != trial:
        slot.update(trial=trial, codec=trial.codec(), link=trial.link(), bch=bch_code(trial.mode))
    codec, link, mode = slot["codec"], slot["link"], trial.mode

    variance = link.noise_variance(mode.n0(ebn0_db))
    bits = np.empty((len(frames), mode.k), np.uint8)
    y = np.empty((len(frames), mode.symbols), np.complex64)
    for row, frame in enumerate(frames):
        rng = np.random.default_rng([trial.seed, frame])
        bits[row] = np.unpackbits(np.frombuffer(rng.bytes(-(-mode.k // 8)), np.uint8), count=mode.k)
        y[row] = complex_noise(rng, mode.symbols, variance)
    y += link.distort(codec.encode(bits))
    decoded = codec.decode(y, None if trial.estimate_n0 else variance + link.distortion)

    outcomes = np.empty(len(frames), OUTCOME)
    errors = decoded.bits ^ bits
    outcomes["bit_errors"] = [np.count_nonzero(row) for row in errors]
    outcomes["bad_after_bch"] = [row.any() and _survives(row, slot["bch"]) for row in errors]
    outcomes["iterations"], outcomes["converged"] = decoded.iterations, decoded.converged
    return outcomes
