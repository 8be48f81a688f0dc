"""The Mode Chooser as a block."""

from collections.abc import Sequence
from typing import Any

import pmt
from gnuradio import gr

from ..modem.air import Modes
from ..modem.mode_choice import HYSTERESIS_DB, MARGIN_DB, ModeChooser
from .display import NO_STATUS
from .lifetime import KeptAlive

_STATUS, _MODE = pmt.intern("status"), pmt.intern("mode")
_KEYS = {name: pmt.intern(name) for name in ModeChooser.STATUS_KEYS}


class mode_chooser(KeptAlive, gr.basic_block):
    def __init__(
        self,
        modes: Modes = (),
        margin_db: float = MARGIN_DB,
        hysteresis_db: float = HYSTERESIS_DB,
        thresholds_db: Sequence[float] = (),
        ladder: str = "shaped2",
    ) -> None:
        """A receiver's "status" in, and the name of the best safe mode out on "mode".

        It is sent at the start and at each change. The arguments are those of
        `modem.mode_choice.ModeChooser`.
        """
        super().__init__("mode_chooser", None, None)
        self._chooser = ModeChooser(modes, margin_db, hysteresis_db, thresholds_db, ladder)
        self._sent: str | None = None
        self._warned = False
        self.message_port_register_in(_STATUS)
        self.message_port_register_out(_MODE)
        self.set_msg_handler(_STATUS, self._take)

    def set_margins(self, margin_db: float, hysteresis_db: float) -> None:
        self._chooser.set_margins(margin_db, hysteresis_db)

    def start(self) -> bool:
        self._send(self.choice())
        return True

    def _send(self, name: str) -> None:
        self._sent = name
        self.message_port_pub(_MODE, pmt.intern(name))

    def choice(self) -> str:
        return self._chooser.choice

    def _take(self, message: Any) -> None:
        try:
            values = (pmt.dict_ref(message, key, pmt.PMT_NIL) for key in _KEYS.values())
            name = self._chooser.update(dict(zip(_KEYS, map(_number, values), strict=True)))
        except (TypeError, ValueError, RuntimeError, OverflowError):
            if not self._warned:
                gr.logger(self.name()).warn(f"ignored a message that is no status; {NO_STATUS}")
            self._warned = True
            return
        if name != self._sent:
            self._send(name)


def _number(value: Any) -> float:
    if pmt.is_bool(value):
        return pmt.to_bool(value)
    return pmt.to_uint64(value) if pmt.is_uint64(value) else pmt.to_double(value)
