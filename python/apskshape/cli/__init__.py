"""The `gr-apskshape` command. Each subcommand is a module with `configure` and `run`."""

import argparse
import importlib
import io
import re
import sys
import textwrap
import traceback
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from ..support import signals, tables
from ..support.errors import Failure, InputError
from . import console

COMMANDS = {
    "demo": "send a file through a noisy loopback, shaped and uniform",
    "modes": "list the presets, or choose one for a link",
    "tx": "send a file or a transport stream to a radio or a recording",
    "rx": "receive from a radio or a recording",
    "link": "carry IP packets or datagrams both ways, between two stations",
    "loopback": "measure one full-duplex radio, from its transmit port to its receive port",
    "channel": "add noise, echoes and other impairments to a recording",
    "simulate": "measure bit and frame error rates and iterations",
    "capacity": "information rates, required Eb/N0, and the search for p0 and ring ratios",
    "exit": "EXIT charts, thresholds and the search for degrees",
    "design": "design a mode, or import or export its code",
    "reproduce": "recompute the paper's tables and figures, or the ladder's",
    "bench": "measure speed on this machine",
    "doctor": "check the installation, and say how to mend it",
}

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

# No flag starts like this, so it is a value, such as -150k, -1e3 or -1:1:1.
_NEGATIVE_VALUE = re.compile(r"-\.?\d")


def _fitted(line: str) -> str:
    width = tables.terminal_width()
    if len(line) <= width:
        return line
    indent = " " * min(len(line) - len(line.lstrip()) + 2, width // 2)
    line = re.sub(r",(?=\S)", ", ", line)
    return textwrap.fill(line, width, subsequent_indent=indent, break_on_hyphens=False)


class _Parser(argparse.ArgumentParser):
    """argparse never breaks a list of choices or of alternatives, however wide it is."""

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        super().exit(status, message and f"{console.wrapped(message.rstrip())}\n")

    def format_usage(self) -> str:
        return "\n".join(map(_fitted, super().format_usage().split("\n")))

    def format_help(self) -> str:
        return "\n".join(map(_fitted, super().format_help().split("\n")))


def build_parser(wanted: Sequence[str] = tuple(COMMANDS)) -> argparse.ArgumentParser:
    """The parser, with the options of the `wanted` commands. Importing them all is slow."""
    parser = _Parser(
        prog="gr-apskshape",
        description="Constellation-shaped, LDPC-coded APSK with an iterative receiver.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Abbreviated flags would stop working when a similar flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # By itself, argparse takes all but plain negative numbers for flags. It has no option.
        command._negative_number_matcher = _NEGATIVE_VALUE
        if name in wanted:
            module = importlib.import_module(f"{__name__}.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def _complain(message: str, status: int) -> int:
    console.say(message)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    signals.interrupt_on_stops()
    with console.forgiving_log():
        return _run(list(sys.argv[1:] if argv is None else argv))


def _run(words: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = build_parser(words[:1]).parse_args(words or ["--help"])
        status: int = args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _complain("interrupted", INTERRUPTED)
    except BrokenPipeError:
        console.discard(sys.stdout)  # for the flush at exit
        return _complain("the program reading the output has closed it", PIPE_CLOSED)
    except InputError as error:
        return _complain(str(error), BAD_INPUT)
    except Failure as error:
        return _complain(str(error), FAILED)
    except FileNotFoundError as error:
        return _complain(f"{error.filename} does not exist; check the path", BAD_INPUT)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _complain(f"{where}{error.strerror or error}", FAILED)
    except MemoryError:
        return _complain("there is not enough memory; ask for less, or free some", FAILED)
    except ImportError as error:
        return _complain(f"{error}; `gr-apskshape doctor` says what to install", FAILED)
    except Exception:
        traceback.print_exc()
        return _complain(
            f"this is a bug in version {__version__}, not your mistake; "
            "please report it with the command and the lines above",
            FAILED,
        )
    return status
