"""One direction of an open radio, whichever driver it has."""

import contextlib
from collections.abc import Iterator
from types import ModuleType

from ..support.errors import InputError
from . import gains, soapy, usrp
from .limits import DRIVER_ERRORS
from .request import Request


@contextlib.contextmanager
def _explaining(request: Request) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"a radio needs GNU Radio 3.10 with {'gr-uhd' if request.is_usrp else 'gr-soapy'}, "
            f"which this Python cannot import ({error}); install it (`apt install gnuradio`, "
            "or conda's) and run gr-apskshape in the Python that has it"
        ) from None
    except DRIVER_ERRORS as error:
        raise InputError(
            f"cannot use the radio {request.device!r}: {' '.join(str(error).split())}. Check its "
            "cable and its driver (`gr-apskshape doctor`), and that no other program has it"
        ) from None


class Controls:
    """Opens the radio and sets it up. `block` is its sink or its source."""

    def __init__(self, request: Request, transmit: bool) -> None:
        self._driver: ModuleType = usrp if request.is_usrp else soapy
        with _explaining(request):
            self.block = self._driver.open_block(request, transmit)
            self.gain_ranges: gains.Ranges = self._driver.gain_ranges(self.block)
            overall, elements = self.gain_ranges
            self.set_gains(gains.plan(request.gain_db, overall, elements, transmit))

    def sample_rate(self) -> float:
        """The one that it really took."""
        return self._driver.sample_rate(self.block)

    def set_gains(self, values: gains.Plan) -> None:
        self._gains = values
        for name, value in values.items():
            self._driver.set_gain(self.block, name, value)

    def once_running(self) -> None:
        """SoapyHackRF 0.3.3 switches the amplifier only while it streams."""
        if self._gains.get("AMP"):
            self.set_gains(self._gains)
