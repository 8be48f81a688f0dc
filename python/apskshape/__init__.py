"""Constellation-shaped, LDPC-coded APSK with an iterative receiver.

This package needs no GNU Radio. `gnuradio.apskshape` offers the same names, and the blocks.
An LLR is ln P(0)/P(1). N0 is the complex noise variance. Symbols have mean energy 1.
"""

import importlib
from types import ModuleType

from . import _native
from . import modem as modem
from ._native import StatusBoard, set_simd_target, simd_target, simd_targets
from .coding.codec import Codec, Decoded, LdpcDecoder
from .coding.constellation import Constellation
from .coding.interleavers import GroupInterleaver, TableInterleaver
from .coding.ldpc import LdpcCode
from .coding.matcher import Matcher
from .coding.mode import Mode
from .coding.shaping import ShapingCode
from .modem.air import largest_amplitude

__version__: str = _native.version

__all__ = [
    "Codec",
    "Constellation",
    "Decoded",
    "GroupInterleaver",
    "LdpcCode",
    "LdpcDecoder",
    "Matcher",
    "Mode",
    "ShapingCode",
    "StatusBoard",
    "TableInterleaver",
    "largest_amplitude",
    "set_simd_target",
    "simd_target",
    "simd_targets",
]

# Imported when first used, as some bring in SciPy, which a flowgraph need not wait for.
_MODULES = {
    "alist": "coding.alist",
    "codec": "coding.codec",
    "design": "design",
    "link": "link",
    "modes": "coding.mode",
    "simulation": "simulation",
    "theory": "theory",
}


def __getattr__(name: str) -> ModuleType:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{_MODULES[name]}")
    raise AttributeError(
        f"module {__name__!r} has no attribute {name!r}; the blocks are in gnuradio.apskshape"
    )
