"""Reading in another thread, so that a silent pipe blocks neither the status line nor Ctrl-C."""

import contextlib
import queue
import threading
from collections.abc import Generator
from typing import Generic, TypeVar

Item = TypeVar("Item")

_AHEAD = 4


class Prefetch(Generic[Item]):
    """Runs a generator a few items ahead. The generator must own the files that it reads."""

    def __init__(self, items: Generator[Item, None, None]) -> None:
        self._queue: queue.Queue[Item | BaseException] = queue.Queue(_AHEAD)
        self._closed = threading.Event()
        self.ended = False
        threading.Thread(target=self._run, args=(items,), daemon=True).start()

    def _run(self, items: Generator[Item, None, None]) -> None:
        try:
            with contextlib.closing(items):
                for item in items:
                    self._queue.put(item)
                    if self._closed.is_set():
                        return
            self._queue.put(StopIteration())
        except Exception as error:
            self._queue.put(error)

    def get(self, seconds: float | None) -> Item | None:
        """The next item. None if it did not come in time, or if they have `ended`."""
        try:
            item = None if self.ended else self._queue.get(timeout=seconds)
        except queue.Empty:
            return None
        if not isinstance(item, BaseException):
            return item
        self.ended = True
        if not isinstance(item, StopIteration):
            raise item
        return None

    def close(self) -> None:
        self._closed.set()
        with contextlib.suppress(queue.Empty):
            while True:
                self._queue.get_nowait()
