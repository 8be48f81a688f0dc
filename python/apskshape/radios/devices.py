"""USRPs through gr-uhd, and the HackRF and others through gr-soapy."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..support.errors import InputError

# A HackRF sends only whole transfers, and its driver discards the 15 or so that it has queued.
_SOAPY_PADDING = 20 * 131072


@dataclass(frozen=True)
class Radio:
    """`device` is "uhd", "uhd:ARGS", "hackrf" or "soapy:driver=NAME,...".

    With no `gain_db`, a transmitter takes its lowest gain and a receiver 40% of its range.
    """

    device: str
    frequency_hz: float
    sample_rate: float
    gain_db: float | None = None
    antenna: str | None = None

    def __post_init__(self) -> None:
        kind, arguments = self._kind_and_arguments()
        if kind not in ("uhd", "soapy") or (kind == "soapy" and "driver=" not in arguments):
            raise InputError(
                f"the radio is {self.device!r}; use uhd, uhd:ARGS, hackrf or soapy:driver=NAME"
            )
        if not 1e4 <= self.frequency_hz <= 1e12:
            raise InputError(f"the frequency is {self.frequency_hz:g} Hz; write it like 915M")
        if not 1e3 <= self.sample_rate <= 1e10:
            raise InputError(f"the sample rate is {self.sample_rate:g}; write it like 2M")
        if "driver=hackrf" in arguments and self.sample_rate / 1e6 not in range(2, 21):
            raise InputError(
                f"a HackRF cannot run at {self.sample_rate / 1e6:g}M; use a whole rate from 2M to "
                "20M, and set the symbol rate apart from it"
            )

    def _kind_and_arguments(self) -> tuple[str, str]:
        kind, _, arguments = self.device.partition(":")
        return ("soapy", f"driver=hackrf,{arguments}") if kind == "hackrf" else (kind, arguments)

    def padding(self) -> int:
        """The samples of silence that push the end of a transmission out."""
        usrp = self._kind_and_arguments()[0] == "uhd"
        return int(self.sample_rate / 4) if usrp else _SOAPY_PADDING

    def open(self, transmit: bool) -> tuple[Any, float]:
        """The sink or source block, and the sample rate that the radio really took."""
        kind, arguments = self._kind_and_arguments()
        with self._explained():
            return (self._open_uhd if kind == "uhd" else self._open_soapy)(arguments, transmit)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, ImportError) as error:
            raise InputError(
                f"cannot use the radio {self.device!r}: {str(error).strip()}. Check its cable and "
                "its driver (`gr-apskshape doctor`), and that no other program has it"
            ) from None

    def _gain(self, lowest: float, highest: float, transmit: bool) -> float:
        if self.gain_db is None:
            return lowest if transmit else round(lowest + 0.4 * (highest - lowest))
        if not lowest <= self.gain_db <= highest:
            raise InputError(
                f"the gain is {self.gain_db:g} dB; this radio has {lowest:g} to {highest:g}"
            )
        return self.gain_db

    def _check_tuning(self, lowest: float, highest: float) -> None:
        if not lowest <= self.frequency_hz <= highest:
            raise InputError(
                f"the frequency is {self.frequency_hz / 1e6:g}M; this radio tunes from "
                f"{lowest / 1e6:g}M to {highest / 1e6:g}M"
            )

    def _open_uhd(self, arguments: str, transmit: bool) -> tuple[Any, float]:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        block = (
            uhd.usrp_sink(arguments, stream, "") if transmit else uhd.usrp_source(arguments, stream)
        )
        tuning, gains = block.get_freq_range(0), block.get_gain_range(0)
        self._check_tuning(tuning.start(), tuning.stop())  # UHD would quietly take the nearest
        block.set_gain(self._gain(gains.start(), gains.stop(), transmit), 0)
        block.set_samp_rate(self.sample_rate)
        block.set_center_freq(self.frequency_hz, 0)
        if self.antenna:
            block.set_antenna(self.antenna, 0)
        return block, block.get_samp_rate()

    def _open_soapy(self, arguments: str, transmit: bool) -> tuple[Any, float]:
        from gnuradio import soapy

        block = (soapy.sink if transmit else soapy.source)(arguments, "fc32", 1, "", "", [""], [""])
        tuning, gains = block.get_frequency_range(0), block.get_gain_range(0)
        if tuning:
            self._check_tuning(tuning[0].minimum(), tuning[-1].maximum())
        block.set_gain(0, self._gain(gains.minimum(), gains.maximum(), transmit))
        block.set_sample_rate(0, self.sample_rate)
        block.set_frequency(0, self.frequency_hz)
        if self.antenna:
            block.set_antenna(0, self.antenna)
        return block, block.get_sample_rate(0)
