"""A long loopback over the Air Channel, started and stopped over and over: soak.py [MINUTES].

It takes the profiles in turn, for 6 seconds each. It fails if a wrong byte is delivered, if a run
delivers nothing, or if memory grows.
"""

import ctypes
import gc
import itertools
import sys
import time

import numpy as np
from gnuradio import apskshape, blocks, gr

from apskshape.bench.timing import resident_bytes
from apskshape.modem.channel import PROFILES

SAMPLE_RATE = 4e5
MODES = [
    apskshape.Mode.preset(name)
    for name in ("shaped-r3.0", "shaped32-2_3-short", "shaped16-3_4", "shaped2-r1.5")
]
PERIOD = 251
M_TRIM_THRESHOLD = -1


def run_once(rng, profile, sps, seconds):
    """Returns the bytes delivered and the frames lost. The SNR falls far enough to lose some."""
    counts = {"bytes": 0, "skips": 0, "wrong": 0}

    # The payload counts up. A restart empties GNU Radio's buffers, so the count may skip once
    # there. A wrong byte would make it skip twice in a frame.
    def check(segment):
        steps = np.diff(np.frombuffer(segment.data, np.uint8).astype(int))
        skips = np.count_nonzero(steps % PERIOD != 1)
        counts["bytes"] += len(segment.data)
        counts["skips"] += skips
        counts["wrong"] += skips > 1

    graph = gr.top_block()
    channel = apskshape.air_channel(
        10,
        sps,
        profile,
        seed=int(rng.integers(1, 10**6)),
        clock_ppm=rng.uniform(-50, 50),
        offset_symbol_rates=rng.uniform(-0.1, 0.1),
    )
    modem = apskshape.receiver(sps, threads=2, on_segment=check)
    transmitter = apskshape.transmitter(MODES, sps)
    source, throttle = (
        blocks.vector_source_b(list(range(PERIOD)), True),
        blocks.throttle(8, SAMPLE_RATE),
    )
    graph.connect(source, transmitter, throttle, channel, modem, blocks.null_sink(1))
    for esn0_db in (16, 12, 9.5):
        channel.set_esn0_db(esn0_db + rng.uniform(-1, 1))
        graph.start()
        time.sleep(seconds / 3)
        graph.stop()
        graph.wait()
    assert counts["bytes"] > 0, profile
    assert counts["wrong"] == 0, profile
    assert counts["skips"] <= 2, profile
    return counts["bytes"], modem.status()["lost_frames"]


class HeapStatistics(ctypes.Structure):
    _fields_ = (("counts", ctypes.c_size_t * 10),)


def heap_bytes():
    """What glibc has handed out. The resident size also swings with its arenas' reserves."""
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = HeapStatistics
    counts = mallinfo2().counts
    return counts[4] + counts[7]


def main(minutes):
    # Or else each of glibc's arenas keeps up to 64 MB of free memory, which would hide a leak.
    ctypes.CDLL(None).mallopt(M_TRIM_THRESHOLD, 1 << 17)
    rng, end = np.random.default_rng(1), time.monotonic() + 60 * minutes
    totals, sizes = np.zeros(2, int), []
    # Each profile keeps its samples per symbol, as the receiver keeps an FFT plan for every size.
    links = itertools.cycle([(profile, rng.uniform(2, 3)) for profile in PROFILES])
    # Memory is compared between quarters of the run, and the first must have met every profile.
    while time.monotonic() < end or len(sizes) < 4 * len(PROFILES):
        totals += run_once(rng, *next(links), 6)
        gc.collect()
        sizes.append((heap_bytes(), resident_bytes()))
    print(f"{3 * len(sizes)} starts, {totals[0]:,} bytes, none wrong, {totals[1]} frames lost")
    quarters = np.array_split(np.array(sizes) / 1e6, 4)
    for part in quarters:
        print(
            f"heap {part[-1, 0]:.1f} MB, resident {part[:, 1].min():.0f} to "
            f"{part[:, 1].max():.0f} MB"
        )
    assert quarters[-1][-1, 0] < quarters[0][-1, 0] + 1
    assert quarters[-1][:, 1].min() < quarters[1][:, 1].min() + 3


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 20)
