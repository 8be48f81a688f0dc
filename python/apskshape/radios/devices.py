"""USRPs through gr-uhd, and the HackRF and others through gr-soapy."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

from ..support.errors import InputError
from . import driver_process, soapy, usrp
from .live import Receiving, Transmitting
from .request import Request

# A HackRF sends only whole transfers, and its driver discards the 15 or so that it has queued.
_SOAPY_PADDING = 20 * 131072


class Radio(Request):
    """A radio with its settings. Nothing touches the device or GNU Radio until it is opened."""

    @contextlib.contextmanager
    def receiving(self) -> Iterator[Receiving]:
        """Opens the radio. Its samples begin with the first `read`."""
        with self._driver(transmit=False) as driver:
            yield Receiving(driver)

    @contextlib.contextmanager
    def transmitting(self) -> Iterator[Transmitting]:
        """Opens the radio. It is keyed by the first `write`."""
        with self._driver(transmit=True) as driver:
            yield Transmitting(driver, self.padding())

    def padding(self) -> int:
        """The samples of silence that push the end of a transmission out."""
        return int(self.sample_rate / 4) if self.is_usrp else _SOAPY_PADDING

    def open(self, transmit: bool) -> tuple[Any, float]:
        """The sink or source block for a flowgraph, and the sample rate that it really took."""
        try:
            return (usrp if self.is_usrp else soapy).open_block(self, transmit)
        except InputError:
            raise
        except ImportError as error:
            raise InputError(
                f"a radio needs GNU Radio 3.10 with {'gr-uhd' if self.is_usrp else 'gr-soapy'}, "
                f"which this Python cannot import ({error}); install it (`apt install gnuradio`, "
                "or conda's) and run gr-apskshape in the Python that has it"
            ) from None
        except (RuntimeError, ValueError, IndexError) as error:  # what pybind11 makes of C++'s
            raise InputError(
                f"cannot use the radio {self.device!r}: {' '.join(str(error).split())}. Check its "
                "cable and its driver (`gr-apskshape doctor`), and that no other program has it"
            ) from None

    def _driver(self, transmit: bool) -> contextlib.AbstractContextManager[driver_process.Driver]:
        return driver_process.opened(self.device, functools.partial(self.open, transmit), transmit)
