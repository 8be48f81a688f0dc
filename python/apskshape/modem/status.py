"""The receiver's status in words, and a Qt display of it."""

from collections.abc import Mapping
from typing import Any

import pmt
from gnuradio import gr


def describe(status: Mapping[str, Any], symbol_rate: float | None = None) -> list[str]:
    """Short phrases. With the symbol rate, the frequency offset is in Hz."""
    phrases = ["searching"]
    if status["locked"]:
        cfo = status["cfo_cycles_per_symbol"]
        phrases = [
            f"locked to {status['mode'] or 'dummy frames'}",
            f"Es/N0 {status['snr_db']:.1f} dB",
            f"offset {cfo * symbol_rate:+,.0f} Hz" if symbol_rate else f"offset {cfo:+.2%}",
            *(["inverted"] if status["inverted"] else []),
            f"{status['iterations']} iterations",
        ]
    phrases.append(f"{status['good_frames']} frames good, {status['lost_frames']} lost")
    if status["hurried_frames"] or status["dropped_frames"]:
        phrases.append(
            f"CPU behind: {status['hurried_frames']} hurried, {status['dropped_frames']} dropped"
        )
    if status["foreign_frames"]:
        phrases.append(f"{status['foreign_frames']} unreadable")
    return phrases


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
