"""The two-way link's page, on two stations whose radios are under UHD."""

import contextlib
import os
import re
import subprocess

import pytest
from helpers import ROOT, wait_until
from real_radios import RADIOS
from two_commands import End, why_no_namespaces


@pytest.mark.parametrize("radios", [1, 2])
def test_the_manual_leads_from_two_radios_to_ping(radios):
    if reason := why_no_namespaces():
        pytest.skip(reason)
    page = (ROOT / "docs/link.md").read_text()
    lines, ends = re.findall(r"^ +gr-apskshape link (.*)", page, re.M), []
    with contextlib.ExitStack() as stack:
        for air in ("ab", "ba"):
            os.mkfifo(air)
            stack.callback(os.close, os.open(air, os.O_RDWR))  # so that no driver waits to open it
        for line, out, back in zip(lines, ("ab", "ba"), ("ba", "ab"), strict=True):
            usrp = RADIOS["usrp"]
            one = f"--radio {usrp},tx_air={out},rx_air={back}"
            two = f"--tx-radio {usrp},tx_air={out} --rx-radio {usrp},rx_air={back}"
            words = line.replace("--radio uhd", one if radios == 1 else two).split()
            ends.append(End(words, ["unshare", "--net"]))
            stack.callback(ends[-1].stop)
        wait_until(lambda: all(end.is_up() for end in ends), 0.05)
        ping = re.search(r"`(ping [\d.]+)`", page)[1].split()
        said = subprocess.check_output(ends[0].inside(*ping, "-c", 5, "-W", 30), text=True)
        print(said, ends[0].status)
        assert "5 received" in said
