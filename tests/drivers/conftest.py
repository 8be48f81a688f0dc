import fcntl
import os
import socket
import struct
import subprocess
from pathlib import Path

import pytest
from fake_radios import SOAPY_DRIVERS, soapy_modules
from helpers import BUILD

_SET_INTERFACE_FLAGS, _UP = 0x8914, 1


@pytest.fixture(autouse=True, scope="session")
def shut_in():
    """No check starts unless the drivers can reach neither a network nor a HackRF."""
    drivers = os.environ.get("APSKSHAPE_REAL_DRIVERS")
    assert drivers, "run these with tools/check-drivers"
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    real, test = soapy_modules(os.environ)
    assert (real.parent, test.parent) == (Path(drivers, "soapy"), SOAPY_DRIVERS)
    stand_in = BUILD / "tests/hackrf/libhackrf.so.0"
    assert f"libhackrf.so.0 => {stand_in} " in subprocess.check_output(["ldd", real], text=True)
    with socket.socket() as control:
        fcntl.ioctl(control, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    (tmp_path / "air.cs8").unlink(missing_ok=True)  # 16 MB a second
