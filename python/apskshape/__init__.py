"""Constellation-shaped, LDPC-coded APSK with an iterative receiver, for GNU Radio.

An LLR is ln P(0)/P(1). N0 is the complex noise variance. Symbols have mean energy 1.
"""

from . import _native
from ._native import (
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
    "TableInterleaver",
    "apsk_mapper",
    "bicm_encoder",
    "bicm_id_decoder",
    "bit_combiner",
    "bit_separator",
    "error_counter",
    "interleaver",
    "ldpc_decoder",
    "ldpc_encoder",
    "set_simd_target",
    "shaping_decoder",
    "shaping_encoder",
    "simd_target",
    "simd_targets",
    "soft_demapper",
]
