"""The options that choose and set up a radio, for tx and rx."""

import argparse

from ..radios.devices import Radio
from ..support.errors import InputError
from . import arguments

DEFAULT_RATE = 2e6

_FLAGS = (
    *("--freq", "--gain", "--antenna", "--bandwidth"),
    *("--lo-offset", "--clock-source", "--setting"),
)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE; write it like biastee=true")
    return key, value


def _gain(text: str) -> float | dict[str, float]:
    if "=" not in text:
        return arguments.number(text)
    elements: dict[str, float] = {}
    for part in text.split(","):
        name, equals, value = (word.strip() for word in part.partition("="))
        if not (name and equals) or name.lower() in map(str.lower, elements):
            raise argparse.ArgumentTypeError(
                f"cannot read {text!r}; give one number, or each element once, like LNA=24,VGA=20"
            )
        elements[name] = arguments.number(value)
    return elements


def add(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument_group("radio").add_argument
    option("--radio", metavar="DEVICE", help="uhd, uhd:ARGS, hackrf or soapy:driver=NAME,...")
    option("--freq", type=arguments.rate, metavar="HZ", help="centre frequency, such as 915M")
    option(
        "--gain",
        type=_gain,
        metavar="DB",
        help="such as 30, or LNA=24,VGA=20 (default: lowest for tx, 40%% for rx)",
    )
    option("--antenna", help="such as TX/RX")
    option(
        "--bandwidth",
        type=arguments.rate,
        metavar="HZ",
        help="of the analogue filter (default: to suit the sample rate)",
    )
    option(
        "--lo-offset",
        type=arguments.quantity,
        metavar="HZ",
        help="tune the oscillator this far above --freq, and shift back inside the radio",
    )
    option("--clock-source", metavar="NAME", help="the frequency reference, such as external")
    option(
        "--setting",
        type=_setting,
        action="append",
        metavar="KEY=VALUE",
        help="a SoapySDR driver's own, such as biastee=true; may be repeated",
    )


def given(args: argparse.Namespace) -> list[str]:
    """The flags that the user typed and that set up a radio."""
    return [flag for flag in _FLAGS if getattr(args, flag[2:].replace("-", "_")) is not None]


def radio_of(args: argparse.Namespace, path: str | None, flag: str) -> Radio | None:
    """The radio, or None if the samples are in the file `path`, given by `flag`."""
    if (args.radio is None) == (path is None):
        raise InputError(f"give either {flag} FILE or --radio DEVICE")
    if args.radio is None:
        return None
    if args.freq is None:
        raise InputError("a radio needs a frequency that you may use, such as --freq 915M")
    return Radio(
        args.radio,
        args.freq,
        args.rate or DEFAULT_RATE,
        args.gain,
        args.antenna,
        bandwidth_hz=args.bandwidth,
        lo_offset_hz=args.lo_offset or 0.0,
        clock_source=args.clock_source,
        settings=dict(args.setting or []),
    )
