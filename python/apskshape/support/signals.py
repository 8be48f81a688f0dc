"""Ctrl-C, SIGTERM and SIGHUP all end a command in the same, orderly way."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator

STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def _heed_once(number: int) -> None:
    """When a terminal closes, both the kernel and the shell send SIGHUP."""
    if number == signal.SIGHUP:
        signal.signal(number, lambda _number, _frame: None)


def _interrupt(number: int, _frame: object) -> None:
    _heed_once(number)
    raise KeyboardInterrupt


def interrupt_on_stops() -> None:
    """Makes each raise KeyboardInterrupt. Under nohup, SIGHUP stays ignored."""
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, _interrupt)


@contextlib.contextmanager
def holding_signals() -> Iterator[list[int]]:
    """Lists them as they come, and calls the first one's handler on the way out."""
    held: list[int] = []
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in STOPS:
                if callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, lambda caught, _frame: held.append(caught))
        yield held
    if held:
        signal.raise_signal(held[0])


@contextlib.contextmanager
def stopping_gently(stop: Callable[[], object]) -> Iterator[list[int]]:
    """The first of them is listed, and calls `stop`. A second one acts as usual."""
    caught: list[int] = []
    with contextlib.ExitStack() as stack:

        def first(number: int, _frame: object) -> None:
            caught.append(number)
            stack.close()
            _heed_once(number)
            stop()

        if threading.current_thread() is threading.main_thread():
            for number in STOPS:
                if callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, first)
        yield caught
