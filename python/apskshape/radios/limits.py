"""Refusing what a radio lacks, with what it has. Most drivers would quietly take the nearest."""

from collections.abc import Collection, Sequence

from ..support.errors import InputError

Span = tuple[float, float]

# What pybind11 makes of the C++ exceptions with which a driver refuses something.
DRIVER_ERRORS = (RuntimeError, ValueError, IndexError)


def named(what: str, name: str, choices: Collection[str]) -> str:
    """The radio's own spelling of `name`."""
    if name in choices:
        return name
    for choice in choices:
        if choice.lower() == name.lower():
            return choice
    advice = f"it has {', '.join(choices)}" if choices else "it offers none, so leave that out"
    raise InputError(f"this radio has no {what} {name!r}; {advice}")


def check_hz(what: str, value_hz: float, spans: Sequence[Span], verb: str = "has") -> None:
    """A radio that lists no span is taken to have any value."""
    if spans and not any(low <= value_hz <= high for low, high in spans):
        choices = (
            f"{low / 1e6:g}M" + (f" to {high / 1e6:g}M" if high > low else "")
            for low, high in spans
        )
        raise InputError(f"{what} is {value_hz / 1e6:g}M; this radio {verb} {', '.join(choices)}")


def check_tuning(frequency_hz: float, lo_offset_hz: float, spans: Sequence[Span]) -> None:
    check_hz("the frequency", frequency_hz, spans, "tunes from")
    check_hz("the frequency plus the LO offset", frequency_hz + lo_offset_hz, spans, "tunes from")
