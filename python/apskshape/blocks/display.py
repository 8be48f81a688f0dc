"""A Qt display of a receiver's status."""

from typing import Any

import pmt
from gnuradio import gr

from ..modem.status import describe


class status_display(gr.basic_block):
    """Shows the messages of a receiver's "status" port in `widget`, a Qt label."""

    def __init__(self, symbol_rate: float | None = None) -> None:
        from PyQt5 import QtCore, QtWidgets  # only graphical flowgraphs have Qt

        super().__init__("status_display", None, None)
        self._symbol_rate = symbol_rate
        self._latest = None
        self.message_port_register_in(pmt.intern("status"))
        self.set_msg_handler(pmt.intern("status"), self._keep)
        self.widget = QtWidgets.QLabel("searching")
        self.widget.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.widget.setMargin(8)
        self._timer = QtCore.QTimer(self.widget)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(200)

    def _keep(self, message: Any) -> None:
        self._latest = message

    def _refresh(self) -> None:
        if self._latest is None:
            return
        try:
            text = "  |  ".join(describe(pmt.to_python(self._latest), self._symbol_rate))
        except (KeyError, TypeError, ValueError, IndexError):
            text = "connect this block to an APSK receiver's status port"
        self.widget.setText(text)
