"""Turning the gain that a user asks for into the values to set."""

from collections.abc import Mapping
from typing import NamedTuple

from ..support.errors import InputError
from . import limits
from .limits import Span

# The values to set, in order. The name None stands for the driver's overall gain.
Plan = dict[str | None, float]

_RECEIVER_SHARE = 0.4
# SoapyHackRF labels the amplifier 14 dB, and switches it on for any value above 0.
_HACKRF_RX_STEPS_DB = {"AMP": 14, "LNA": 8, "VGA": 2}
_HACKRF_TX_STEPS_DB = {"AMP": 14, "VGA": 1}
# More than half goes to the first stage, which sets the noise figure.
_HACKRF_LNA_SHARE = 0.6


class Ranges(NamedTuple):
    """As the driver gives them."""

    overall: Span
    elements: Mapping[str, Span]


def is_hackrf(elements: Mapping[str, Span], transmit: bool) -> bool:
    """Radios are known by their elements, so that one behind SoapyRemote is known too."""
    return elements.keys() == (_HACKRF_TX_STEPS_DB if transmit else _HACKRF_RX_STEPS_DB).keys()


def _is_sdrplay(elements: Mapping[str, Span]) -> bool:
    return elements.keys() == {"IFGR", "RFGR"}


def total_span(overall: Span, elements: Mapping[str, Span], transmit: bool) -> Span:
    """The overall gains that `plan` takes."""
    if is_hackrf(elements, transmit) or _is_sdrplay(elements):
        return 0, sum(high - low for name, (low, high) in elements.items() if name != "AMP")
    return overall


def plan(
    wanted: float | Mapping[str, float] | None,
    overall: Span,
    elements: Mapping[str, Span],
    transmit: bool,
) -> Plan:
    total_db, by_name = (None, wanted) if isinstance(wanted, Mapping) else (wanted, {})
    steps_db = _HACKRF_TX_STEPS_DB if transmit else _HACKRF_RX_STEPS_DB
    span = total_span(overall, elements, transmit)
    values: Plan
    if has_steps := is_hackrf(elements, transmit):
        values = _hackrf(total_db, span, elements, transmit)
    elif _is_sdrplay(elements):
        values = _sdrplay(total_db, span, elements)
    else:
        values = {None: _total(total_db, span, transmit)}

    for typed, value in by_name.items():
        name = limits.named("gain element", typed, elements)
        low, high = elements[name]
        if not low <= value <= high or (has_steps and value % steps_db[name]):
            steps = f" in steps of {steps_db[name]}" if has_steps else ""
            raise InputError(
                f"the gain {name} is {value:g}; this radio has {low:g} to {high:g}{steps}"
            )
        values[name] = value
    return values


def _total(total_db: float | None, span: Span, transmit: bool, advice: str = "") -> float:
    low, high = span
    if total_db is None:
        return low if transmit else max(low, round(low + _RECEIVER_SHARE * (high - low)))
    if not low <= total_db <= high:
        raise InputError(f"the gain is {total_db:g} dB; this radio has {low:g} to {high:g}{advice}")
    return total_db


def _hackrf(
    total_db: float | None, span: Span, elements: Mapping[str, Span], transmit: bool
) -> Plan:
    """The driver's own split switches the amplifier on, and can pass the VGA's range."""
    highest = {name: high for name, (_, high) in elements.items() if name != "AMP"}
    all_on = ",".join(f"{name}={high:g}" for name, high in highest.items())
    advice = f", and an amplifier of about 11 dB that must be named, as in {all_on},AMP=14"
    total_db = _total(total_db, span, transmit, advice)
    if transmit:
        return {"AMP": 0, "VGA": total_db // 1}
    lna_step, vga_step = _HACKRF_RX_STEPS_DB["LNA"], _HACKRF_RX_STEPS_DB["VGA"]
    lna_db = min(highest["LNA"], _HACKRF_LNA_SHARE * total_db // lna_step * lna_step)
    return {"AMP": 0, "LNA": lna_db, "VGA": (total_db - lna_db) // vga_step * vga_step}


def _sdrplay(total_db: float | None, span: Span, elements: Mapping[str, Span]) -> Plan:
    """Both elements are reductions, so the driver's overall gain runs backwards."""
    (if_low, _), (rf_low, rf_high) = elements["IFGR"], elements["RFGR"]
    whole = span[1]
    reduction = round(whole - _total(total_db, span, transmit=False))
    rf_part = round(reduction * (rf_high - rf_low) / whole)
    return {"IFGR": if_low + reduction - rf_part, "RFGR": rf_low + rf_part}
