import signal

import hypothesis
import pytest
from gnuradio import apskshape

hypothesis.settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("quick")

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Likewise hangups under nohup. A handler shields this process alone.
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)


@pytest.fixture(params=apskshape.simd_targets())
def every_target(request):
    """Runs a test once on each instruction set that this CPU has."""
    apskshape.set_simd_target(request.param)
    assert apskshape.simd_target() == request.param
    yield
    apskshape.set_simd_target()
