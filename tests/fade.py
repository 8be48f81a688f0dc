"""Measures examples/adaptive_link.grc through one whole fade: fade.py. It takes about a minute.

It fails if a direction carries under 80% of what the best mode for each moment would, or loses 2%
of its PDUs.
"""

import functools
import os
import runpy
import subprocess
import tempfile
import time

import numpy as np
import pmt
from gnuradio import blocks
from helpers import ROOT, messages

from apskshape.modem import air, thresholds


@functools.cache
def _modes(ladder):
    known = thresholds.thresholds_db()
    return [(known[n], air.net_rate(air.preset_mode(n))) for n in thresholds.ladder(ladder)]


def best_rate(esn0_db, ladder="shaped3"):
    """The net bits per symbol of the fastest rung that works there, with no margin."""
    return max((rate for needed_db, rate in _modes(ladder) if needed_db <= esn0_db), default=0)


def tap(graph, block):
    store = blocks.message_debug()
    graph.msg_connect(block, "pdus", store, "store")
    return store


def contents(store):
    return [bytes(pmt.u8vector_elements(pmt.cdr(each))) for each in messages(store)]


def main():
    from PyQt5 import QtWidgets

    with tempfile.TemporaryDirectory() as folder:
        example = ROOT / "examples" / "adaptive_link.grc"
        subprocess.run(["grcc", "-o", folder, example], check=True, capture_output=True)
        program = runpy.run_path(f"{folder}/adaptive_link.py")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application, graph = QtWidgets.QApplication([]), program["adaptive_link"]()
    ways = {
        "A to B": (tap(graph, graph.data_a), tap(graph, graph.receiver_b)),
        "B to A": (tap(graph, graph.data_b), tap(graph, graph.receiver_a)),
    }
    samples = graph.samp_rate * graph.period_s
    graph.start()
    while graph.path_ab.nitems_written(0) < samples:
        application.processEvents()
        time.sleep(0.01)
    graph.stop()
    graph.wait()

    levels_db = graph.peak_db + 20 * np.log10(graph.gains)
    best_bits = np.mean(list(map(best_rate, levels_db))) * samples / graph.sps
    print(f"Es/N0 from {levels_db.max():.1f} to {levels_db.min():.1f} dB and back")
    for way, stores in ways.items():
        sent, arrived = map(contents, stores)
        assert set(arrived) <= set(sent)
        count = sent.index(arrived[-1]) + 1  # later ones were still on their way
        share, lost = 8 * sum(map(len, arrived)) / best_bits, count - len(arrived)
        print(f"{way}: {share:.1%} of the best, and {lost} of {count} PDUs lost")
        assert share >= 0.8
        assert lost < 0.02 * count


if __name__ == "__main__":
    main()
