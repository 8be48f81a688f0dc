"""Takes the receiver's outcomes to an output, and judges the result."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from . import diagnosis, losses, streams
from .account import Account
from .bbframes import Capture
from .outcomes import Outcome
from .reassembly import Reassembler
from .remarks import Cause, Remark


class Delivery:
    """`forward` gets each segment too, and is the only way out for PDUs.

    With `as_pcap`, baseband frames are written as a capture.
    """

    def __init__(
        self,
        data: Reassembler,
        forward: Callable[[Any], object] | None = None,
        as_pcap: bool = False,
    ) -> None:
        self.account, self.data, self.forward = Account(), data, forward
        self._capture = Capture() if as_pcap else None
        self.first_data = b""

    def add(self, outcome: Outcome) -> None:
        self.account.add(outcome)
        if not (segment := outcome.segment):
            return
        self.first_data = self.first_data or segment.data
        if self.forward and not segment.repeated:
            self.forward(segment)
        if self._capture:
            segment = SimpleNamespace(kind="bbframes", data=self._capture.wrap(segment.data))
        self.data.add(segment)

    @property
    def has_data(self) -> bool:
        return bool(self.data.kinds - {"pdus"} or (self.data.kinds and self.forward))

    def losses(self, wanted_stream: int | None, on_air: bool) -> list[Remark]:
        self.account.end_input()
        takes_pdus = self.forward is not None and "pdus" in self.data.kinds
        return losses.losses(self.account, self.data, wanted_stream, takes_pdus, on_air)

    def why_nothing(self, wanted_stream: int | None, survey: diagnosis.Survey) -> Remark:
        if reason := streams.why_nothing(self.account.streams(), wanted_stream):
            return Remark(Cause.LEFT_OUT, f"decoded the signal, but {reason}")
        if self.data.kinds:
            return Remark(Cause.LEFT_OUT, f"the signal carries PDUs; {losses.FOR_PDUS}")
        return diagnosis.why_nothing(self.account.totals, self.account.status(), survey)
