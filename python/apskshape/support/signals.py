"""Keeping Ctrl-C and SIGTERM out of steps that must not be left half done."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator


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


@contextlib.contextmanager
def stopping_gently(stop: Callable[[], object]) -> Iterator[list[int]]:
    """The first Ctrl-C or SIGTERM is listed, and calls `stop`. A second one acts as usual."""
    caught: list[int] = []
    with contextlib.ExitStack() as stack:

        def first(number: int, _frame: object) -> None:
            caught.append(number)
            stack.close()
            stop()

        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, first)
        yield caught
