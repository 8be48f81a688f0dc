"""gr-apskshape doctor"""

import argparse

from ..support import doctor


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(args: argparse.Namespace) -> int:
    return doctor.main()
