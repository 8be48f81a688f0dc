"""Running a flowgraph so that Ctrl-C and errors stop it cleanly."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator

from gnuradio import gr


@contextlib.contextmanager
def _holding_signals() -> Iterator[list[int]]:
    """Lists Ctrl-C and SIGTERM as they come, and calls the first one's handler on the way out."""
    held: list[int] = []
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, lambda caught, _frame: held.append(caught))
        yield held
    if held:
        signal.raise_signal(held[0])


def run(
    graph: gr.top_block,
    tick: Callable[[], object] = lambda: None,
    on_stop: Callable[[], None] = lambda: None,
) -> None:
    """Runs `graph` to its end, or until `tick`, called a few times a second, returns True.

    Ctrl-C raises KeyboardInterrupt, but only once the graph has stopped: Python crashes if it
    exits under a running Python block. `graph.run()` would swallow the Ctrl-C instead.
    """
    with _holding_signals() as held:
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
