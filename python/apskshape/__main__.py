"""The `gr-apskshape` program."""

import gc
import signal
import sys
from typing import NoReturn

from .cli import INTERRUPTED, main
from .support.signals import STOPS


def run() -> NoReturn:
    """Runs the command line and exits. A late or second Ctrl-C cannot spoil the exit."""
    try:
        status = main()
    except KeyboardInterrupt:
        status = INTERRUPTED
    while True:
        try:
            for number in STOPS:
                signal.signal(number, signal.SIG_IGN)
        except KeyboardInterrupt:
            continue
        gc.freeze()  # or else the exit takes a last look at every object
        sys.exit(status)


if __name__ == "__main__":
    run()
