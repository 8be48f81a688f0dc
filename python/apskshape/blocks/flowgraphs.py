"""Running a flowgraph so that Ctrl-C and errors stop it cleanly."""

import threading
from collections.abc import Callable

from gnuradio import gr

from ..support.signals import holding_signals


def run(
    graph: gr.top_block,
    tick: Callable[[], object] = lambda: None,
    on_stop: Callable[[], None] = lambda: None,
) -> None:
    """Runs `graph` to its end, or until `tick`, called a few times a second, returns True.

    Ctrl-C raises KeyboardInterrupt, but only once the graph has stopped: Python crashes if it
    exits under a running Python block. `graph.run()` would swallow the Ctrl-C instead.
    """
    with holding_signals() as held:
        graph.start()
        waiter = threading.Thread(target=graph.wait, daemon=True)
        waiter.start()
        try:
            waiter.join(0.25)
            while waiter.is_alive() and not held and tick() is not True:
                waiter.join(0.25)
        finally:
            on_stop()
            graph.stop()
            waiter.join()
