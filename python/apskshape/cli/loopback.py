"""gr-apskshape loopback"""

import argparse
import contextlib
import functools
import sys

from ..measuring import gain_search, known_frames
from ..measuring.loopback import Loopback
from ..modem import Receiver, Transmitter
from ..modem import status as status_words
from ..modem.air import PILOT_CHOICES, ROLLOFF
from ..radios.backlog import MOST_BYTES
from ..support.errors import InputError
from . import FAILED, arguments, console, radio_options, signal_options
from .reporting import Reporting
from .rx import noise_sweep
from .sending import modes_to_test
from .tx import TEST_FRAMES

LEAST_ATTENUATION_DB = 40
_SWEEP = "-10:30:0.25"
_WIRING = (
    f"the transmit port must reach the receive port through {LEAST_ATTENUATION_DB} dB of "
    "attenuation or more, or it can destroy the receiver"
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--attenuator",
        type=arguments.number,
        metavar="DB",
        help=f"confirms that you have fitted one, of {LEAST_ATTENUATION_DB} dB or more "
        "(default: it asks)",
    )
    add(
        "--report",
        action="append",
        required=True,
        metavar="FILE",
        help="as .html or .json; may be repeated",
    )
    add(
        "--mode",
        nargs="+",
        action="extend",
        default=[],
        help="presets or mode files (default: the ladder and its unshaped rivals)",
    )
    add(
        "--frames",
        type=arguments.count,
        default=TEST_FRAMES,
        metavar="N",
        help=f"in each mode (default {TEST_FRAMES})",
    )
    add("--pilots", choices=PILOT_CHOICES, help="(default: each mode's own)")
    add(
        "--add-noise",
        type=noise_sweep,
        default=_SWEEP,
        metavar="START:STOP:STEP",
        help=f"the Es/N0 of the error curves, in dB (default {_SWEEP})",
    )
    add("--threads", type=arguments.count, help="for decoding (default: all cores)")
    add("--quiet", action="store_true", help="no status line")
    signal_options.add_pulses(parser)
    radio_options.add(parser, both_ways=True)
    parser.set_defaults(out=None, source=None, iterations=100)


def _confirmed_attenuation_db(given_db: float | None) -> float:
    if given_db is None:
        if not (sys.stdin and sys.stdin.isatty()):
            raise InputError(f"{_WIRING}; confirm that it does, as in --attenuator 40")
        console.say(_WIRING)
        print("How many dB have you fitted? ", end="", file=sys.stderr, flush=True)
        try:
            given_db = arguments.number(sys.stdin.readline().lower().strip().removesuffix("db"))
        except argparse.ArgumentTypeError as error:
            raise InputError(f"the attenuator is not confirmed: {error}") from None
    if given_db < LEAST_ATTENUATION_DB:
        raise InputError(f"{given_db:g} dB is too little: {_WIRING}")
    return given_db


def run(args: argparse.Namespace) -> int:
    transmitter = radio_options.tuned(args, None, args.tx_antenna)
    receiver = radio_options.tuned(args, args.rx_gain, args.rx_antenna)
    signal_options.refuse_overwriting(args.mode, args.report)
    modes, rolloff = modes_to_test(args.mode, args.pilots), args.rolloff or ROLLOFF
    sps_at, line = functools.partial(signal_options.sps_of, args), console.StatusLine(args.quiet)
    # Find any mistake before the radio is opened.
    Transmitter(modes, sps_at(transmitter.sample_rate), rolloff, pilots=args.pilots)
    known_frames.Plan.of(modes, args.frames, pilots=args.pilots)

    def listen(gain_db: float) -> gain_search.Hearing:
        heard = loop.listen(gain_db)
        result = "nothing" if heard.mer_db is None else f"MER {heard.mer_db:.1f} dB"
        line.finish(f"transmit gain {gain_db:g} dB: {result}{', clipped' * heard.is_clipped}")
        return heard

    def show(modem: Receiver) -> None:
        if line.is_due():
            line.show(status_words.brief(modem.status(), console.terminal_columns() or 200))

    with contextlib.closing(Reporting(args, modes)) as reporting:
        attenuation_db = _confirmed_attenuation_db(args.attenuator)
        loop = Loopback(
            transmitter,
            receiver,
            modes,
            frames=args.frames,
            pilots=args.pilots,
            rolloff=rolloff,
            sps_at=sps_at,
            new_receiver=reporting.new_receiver,
        )
        with contextlib.closing(loop):
            wanted_db = gain_search.wanted_mer_db(modes)
            choice = gain_search.find(loop.gain_range_db, wanted_db, listen)
            note = (
                f"One radio, through {attenuation_db:g} dB of attenuation, at a transmit gain of "
                f"{choice.gain_db:g} dB."
            )
            if choice.shortfall:
                note += f" The MER is under the {wanted_db:.0f} dB wanted, but {choice.shortfall}."
            line.finish(note)
            status = loop.test(choice.gain_db, reporting.log, note, show)
        if loop.backlog.is_full:
            console.say(
                f"cut the test short, as decoding was {MOST_BYTES >> 20} MiB behind; send fewer "
                "--frames, or lower the rates"
            )
        reporting.write(status, [])
    return 0 if status["good_frames"] else FAILED
