"""Runs and reads the `testbench` program of xdsopl/LDPC, which the user builds."""

import os
import re
import subprocess

from ..support.errors import InputError
from .timing import on_cores


def run_testbench(path: str, esn0_db: float, frames: int) -> dict[str, float]:
    """Decodes DVB-S2's rate-2/3 code over QPSK, on one core.

    It counts wrong bits and failed batches, not frames, so its bad frames are a lower bound.
    """
    if not os.path.isfile(path) or not os.access(path, os.X_OK):
        raise InputError(f"{path} is not a program; give the testbench built from xdsopl/LDPC")
    command = [os.path.abspath(path), str(esn0_db), "S2", "B6", "QPSK", str(frames)]
    try:
        with on_cores(1):
            report = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False
            ).stderr.decode(errors="replace")
    except subprocess.TimeoutExpired:
        report = ""

    def figure(caption: str) -> float:
        match = re.search(rf"^([0-9.]+) {caption}", report, re.M)
        if not match:
            raise InputError(f"{path} printed no '{caption}'; give xdsopl/LDPC's testbench")
        return float(match[1])

    return {
        "peer": figure("kilobit per second") / 1e3,
        "peer iterations": figure("average iterations"),
        "peer latency": figure("average milliseconds") / 1e3,
        "peer bad frames": max(report.count("decoder failed"), figure("errors uncorrected") > 0),
    }
