"""Keeping Ctrl-C and SIGTERM out of steps that must not be left half done."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def holding_signals() -> Iterator[list[int]]:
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
