"""Setting up a SoapySDR device through gr-soapy."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..support.errors import InputError
from . import gains, limits
from .request import Request

# The widest signal, of the sample rate: two samples a symbol and a roll-off of 0.5.
_WIDEST_SIGNAL = 0.75
_TRUE, _FALSE = ("true", "on", "yes", "1"), ("false", "off", "no", "0")


def open_block(request: Request, transmit: bool) -> Any:
    """With everything set but the gains."""
    from gnuradio import soapy

    make = soapy.sink if transmit else soapy.source
    block = make(request.address, "fc32", 1, "", "", [""], [""])
    # Each step may change what the later ones can do: a bladeRF's gains depend on its frequency.
    if request.clock_source:
        sources = block.list_clock_sources()
        block.set_clock_source(limits.named("clock source", request.clock_source, sources))
    _write_settings(block, request.settings)
    limits.check_hz("the sample rate", request.sample_rate, _spans(block.get_sample_rate_range(0)))
    block.set_sample_rate(0, request.sample_rate)
    if request.antenna:
        block.set_antenna(0, limits.named("antenna", request.antenna, block.list_antennas(0)))
    _tune(block, request.frequency_hz, request.lo_offset_hz)
    if bandwidth_hz := _bandwidth_hz(request, _spans(block.get_bandwidth_range(0))):
        block.set_bandwidth(0, bandwidth_hz)
    # AGC would move the level within a frame, and makes drivers ignore the gains that follow.
    if block.has_gain_mode(0):
        block.set_gain_mode(0, False)
    return block


def sample_rate(block: Any) -> float:
    return block.get_sample_rate(0)


def gain_ranges(block: Any) -> gains.Ranges:
    elements = {name: _span(block.get_gain_range(0, name)) for name in block.list_gains(0)}
    return gains.Ranges(_span(block.get_gain_range(0)), elements)


def set_gain(block: Any, name: str | None, value: float) -> None:
    block.set_gain(0, *([name] if name else []), value)


def _span(values: Any) -> limits.Span:
    return values.minimum(), values.maximum()


def _spans(ranges: Iterable[Any]) -> list[limits.Span]:
    return [_span(values) for values in ranges]


def _tune(block: Any, frequency_hz: float, offset_hz: float) -> None:
    if offset_hz and not {"RF", "BB"} <= set(block.list_frequencies(0)):
        raise InputError(
            "this radio has no digital tuner to undo an LO offset; leave it out, as the receiver "
            "removes the DC spike"
        )
    limits.check_tuning(frequency_hz, offset_hz, _spans(block.get_frequency_range(0)))
    if not offset_hz:
        block.set_frequency(0, frequency_hz)
        return
    # By element, because some drivers ignore SoapySDR's OFFSET argument.
    shifts = _spans(block.get_frequency_range(0, "BB"))
    limits.check_hz("the LO offset", offset_hz, [(-high, -low) for low, high in shifts])
    block.set_frequency(0, "RF", frequency_hz + offset_hz)
    block.set_frequency(0, "BB", frequency_hz - block.get_frequency(0, "RF"))


def _bandwidth_hz(request: Request, spans: Sequence[limits.Span]) -> float | None:
    """The one asked for, or else the nearest to the sample rate that passes any signal."""
    if request.bandwidth_hz:
        if not spans:
            raise InputError("this radio has no filter to set; leave the bandwidth out")
        limits.check_hz("the bandwidth", request.bandwidth_hz, spans)
        return request.bandwidth_hz
    if not spans:
        return None
    ideal = request.bandwidth_needed_hz(request.sample_rate)
    least = request.bandwidth_needed_hz(_WIDEST_SIGNAL * request.sample_rate)
    choices = [min(max(ideal, low), high) for low, high in spans if high >= least]
    # A Pluto lists nothing over 10 MHz but takes more. Other drivers take their widest.
    return min(choices, key=lambda width: abs(width - ideal), default=ideal)


def _write_settings(block: Any, settings: Mapping[str, str]) -> None:
    if not settings:
        return
    of_device = {info.key: info for info in block.get_setting_info()}
    known = {info.key: info for info in block.get_setting_info(0)} | of_device
    keys = [limits.named("setting", key, known) for key in settings]
    values = [_value(known[key], text) for key, text in zip(keys, settings.values(), strict=True)]
    for key, value in zip(keys, values, strict=True):
        block.write_setting(*([] if key in of_device else [0]), key, value)


def _value(info: Any, text: str) -> str:
    """`text` as the driver wants it. Drivers take any word but "true" for false."""
    kind = info.type.name
    if kind == "BOOL":
        if text.lower() not in _TRUE + _FALSE:
            raise InputError(f"the setting {info.key} is {text!r}; use true or false")
        return "true" if text.lower() in _TRUE else "false"
    if info.options:
        return limits.named(f"{info.key} value", text, info.options)
    if kind in ("INT", "FLOAT"):
        low, high = _span(info.range)
        try:
            number = int(text) if kind == "INT" else float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (low < high and not low <= number <= high):
            raise InputError(
                f"the setting {info.key} is {text!r}; use a {'whole ' * (kind == 'INT')}number"
                + (f" from {low:g} to {high:g}" if low < high else "")
            )
    return text
