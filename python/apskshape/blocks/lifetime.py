"""A flowgraph does not keep a block that is written in Python alive, and crashes if it is freed."""

from typing import Any

from gnuradio import gr

from . import _blocks

_connected: set["KeptAlive"] = set()


class KeptAlive(gr.gateway.gateway_block):
    """A first base class that keeps a connected block.

    No block is told when its flowgraph ends, so those that have none go when the next is made.
    """

    def __init__(self, *arguments: Any) -> None:
        _connected.difference_update(
            [each for each in _connected.copy() if not _blocks.is_in_flowgraph(each.gateway)]
        )
        super().__init__(*arguments)

    def to_basic_block(self) -> gr.basic_block:
        _connected.add(self)
        return super().to_basic_block()
