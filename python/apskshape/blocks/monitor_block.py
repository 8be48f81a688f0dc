"""The Link Monitor as a block."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr

from ..modem.air import Modes
from .display import StatusPort
from .ports import expose_input, message_hier_block


class _tap(StatusPort, gr.sync_block):
    def __init__(self, add: Callable[[Any], None]) -> None:
        super().__init__("monitor_tap", [np.complex64], None)
        self._add = add

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        self._add(inputs[0])
        return len(inputs[0])


class link_monitor(message_hier_block):
    def __init__(
        self,
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        modes: Modes = (),
        *,
        spectrum: bool = True,
        history: bool = True,
    ) -> None:
        """Shows a link in `widget`, a `monitor.MonitorWindow`, which takes the same arguments.

        Its inputs are a receiver's data symbols and, unless `spectrum` is off, its samples. Its
        port "status" takes the receiver's.
        """
        from . import monitor, widgets  # only graphical flowgraphs have Qt

        count = 2 if spectrum else 1
        inputs = gr.io_signature(count, count, gr.sizeof_gr_complex)
        super().__init__("link_monitor", inputs, gr.io_signature(0, 0, 0))
        self.widget = monitor.MonitorWindow(
            sample_rate, symbol_rate, modes, spectrum=bool(spectrum), history=bool(history)
        )
        widgets.fit_window_when_shown(self.widget)
        self._taps = [_tap(self.widget.add_symbols), _tap(self.widget.add_samples)][:count]
        for port, tap in enumerate(self._taps):
            self.connect((self, port), tap)
        self._taps[0]._show_status(self.widget.label, self.widget.add_status)
        expose_input(self, "status", self._taps[0])

    def set_rates(self, sample_rate: float | None, symbol_rate: float | None) -> None:
        self.widget.set_rates(sample_rate, symbol_rate)
