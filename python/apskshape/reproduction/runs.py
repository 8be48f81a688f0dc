"""Files through the transmitter, the cheap channel and the receiver, with counts that are kept."""

import itertools
import json
import math
from pathlib import Path

import numpy as np

from .. import __version__
from ..coding.mode import Mode
from ..modem import Receiver, Transmitter
from ..modem.air import air_mode
from ..modem.channel import Channel
from ..support import files
from ..support.cores import local_cores
from ..support.errors import InputError


def frames_received(
    name: str,
    pilots: str,
    esn0_db: float,
    frames: int,
    walk_rad: float,
    most_lost: float = math.inf,
    seed: int = 1,
) -> int:
    """How many frames arrive with the bytes that were sent. It stops once too many have failed."""
    mode = Mode.preset(name)
    data = np.random.default_rng(seed).bytes(frames * air_mode(mode).payload_bytes)
    sender = Transmitter(mode, pilots=pilots, container=1)
    channel = Channel(
        esn0_db,
        profile="cheap",
        amplitude=sender.amplitude,
        seed=seed,
        phase_walk_rad_per_symbol=walk_rad,
    )
    receiver, segments = Receiver(threads=min(local_cores(), 4)), []
    for heard in channel.stream(itertools.chain(sender.send(data), sender.finish())):
        segments += receiver.push(heard)
        if receiver.status()["failed_frames"] > most_lost:
            break
    else:
        segments += receiver.finish()
    return sum(data.startswith(part.data, part.offset) for part in segments)


class Runs:
    """The counts so far, which are saved as they come."""

    def __init__(self, path: Path) -> None:
        self._path = path
        counts = files.read_json(path) if path.exists() else {}
        if not isinstance(counts, dict) or not all(type(n) is int for n in counts.values()):
            raise InputError(
                f"{path} holds no counts of frames; remove it, or choose another --out"
            )
        self._counts: dict[str, int] = counts

    def received(
        self,
        name: str,
        pilots: str,
        esn0_db: float,
        frames: int,
        walk_rad: float,
        most_lost: float = math.inf,
    ) -> int:
        """One file holds the runs of one measurement, whose other arguments follow from these."""
        key = f"{name} {pilots} {esn0_db} {frames} {__version__}"
        if key not in self._counts:
            self._counts[key] = frames_received(name, pilots, esn0_db, frames, walk_rad, most_lost)
            files.write_text(self._path, json.dumps(self._counts, indent=0))
        return self._counts[key]
