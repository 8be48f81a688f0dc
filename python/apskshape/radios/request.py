"""What a user asks of a radio, and the checks that need no radio."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from numbers import Integral
from typing import Any

from ..support.errors import InputError

# Its makers' advice: the converter is unspecified below this, and the filter lets aliases in.
HACKRF_LEAST_GOOD_RATE = 8e6


@dataclass(frozen=True)
class Request:
    """`device` is "uhd", "uhd:ARGS", "hackrf" or "soapy:driver=NAME,...".

    `gain_db` is the overall gain, or a value for each element that it names. What it leaves open
    is at its lowest in a transmitter, and at 40% of the overall range in a receiver. `subdev`
    and `channel` choose among a USRP's front ends.
    """

    device: str
    frequency_hz: float
    sample_rate: float
    gain_db: float | Mapping[str, float] | None = None
    antenna: str | None = None
    _: KW_ONLY
    bandwidth_hz: float | None = None
    lo_offset_hz: float = 0.0
    clock_source: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    subdev: str | None = None
    channel: int = 0

    def __post_init__(self) -> None:
        kind = self.device.partition(":")[0]
        if not self.is_usrp and (kind not in ("hackrf", "soapy") or "driver=" not in self.address):
            raise InputError(
                f"the radio is {self.device!r}; use uhd, uhd:ARGS, hackrf or soapy:driver=NAME"
            )
        if not 1e4 <= self.frequency_hz <= 1e12:
            raise InputError(f"the frequency is {self.frequency_hz:g} Hz; write it like 915M")
        if not 1e3 <= self.sample_rate <= 1e10:
            raise InputError(f"the sample rate is {self.sample_rate:g}; write it like 2M")
        if self.bandwidth_hz is not None and not 1e3 <= self.bandwidth_hz <= 1e10:
            raise InputError(f"the bandwidth is {self.bandwidth_hz:g} Hz; write it like 5M")
        if self.lo_offset_hz and not 1e3 <= abs(self.lo_offset_hz) < math.inf:
            raise InputError(f"the LO offset is {self.lo_offset_hz:g} Hz; write it like 2M")
        if self.bandwidth_hz is not None and self.bandwidth_hz <= 2 * abs(self.lo_offset_hz):
            raise InputError(
                "the LO offset puts the signal outside the filter; make the bandwidth at least "
                f"{self.bandwidth_needed_hz(self.sample_rate) / 1e6:g}M"
            )
        if self.is_hackrf and self.sample_rate / 1e6 not in range(2, 21):
            raise InputError(
                f"a HackRF cannot run at {self.sample_rate / 1e6:g}M; use a whole rate from 2M to "
                "20M, best 8M or more, and set the symbol rate apart from it"
            )
        if self.is_usrp and self.settings:
            raise InputError(
                "a USRP has no settings apart from its device arguments; "
                "write those like uhd:master_clock_rate=32e6"
            )
        if not isinstance(self.channel, Integral) or self.channel < 0:
            raise InputError(f"the channel is {self.channel!r}; use a whole number from 0 up")
        if not self.is_usrp and (self.subdev or self.channel):
            raise InputError(
                "only a USRP has a choice of subdevice and channel, as gr-soapy opens the first; "
                "leave those out"
            )

    def plain(self) -> "Request":
        """A copy that another process can unpickle, whatever classes the caller has used."""
        values: dict[str, Any] = {each.name: getattr(self, each.name) for each in fields(Request)}
        values |= {key: dict(each) for key, each in values.items() if isinstance(each, Mapping)}
        return Request(**values)

    @property
    def is_hackrf(self) -> bool:
        return "driver=hackrf" in self.address

    @property
    def is_usrp(self) -> bool:
        return self.device.partition(":")[0] == "uhd"

    @property
    def address(self) -> str:
        """The device, in the words of UHD or SoapySDR."""
        kind, _, arguments = self.device.partition(":")
        return f"driver=hackrf,{arguments}" if kind == "hackrf" else arguments

    def bandwidth_needed_hz(self, signal_width_hz: float) -> float:
        """The analogue filter is centred on the oscillator, not on the signal."""
        return signal_width_hz + 2 * abs(self.lo_offset_hz)
