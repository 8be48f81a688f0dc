"""An option of `gr-apskshape channel` for each impairment."""

import argparse
from collections.abc import Callable
from typing import Any

from ..modem.channel_profiles import PROFILES, Impairments
from . import arguments

_OFF = "off"
_REPEATABLE = ("echoes", "tones", "neighbours")

# Each group's options: the flag, its field of `Impairments`, its value's parts, and its help.
_GROUPS = {
    "transmitter": [
        ("--clock", "clock_ppm", "PPM", "the symbols come this much faster"),
        ("--delay", "delay_symbols", "SYMBOLS", "before the signal starts"),
        ("--tx-filter", "tx_filter_symbol_rates", "RATES", "an analogue low-pass's cutoff"),
        ("--tx-iq", "tx_iq", "DB:DEGREES", "IQ imbalance"),
        ("--amplifier", "amplifier_backoff_db", "DB", "a Saleh amplifier's input back-off"),
    ],
    "path and oscillators": [
        ("--echo", "echoes", "SYMBOLS:DB[:DEGREES]", "an echo; may be repeated"),
        ("--fading", "fading", "DB:SYMBOLS", "a second ray, and the period of its phase"),
        ("--phase", "phase_rad", "RAD", "the carrier's phase"),
        ("--offset", "offset_symbol_rates", "RATES", "the carrier's offset"),
        ("--drift", "drift_symbol_rates_per_symbol", "RATES", "the offset's change each symbol"),
        ("--drift-limit", "drift_limit_symbol_rates", "RATES", "where the drift turns round"),
        ("--frequency-steps", "frequency_steps", "RATES:SYMBOLS", "their size, and how often"),
        ("--phase-walk", "phase_walk_rad_per_symbol", "RAD", "rms, each symbol"),
        ("--lnb", "phase_mask", "BAUD", "a typical LNB's phase noise, at this symbol rate"),
    ],
    "interference": [
        ("--tone", "tones", "DB:RATES", "a tone, and where; may be repeated"),
        ("--impulses", "impulses", "DB:SYMBOLS:SYMBOLS", "their level, length and period"),
        ("--neighbour", "neighbours", "DB:RATES[:RATES]", "its level, centre and width; likewise"),
    ],
    "receiver": [
        ("--rx-iq", "rx_iq", "DB:DEGREES", "IQ imbalance"),
        ("--rx-filter", "rx_filter_symbol_rates", "RATES", "an analogue low-pass's cutoff"),
        ("--gain-steps", "gain_steps", "DB:SYMBOLS", "an AGC's steps, and how often"),
        ("--gain-ripple", "gain_ripple", "DB:SYMBOLS", "its swing each way, and its period"),
        ("--dc", "dc_db", "DB", "a DC offset"),
        ("--clip", "clip_db", "DB", "full scale, above the rms of all that is received"),
        ("--bits", "bits", "BITS", "the converter's"),
    ],
}

EPILOG = (
    "RATES are symbol rates. DB is relative to the signal. An option replaces the profile's "
    f"setting, and the value `{_OFF}` removes it."
)


def _reader(field: str, form: str) -> Callable[[str], Any]:
    least, most = form.partition("[")[0].count(":") + 1, form.count(":") + 1

    def read(text: str) -> Any:
        if text == _OFF:
            return text
        if field == "bits":
            return arguments.count(text)
        parts = text.split(":")
        if not least <= len(parts) <= most:
            raise argparse.ArgumentTypeError(f"cannot read {text!r}; write it as {form}")
        values = tuple(map(arguments.quantity, parts))
        return values if most > 1 or field == "phase_mask" else values[0]

    return read


def add(parser: argparse.ArgumentParser) -> None:
    for title, options in _GROUPS.items():
        group = parser.add_argument_group(title)
        for flag, field, form, text in options:
            action = "append" if field in _REPEATABLE else "store"
            group.add_argument(
                flag, dest=field, type=_reader(field, form), action=action, metavar=form, help=text
            )


def impairments_of(args: argparse.Namespace) -> Impairments:
    changes = {}
    for options in _GROUPS.values():
        for _, field, _, _ in options:
            value = getattr(args, field)
            if isinstance(value, list):
                changes[field] = [item for item in value if item != _OFF]
            elif value is not None:
                changes[field] = getattr(Impairments, field) if value == _OFF else value
    return PROFILES[args.profile].replace(**changes)
