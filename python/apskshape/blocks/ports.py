"""The ports of hierarchical blocks."""

from typing import Any

import pmt
from gnuradio import gr

from . import _blocks


def one_stream(item_size: int) -> gr.io_signature:
    return gr.io_signature(1, 1, item_size)


class _Forwarder(gr.hier_block2_pb):
    """GNU Radio's hierarchical block has no queues, so `_post` goes to the child that has."""

    def __init__(self, name: str, inputs: gr.io_signature, outputs: gr.io_signature) -> None:
        super().__init__(name, inputs, outputs)
        self.children: dict[str, gr.basic_block] = {}

    def _post(self, port: Any, message: Any) -> None:
        name = pmt.symbol_to_string(port)
        if name == "system":
            for child in set(self.children.values()):
                child._post(port, message)
        elif name in self.children:
            self.children[name]._post(port, message)
        else:
            raise ValueError(f"there is no input port {name!r}; use {' or '.join(self.children)}")


class message_hier_block(gr.hier_block2):
    def __init__(self, name: str, inputs: gr.io_signature, outputs: gr.io_signature) -> None:
        """A hierarchical block to whose message inputs a test can `_post`, as to any block's."""
        self._impl, self.logger = _Forwarder(name, inputs, outputs), gr.logger(name)

    def __getattr__(self, name: str) -> Any:
        """Only early releases of GNU Radio 3.10 do this themselves."""
        return getattr(object.__getattribute__(self, "_impl"), name)


def expose_output(parent: gr.hier_block2, port: str, child: gr.basic_block) -> None:
    """Makes the child's message port the parent's own."""
    parent.message_port_register_hier_out(port)
    _blocks.expose_port(parent.to_basic_block(), child, port, True)


def expose_input(parent: message_hier_block, port: str, child: gr.basic_block) -> None:
    parent.message_port_register_hier_in(port)
    parent._impl.children[port] = child.to_basic_block()
    _blocks.expose_port(parent.to_basic_block(), child.to_basic_block(), port, False)
