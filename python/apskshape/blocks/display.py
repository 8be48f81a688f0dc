"""Qt displays of a receiver's status and of error counts."""

from collections.abc import Callable, Mapping
from typing import Any

import pmt
from gnuradio import blocks, gr

from ..coding.ldpc import LdpcCode
from ..coding.mode import Mode
from ..link import status as station_words
from ..modem.status import describe
from ..support.records import real_or_none
from .arguments import frame_bits
from .coding import error_counter
from .lifetime import KeptAlive

NO_STATUS = "connect this block to an APSK receiver's status port"


class StatusPort(KeptAlive):
    """A block with a port "status". Hundreds may come a second, so it reads only the latest."""

    def _show_status(self, label: Any, show: Callable[[Mapping[str, Any]], None]) -> None:
        """Calls `show` on Qt's thread. If the message is no status, the label says so."""
        from . import widgets  # only graphical flowgraphs have Qt

        def refresh() -> None:
            try:
                if self._unread:
                    show(pmt.to_python(self._unread.pop()))
            except (KeyError, TypeError, ValueError, IndexError, AttributeError):
                label.setText(NO_STATUS)

        self._unread: list[Any] = []
        self.message_port_register_in(pmt.intern("status"))
        self.set_msg_handler(pmt.intern("status"), self._keep)
        widgets.refresh_often(label, refresh)

    def _keep(self, message: Any) -> None:
        self._unread[:] = [message]


class status_display(StatusPort, gr.basic_block):
    def __init__(self, symbol_rate: float | None = None) -> None:
        """Shows the messages of a receiver's or a station's "status" port in `widget`, a label."""
        from . import widgets

        super().__init__("status_display", None, None)
        self.widget = label = widgets.StatusLabel()
        self.set_symbol_rate(symbol_rate)
        self._show_status(label, lambda s: label.setText("  |  ".join(self._phrases(s))))
        widgets.fit_window_when_shown(label)

    def _phrases(self, status: Mapping[str, Any]) -> list[str]:
        return station_words.phrases(status) if "up" in status else describe(status, self._rate)

    def set_symbol_rate(self, symbol_rate: float | None) -> None:
        self._rate = real_or_none(symbol_rate, "symbol_rate")


def error_rows(bits: int, bit_errors: int, frames: int, frame_errors: int) -> dict[str, str]:
    return {
        "Frames": f"{frames:,}",
        "Bad frames": f"{frame_errors:,}",
        "FER": f"{frame_errors / frames:.3g}" if frames else "-",
        "Bits": f"{bits:,}",
        "Bit errors": f"{bit_errors:,}",
        "BER": "-" if not bits else f"{bit_errors / bits:.2e}" if bit_errors else "0",
    }


class error_display(gr.hier_block2):
    def __init__(
        self,
        mode: Mode | LdpcCode | int,
        title: str = "Errors",
        *,
        length_tag: str | None = None,
        packed: bool = False,
    ) -> None:
        """Compares sent and decoded bits, and shows the counts, FER and BER in `widget`."""
        from . import widgets

        super().__init__("error_display", gr.io_signature(2, 2, 1), gr.io_signature(0, 0, 0))
        self._counter = error_counter(mode, length_tag=length_tag, packed=packed)
        self._k = frame_bits(mode) // 8 * 8 if packed else frame_bits(mode)
        self._unused = blocks.null_sink(gr.sizeof_float)
        self.connect((self, 0), (self._counter, 0))
        self.connect((self, 1), (self._counter, 1))
        self.connect(self._counter, self._unused)
        self.restart()
        self.widget = widgets.Table(str(title), self._rows, "Restart the count", self.restart)
        widgets.fit_window_when_shown(self.widget)

    def _totals(self) -> tuple[int, int, int]:
        return self._counter.bit_errors(), self._counter.frame_errors(), self._counter.frames()

    def _rows(self) -> dict[str, str]:
        frames = self.frames()
        return error_rows(frames * self._k, self.bit_errors(), frames, self.frame_errors())

    def restart(self, *_: Any) -> None:
        """Counts from 0 again. It ignores any argument, so that a GRC variable can set it off."""
        self._before = self._totals()

    def bit_errors(self) -> int:
        return self._totals()[0] - self._before[0]

    def frame_errors(self) -> int:
        return self._totals()[1] - self._before[1]

    def frames(self) -> int:
        return self._totals()[2] - self._before[2]
