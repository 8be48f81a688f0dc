"""Running one of this package's modules in a process of its own."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def start_module(
    name: str, *words: str, environment: Mapping[str, str] | None = None, **options: Any
) -> "subprocess.Popen[bytes]":
    """It finds the modules that this process does. Ctrl-C reaches only this one, which ends it.

    It is a new program and no fork, which could inherit a lock that another thread holds.
    """
    path = [*filter(None, sys.path), str(Path(__file__).parents[2])]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name, *words],
        env={**os.environ, **(environment or {}), "PYTHONPATH": os.pathsep.join(path)},
        process_group=0,
        **options,
    )
