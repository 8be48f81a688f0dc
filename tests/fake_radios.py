"""Stand-ins for radios. No test opens a real driver or starts a discovery."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import blocks, gr, uhd
from helpers import BUILD

SOAPY_DRIVERS = BUILD / "tests" / "soapy"

_LIST_MODULES = """
import ctypes, ctypes.util
call = ctypes.CDLL(ctypes.util.find_library("SoapySDR")).SoapySDR_listModules
call.restype, count = ctypes.POINTER(ctypes.c_char_p), ctypes.c_size_t()
for path in call(ctypes.byref(count))[: count.value]:
    print(path.decode())
"""


def soapy_environment(folder):
    """An environment in which SoapySDR loads the test driver, and not the system's."""
    if not SOAPY_DRIVERS.is_dir():
        pytest.skip("the SoapySDR test driver needs libsoapysdr-dev")
    return os.environ | {"SOAPY_SDR_PLUGIN_PATH": str(SOAPY_DRIVERS), "SOAPY_SDR_ROOT": str(folder)}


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


def fake_usrp(name, make_block, rate_taken=None):
    """A class like `uhd.<name>` that checks each call against the installed one's signatures."""
    real = getattr(uhd.uhd_python, name)
    answers = {
        "get_freq_range": uhd.meta_range_t(70e6, 6e9, 1),
        "get_gain_range": uhd.meta_range_t(0, 76, 1),
        "get_samp_rate": rate_taken,
    }

    class Fake(gr.hier_block2):
        calls = None

        def __init__(self, *arguments):
            check_call(real.__init__, arguments)
            ports = [gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)]
            super().__init__(name, *(ports[::-1] if name == "usrp_sink" else ports))
            self.block, Fake.calls = make_block(), {}
            self.connect(*((self, self.block) if name == "usrp_sink" else (self.block, self)))

        def __getattr__(self, method):
            if not method.startswith(("set_", "get_")):
                return super().__getattr__(method)

            def call(*arguments):
                check_call(getattr(real, method), arguments)
                Fake.calls[method] = arguments
                return answers.get(method)

            return call

    return Fake


def null_usrps():
    return {
        "usrp_sink": fake_usrp("usrp_sink", lambda: blocks.null_sink(gr.sizeof_gr_complex)),
        "usrp_source": fake_usrp("usrp_source", lambda: blocks.null_source(gr.sizeof_gr_complex)),
    }
