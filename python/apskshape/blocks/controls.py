"""What the callbacks of GRC's blocks call, so that no slider does nothing or ends the program."""

import math
import time
from collections.abc import Callable
from typing import Any

from gnuradio import gr

# A slider calls back dozens of times as it is dragged.
_QUIET_SECONDS = 3.0
_warned_at: dict[tuple[str, str], float] = {}


def _warn(block: str, topic: str, message: str) -> None:
    now = time.monotonic()
    if now - _warned_at.get((block, topic), -math.inf) >= _QUIET_SECONDS:
        _warned_at[block, topic] = now
        gr.logger(block).warn(message)


def cannot_change(block: str, parameter: str, value: Any) -> None:
    """Warns that a variable has changed a parameter that is fixed.

    GRC runs a callback when a variable that it names changes, which is all that `value` is for.
    It takes a callback without "self." for a method, so `block` starts with that.
    """
    message = f'"{parameter}" cannot change while the flowgraph runs; set it and start again'
    _warn(block.removeprefix("self."), parameter, message)


class guarded:
    """A block whose setters warn of a value that they refuse. PyQt would abort on the error."""

    def __init__(self, block: Any) -> None:
        self._block = block

    def __getattr__(self, name: str) -> Callable[..., None]:
        setter = getattr(self._block, name)

        def call(*values: Any) -> None:
            try:
                setter(*values)
            except (ValueError, TypeError) as error:
                _warn(self._block.alias(), name, f"the setting stays as it was: {error}")

        return call
