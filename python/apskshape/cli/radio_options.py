"""The options that choose and set up a radio, for tx, rx, link and loopback."""

import argparse
from collections.abc import Callable

from ..radios.devices import Radio
from ..radios.request import HACKRF_LEAST_GOOD_RATE
from ..support.errors import InputError
from . import arguments, console

DEFAULT_RATE = 2e6
MAX_SPS = 256

_FLAGS = (
    *("--freq", "--gain", "--antenna", "--bandwidth"),
    *("--lo-offset", "--clock-source", "--setting", "--subdev", "--channel"),
)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE; write it like biastee=true")
    return key, value


def gain(text: str) -> float | dict[str, float]:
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


def add(parser: argparse.ArgumentParser, both_ways: bool = False) -> None:
    """With `both_ways`, the radio is needed, and the command sets the transmit gain itself."""
    option = parser.add_argument_group("radio").add_argument
    option(
        "--radio",
        required=both_ways,
        metavar="DEVICE",
        help="uhd, uhd:ARGS, hackrf or soapy:driver=NAME,...",
    )
    option("--freq", type=arguments.rate, metavar="HZ", help="centre frequency, such as 915M")
    option(
        "--rx-gain" if both_ways else "--gain",
        type=gain,
        metavar="DB",
        help="such as 30, or LNA=24,VGA=20 (default: "
        + ("40%% of the range)" if both_ways else "lowest for tx, 40%% for rx)"),
    )
    for flag in ("--tx-antenna", "--rx-antenna") if both_ways else ("--antenna",):
        option(flag, metavar="PORT", help="such as TX/RX or RX2")
    add_front_end(option)


def add_front_end(option: Callable[..., object]) -> None:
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
        help="tune the oscillator this far above the signal, and shift back inside the radio",
    )
    option("--clock-source", metavar="NAME", help="the frequency reference, such as external")
    option(
        "--setting",
        type=_setting,
        action="append",
        metavar="KEY=VALUE",
        help="a SoapySDR driver's own, such as biastee=true; may be repeated",
    )
    option("--subdev", metavar="SPEC", help="a USRP's front end, such as A:B or B:0")
    option(
        "--channel",
        type=arguments.whole_between(0, 255),
        metavar="N",
        help="of a USRP's channels (default 0)",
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
    advise_on_rate(args, radio := tuned(args, args.gain, args.antenna))
    return radio


def advise_on_rate(args: argparse.Namespace, radio: Radio) -> None:
    if not radio.is_hackrf or radio.sample_rate >= (good := HACKRF_LEAST_GOOD_RATE):
        return
    symbol_rate = args.symbol_rate or radio.sample_rate / (args.sps or 2)
    better = f"use --rate {good / 1e6:g}M --symbol-rate "
    if symbol_rate >= (least := good / MAX_SPS):
        better += f"{symbol_rate / 1e3:.10g}k for the same signal"
    else:
        better += f"{least / 1e3:g}k or more, if the other end can follow"
    console.say(
        f"a HackRF's makers advise against {radio.sample_rate / 1e6:g}M: its converter is "
        f"unspecified there, and its filter lets aliases in; {better}"
    )


def tuned(
    args: argparse.Namespace, gain_db: float | dict[str, float] | None, antenna: str | None
) -> Radio:
    """One direction of --radio."""
    if args.freq is None:
        raise InputError("a radio needs a frequency that you may use, such as --freq 915M")
    return set_up(args, args.radio, args.freq, gain_db, antenna)


def set_up(
    args: argparse.Namespace,
    device: str,
    frequency_hz: float,
    gain_db: float | dict[str, float] | None,
    antenna: str | None,
) -> Radio:
    """With the options of `add_front_end`."""
    return Radio(
        device,
        frequency_hz,
        args.rate or DEFAULT_RATE,
        gain_db,
        antenna,
        bandwidth_hz=args.bandwidth,
        lo_offset_hz=args.lo_offset or 0.0,
        clock_source=args.clock_source,
        settings=dict(args.setting or []),
        subdev=args.subdev,
        channel=args.channel or 0,
    )
