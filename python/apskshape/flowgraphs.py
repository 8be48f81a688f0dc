"""Running a flowgraph so that Ctrl-C and errors stop it cleanly."""

import threading
from collections.abc import Callable

from gnuradio import gr


def run(
    graph: gr.top_block, tick: Callable[[], object], on_stop: Callable[[], None] = lambda: None
) -> None:
    """Runs `graph` to its end, or until `tick`, called a few times a second, returns True."""
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(0.25) and tick() is not True:
            pass
    finally:
        on_stop()
        graph.stop()
        ended.wait()
