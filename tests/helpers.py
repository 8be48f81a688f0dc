"""What several test files share."""

import functools
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import apskshape, blocks, gr

from apskshape.coding import presets, standard

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(apskshape.__file__).parents[3]

preset = functools.cache(apskshape.Mode.preset)

# 720 bits in 400 symbols, for tests that need only be quick.
SMALL = apskshape.Mode(
    16, 2.57, apskshape.LdpcCode(1440, [[0, 77, 411, 530], [5, 300, 602]]), 1, (5, 3), name="small"
)

# A spread of the standards' points, frames and outer codes. APSKSHAPE_ALL_MODES=1 takes all.
STANDARD_SAMPLE = (
    list(standard.MODES)
    if os.environ.get("APSKSHAPE_ALL_MODES")
    else [
        "dvbs2-qpsk-1_4",
        "dvbs2-qpsk-9_10",
        "dvbs2-8psk-3_5-short",
        "dvbs2-16apsk-2_3",
        "dvbs2-32apsk-8_9-short",
        "dvbs2x-8apsk-5_9-l",
        "dvbs2x-32apsk-2_3-l",
        "dvbs2x-64apsk-32_45-l",
        "dvbs2x-128apsk-3_4",
        "dvbs2x-256apsk-11_15-l",
        "dvbs2x-qpsk-7_15-short",
        "dvbs2x-16apsk-26_45-short",
    ]
)
PRESET_SAMPLE = [*presets.OURS, *STANDARD_SAMPLE]

_SOURCES = {"u": blocks.vector_source_b, "f": blocks.vector_source_f, "c": blocks.vector_source_c}
_SINKS = {
    1: (blocks.vector_sink_b, np.uint8),
    4: (blocks.vector_sink_f, np.float32),
    8: (blocks.vector_sink_c, np.complex64),
}


def random_bits(shape, seed=0):
    return np.random.default_rng(seed).integers(0, 2, shape, dtype=np.uint8)


def noisy(x, n0, seed=0):
    noise = np.random.default_rng(seed + 1000).normal(0, np.sqrt(n0 / 2), (2, *np.shape(x)))
    return (x + noise[0] + 1j * noise[1]).astype(np.complex64)


def transmit(mode, frames, ebn0_db, seed=0):
    """Bits, received symbols and N0."""
    bits, n0 = random_bits((frames, mode.k), seed), mode.n0(ebn0_db)
    return bits, noisy(apskshape.Codec(mode).encode(bits), n0, seed), n0


def _as_pmt(value):
    return value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)


def source(items, tags=()):
    items = np.ravel(items)
    tags = [
        gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": _as_pmt(value)})
        for offset, key, value in tags
    ]
    return _SOURCES[items.dtype.kind](items.tolist(), False, 1, tags)


class Sink:
    def __init__(self, graph, block, port=0):
        signature = block.output_signature()
        make, self._dtype = _SINKS[signature.sizeof_stream_item(port)]
        self.block = make()
        graph.connect((block, port), self.block)

    @property
    def data(self):
        return np.array(self.block.data(), self._dtype)

    def tags(self, key):
        tags = map(gr.tag_to_python, self.block.tags())
        return [(tag.offset, tag.value) for tag in tags if tag.key == key]


def through(items, *chain, tags=(), **run):
    """Runs the items through a chain of blocks, and returns the Sink at its end."""
    graph = gr.top_block()
    graph.connect(source(items, tags), *chain)
    sink = Sink(graph, chain[-1])
    graph.run(**run)
    return sink


def messages(store):
    """All that a finished message_debug was sent. GNU Radio may end it with the last one queued."""
    handled = [store.get_message(i) for i in range(store.num_messages())]
    port = pmt.intern("store")
    return handled + [store.delete_head_nowait(port) for _ in range(store.nmsgs(port))]


def wait_until(condition, every=0.005):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(every)


COMMAND = [sys.executable, "-m", "apskshape"]


def command(*words, status=0, **options):
    """Runs the command line in a new process, and checks its exit status."""
    options.setdefault("text", True)
    done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in str(done.stderr)
    return done
