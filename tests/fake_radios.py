"""Stand-ins for radios. No test opens a real driver or starts a discovery."""

import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import blocks, gr
from helpers import BUILD

uhd = pytest.importorskip("gnuradio.uhd")

SOAPY_DRIVERS = BUILD / "tests" / "soapy"
# The one that a USRP takes in a driver's process, whatever is asked for.
USRP_RATE = 2.5e6

_LIST_MODULES = """
import ctypes, ctypes.util
call = ctypes.CDLL(ctypes.util.find_library("SoapySDR")).SoapySDR_listModules
call.restype, count = ctypes.POINTER(ctypes.c_char_p), ctypes.c_size_t()
for path in call(ctypes.byref(count))[: count.value]:
    print(path.decode())
"""


def soapy_environment(folder):
    """An environment in which SoapySDR loads the test driver, and not the system's."""
    pytest.importorskip("gnuradio.soapy")
    if not any(SOAPY_DRIVERS.glob("*.so")):
        pytest.skip("the SoapySDR test driver needs libsoapysdr-dev")
    return os.environ | {"SOAPY_SDR_PLUGIN_PATH": str(SOAPY_DRIVERS), "SOAPY_SDR_ROOT": str(folder)}


def use_soapy_test_driver(folder, monkeypatch):
    """Lets this process open radios by `receiving` and `transmitting`."""
    environment = soapy_environment(folder)
    for name in ("SOAPY_SDR_PLUGIN_PATH", "SOAPY_SDR_ROOT"):
        monkeypatch.setenv(name, environment[name])
    monkeypatch.chdir(folder)


def soapy_settings():
    """The last value of everything that the test driver was told to set."""
    lines = Path("air.cs8.settings").read_text().splitlines()
    return dict(line.split() for line in lines)


def put_on_air(samples):
    np.rint(samples.view(np.float32) * 127).clip(-128, 127).astype(np.int8).tofile("air.cs8")


def as_samples(air):
    return (air.ravel() / np.float32(127)).view(np.complex64)


def soapy_modules(environment):
    """The driver files that SoapySDR would load. Listing them loads none."""
    listed = subprocess.check_output(
        [sys.executable, "-c", _LIST_MODULES], env=environment, text=True
    )
    return [Path(line) for line in listed.splitlines()]


def _signatures(function):
    """The (name, type, has a default) of each argument of each of pybind11's overloads."""
    for arguments in re.findall(r"\w+\(self: [\w.]+((?:, .*)?)\) -> ", function.__doc__):
        pattern = r", (\w+): ([\w.:]+)[^,=]*(=)?"
        yield [
            (name, kind, bool(default)) for name, kind, default in re.findall(pattern, arguments)
        ]


def _fits(value, kind):
    plain = {"float": (int, float), "int": int, "str": str, "bool": bool}
    if kind in plain:
        return isinstance(value, plain[kind])
    wanted = re.split(r"[.:]", kind)[-1]
    return wanted in [base.__name__ for base in type(value).__mro__] or (
        wanted == "device_addr_t" and isinstance(value, str)
    )


def check_call(function, arguments):
    for signature in _signatures(function):
        needed = sum(not optional for _, _, optional in signature)
        pairs = zip(arguments, signature, strict=False)
        if needed <= len(arguments) <= len(signature) and all(
            _fits(v, kind) for v, (_, kind, _) in pairs
        ):
            return
    raise TypeError(f"gr-uhd takes no such call: {function.__name__}{arguments}")


def fake_usrp(name, make_block, rate_taken=None, **other_answers):
    """A class like `uhd.<name>` that checks each call against the installed one's signatures."""
    real = getattr(uhd.uhd_python, name)
    answers = {
        "get_antennas": ["TX/RX", "RX2"],
        "get_bandwidth_range": uhd.meta_range_t(200e3, 56e6, 1),
        "get_clock_rate": 32e6,
        "get_clock_sources": ["internal", "external", "gpsdo"],
        "get_freq_range": uhd.meta_range_t(70e6, 6e9, 1),
        "get_gain_names": ["PGA"],
        "get_gain_range": uhd.meta_range_t(0, 76, 1),
        "get_mboard_sensor": SimpleNamespace(to_bool=lambda: True),
        "get_mboard_sensor_names": ["ref_locked"],
        "get_num_mboards": 1,
        "get_samp_rate": rate_taken,
        "get_subdev_spec": "A:A A:B",
    } | other_answers

    class Fake(gr.hier_block2):
        calls = None

        def __init__(self, *arguments):
            check_call(real.__init__, arguments)
            ports = [gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)]
            super().__init__(name, *(ports[::-1] if name == "usrp_sink" else ports))
            self.block, Fake.calls = make_block(), {}
            self.connect(*((self, self.block) if name == "usrp_sink" else (self.block, self)))

        def __getattr__(self, method):
            if not method.startswith(("set_", "get_")) or method == "set_min_output_buffer":
                return super().__getattr__(method)

            def call(*arguments):
                check_call(getattr(real, method), arguments)
                Fake.calls[method] = arguments
                if isinstance(answer := answers.get(method), Exception):
                    raise answer
                return answer

            return call

    return Fake


def null_usrps():
    return {
        "usrp_sink": fake_usrp("usrp_sink", lambda: blocks.null_sink(gr.sizeof_gr_complex)),
        "usrp_source": fake_usrp("usrp_source", lambda: blocks.null_source(gr.sizeof_gr_complex)),
    }


if __name__ == "__main__":  # as a driver's process, with USRPs whose antenna is air.cf32
    from apskshape.radios import driver_flowgraph

    for kind, make in (("usrp_sink", blocks.file_sink), ("usrp_source", blocks.file_source)):
        setattr(uhd, kind, fake_usrp(kind, partial(make, 8, "air.cf32"), USRP_RATE))
    driver_flowgraph.main(int(sys.argv[1]))
