"""Constellation-shaped, LDPC-coded APSK with an iterative receiver, for GNU Radio.

An LLR is ln P(0)/P(1). N0 is the complex noise variance. Symbols have mean energy 1.
"""

import importlib
from types import ModuleType

from . import _native
from ._native import (
    StatusBoard,
    apsk_mapper,
    bit_combiner,
    bit_separator,
    error_counter,
    interleaver,
    ldpc_encoder,
    set_simd_target,
    shaping_decoder,
    shaping_encoder,
    simd_target,
    simd_targets,
    soft_demapper,
)
from .codec import Codec, Decoded, LdpcDecoder
from .coding_blocks import bicm_encoder, bicm_id_decoder, ldpc_decoder
from .constellation import Constellation
from .interleavers import GroupInterleaver, TableInterleaver
from .ldpc import LdpcCode
from .mode import Mode
from .modem.impairments import cheap_channel
from .modem.links import largest_amplitude, pdu_receiver, pdu_transmitter, receiver, transmitter
from .modem.stages import (
    baseband_deframer,
    baseband_framer,
    physical_decoder,
    physical_framer,
    pulse_shaper,
    synchroniser,
)
from .modem.status import status_display
from .shaping import ShapingCode

__version__: str = _native.version

__all__ = [
    "Codec",
    "Constellation",
    "Decoded",
    "GroupInterleaver",
    "LdpcCode",
    "LdpcDecoder",
    "Mode",
    "ShapingCode",
    "StatusBoard",
    "TableInterleaver",
    "apsk_mapper",
    "baseband_deframer",
    "baseband_framer",
    "bicm_encoder",
    "bicm_id_decoder",
    "bit_combiner",
    "bit_separator",
    "cheap_channel",
    "error_counter",
    "interleaver",
    "largest_amplitude",
    "ldpc_decoder",
    "ldpc_encoder",
    "pdu_receiver",
    "pdu_transmitter",
    "physical_decoder",
    "physical_framer",
    "pulse_shaper",
    "receiver",
    "set_simd_target",
    "shaping_decoder",
    "shaping_encoder",
    "simd_target",
    "simd_targets",
    "soft_demapper",
    "status_display",
    "synchroniser",
    "transmitter",
]


def __getattr__(name: str) -> ModuleType:
    """These packages import SciPy, which a flowgraph need not wait for."""
    if name in ("design", "simulation", "theory"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
