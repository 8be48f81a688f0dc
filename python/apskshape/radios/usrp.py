"""Setting up a USRP through gr-uhd."""

import time
from typing import Any

from ..support.errors import InputError
from . import gains, limits
from .request import Request

_LOCK_SECONDS = 3.0
# UHD's digital tuner leaves under 1 Hz, unless the offset is out of its reach.
_TUNING_ERROR_HZ = 100.0


def open_block(request: Request, transmit: bool) -> Any:
    """With everything set but the gains."""
    from gnuradio import uhd

    address, stream = request.address, uhd.stream_args(cpu_format="fc32", channels=[0])
    block = uhd.usrp_sink(address, stream, "") if transmit else uhd.usrp_source(address, stream)
    if request.subdev:
        _set_subdev(block, request.subdev)
    if request.channel:
        # Not in the constructor: which channels there are depends on the subdevices.
        _check_channel(block, request.channel)
        block.set_stream_args(uhd.stream_args(cpu_format="fc32", channels=[request.channel]))
    # From here on, channel 0 is the block's first, whichever of the radio's that is.
    if request.clock_source:
        _set_clock(block, request.clock_source)
    block.set_samp_rate(request.sample_rate)
    if request.antenna:
        block.set_antenna(limits.named("antenna", request.antenna, block.get_antennas(0)), 0)

    frequency_hz, offset_hz = request.frequency_hz, request.lo_offset_hz
    limits.check_tuning(frequency_hz, offset_hz, [_span(block.get_freq_range(0))])
    # With no offset given, UHD chooses one for the boards that need it.
    block.set_center_freq(
        uhd.tune_request(frequency_hz, offset_hz) if offset_hz else frequency_hz, 0
    )
    if offset_hz and abs(block.get_center_freq(0) - frequency_hz) > _TUNING_ERROR_HZ:
        raise InputError(
            f"the LO offset is {offset_hz / 1e6:g}M; keep it well within half of this radio's "
            f"{block.get_clock_rate(0) / 1e6:g}M master clock"
        )
    if request.bandwidth_hz:
        limits.check_hz(
            "the bandwidth", request.bandwidth_hz, [_span(block.get_bandwidth_range(0))]
        )
        block.set_bandwidth(request.bandwidth_hz, 0)
    return block


def sample_rate(block: Any) -> float:
    return block.get_samp_rate()


def gain_ranges(block: Any) -> gains.Ranges:
    elements = {name: _span(block.get_gain_range(name, 0)) for name in block.get_gain_names(0)}
    return gains.Ranges(_span(block.get_gain_range(0)), elements)


def set_gain(block: Any, name: str | None, value: float) -> None:
    block.set_gain(value, *([name] if name else []), 0)


def _span(values: Any) -> limits.Span:
    return values.start(), values.stop()


def _set_subdev(block: Any, spec: str) -> None:
    usual = block.get_subdev_spec(0)
    try:
        block.set_subdev_spec(spec, 0)
    except limits.DRIVER_ERRORS as error:
        raise InputError(
            f"this radio does not take the subdevice {spec!r} ({' '.join(str(error).split())}); "
            f"by default it uses {usual}, and uhd_usrp_probe lists all that it has"
        ) from None


def _check_channel(block: Any, channel: int) -> None:
    boards = range(block.get_num_mboards())
    subdevices = [name for board in boards for name in block.get_subdev_spec(board).split()]
    if channel >= len(subdevices):
        choices = ", ".join(f"{number} ({name})" for number, name in enumerate(subdevices))
        raise InputError(f"this radio has no channel {channel}; it has {choices}")


def _set_clock(block: Any, typed: str) -> None:
    source = limits.named("clock source", typed, block.get_clock_sources(0))
    block.set_clock_source(source, 0)
    if source == "internal" or "ref_locked" not in block.get_mboard_sensor_names(0):
        return
    deadline = time.monotonic() + _LOCK_SECONDS
    while not block.get_mboard_sensor("ref_locked", 0).to_bool():
        if time.monotonic() > deadline:
            raise InputError(
                f"the radio does not lock to the clock source {source!r}; check that the "
                "reference is connected and running"
            )
        time.sleep(0.05)
