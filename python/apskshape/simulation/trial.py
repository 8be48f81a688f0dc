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
from ..support.arrays import Bits, Symbols, whole
from ..support.errors import InputError
from .channels import Channel, Link, complex_noise

# Counts of two versions are never added together. Raise it with any change to what a frame's seed
# and number lead to: its bits and noise, the channel, or the decoder's bits or iterations.
DECODER_VERSION = 3
# This version is still there, as the decoder without shortcuts, so its stored counts can go on.
PLAIN_DECODER_VERSION = 1

OUTCOME = np.dtype(
    [("bit_errors", "i8"), ("iterations", "i8"), ("converged", "?"), ("bad_after_bch", "?")]
)


@dataclass(frozen=True)
class Trial:
    """All that decides a frame's fate, apart from Eb/N0 and the frame's number.

    With `learn_points`, the receiver demaps against where an amplifier has moved each ring.
    """

    mode: Mode
    seed: int = 0
    channel: Channel = dataclasses.field(default_factory=Channel)
    max_iterations: int = 100
    feedback: bool = True
    schedule: str = "layered"
    exact: bool = False
    demap_interval: int = 0
    estimate_n0: bool = False
    learn_points: bool = False
    shortcuts: bool = True

    def __post_init__(self) -> None:
        checked_iterations(self.max_iterations)
        whole(self.demap_interval, "demap_interval")
        if self.seed < 0:
            raise InputError(f"the seed is {self.seed}; use 0 or more")

    def settings(self) -> dict[str, Any]:
        """The trial as JSON data, with the mode's fingerprint and the decoder's version."""
        settings = vars(self) | {
            "mode": self.mode.fingerprint,
            "channel": vars(self.channel),
            "decoder": DECODER_VERSION if self.shortcuts else PLAIN_DECODER_VERSION,
        }
        del settings["shortcuts"]
        if not self.learn_points:  # stored curves that do not name it must still match
            del settings["learn_points"]
        return settings

    def link(self) -> Link:
        return Link(self.channel, self.mode.constellation, self.mode.symbols, self.learn_points)

    def codec(self) -> Codec:
        return Codec(
            self.mode,
            self.max_iterations,
            self.feedback,
            schedule=self.schedule,
            exact=self.exact,
            demap_interval=self.demap_interval,
            shortcuts=self.shortcuts,
        )


@functools.lru_cache(maxsize=1024)
def _slot_of_thread(thread: int) -> dict[str, Any]:
    """Holds the thread's last trial with its simulator, which takes a while to build."""
    return {}


def _survives(errors: Bits, bch: Any) -> bool:
    """Whether errors outlast the BCH decoder. The code is linear, so it can decode them alone."""
    if bch is None:
        return True
    return bch.decode(np.packbits(errors[: len(errors) // 8 * 8]).tobytes()) != bytes(
        bch.message_bytes
    )


def _typical(noise: Symbols, x: Symbols, variance: float) -> Symbols:
    """The noise with no part along its frame, scaled so that the frame has just the nominal SNR."""
    energy = np.sum(np.abs(x) ** 2, axis=1, keepdims=True)
    noise = noise - x * (np.sum((noise * x.conj()).real, axis=1, keepdims=True) / energy)
    return noise * np.sqrt(variance * energy / np.sum(np.abs(noise) ** 2, axis=1, keepdims=True))


class Simulator:
    """A trial's transmitter, channel and receiver."""

    def __init__(self, trial: Trial, link: Link) -> None:
        self.trial, self.link = trial, link
        self._sender = self._receiver = trial.codec()
        if trial.learn_points and trial.channel.kind != "awgn":
            arriving = trial.mode.with_points(link.arriving)
            self._receiver = dataclasses.replace(trial, mode=arriving).codec()

    @functools.cached_property
    def _bch(self) -> Any:
        return bch_code(self.trial.mode)

    def run(self, ebn0_db: float, frames: range, typical: bool = False) -> NDArray[Any]:
        """An OUTCOME for each frame. Its bits and noise depend on the seed and its number alone.

        `typical` takes most of the luck out of the noise. That helps to compare designs on a few
        frames, but makes the error rates far too good.
        """
        trial, link, mode = self.trial, self.link, self.trial.mode
        variance = link.noise_variance(mode.n0(ebn0_db))
        bits = np.empty((len(frames), mode.k), np.uint8)
        noise = np.empty((len(frames), mode.symbols), np.complex64)
        for row, frame in enumerate(frames):
            rng = np.random.default_rng([trial.seed, frame])
            packed = np.frombuffer(rng.bytes(-(-mode.k // 8)), np.uint8)
            bits[row] = np.unpackbits(packed, count=mode.k)
            noise[row] = complex_noise(rng, mode.symbols, variance)
        x = link.distort(self._sender.encode(bits))
        y = x + (_typical(noise, x, variance) if typical else noise)
        n0 = None if trial.estimate_n0 else variance + link.distortion
        decoded = self._receiver.decode(y, n0)

        outcomes = np.empty(len(frames), OUTCOME)
        errors = decoded.bits ^ bits
        outcomes["bit_errors"] = [np.count_nonzero(row) for row in errors]
        outcomes["bad_after_bch"] = [row.any() and _survives(row, self._bch) for row in errors]
        outcomes["iterations"], outcomes["converged"] = decoded.iterations, decoded.converged
        return outcomes


def simulate_frames(trial: Trial, ebn0_db: float, frames: range) -> NDArray[Any]:
    """An OUTCOME for each frame. Its bits and noise depend on the seed and its number alone."""
    slot = _slot_of_thread(threading.get_ident())
    if slot.get("trial") is not trial and slot.get("trial") != trial:
        slot.update(trial=trial, simulator=Simulator(trial, trial.link()))
    return slot["simulator"].run(ebn0_db, frames)
