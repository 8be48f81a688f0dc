"""Our constellations and codes as the objects that GNU Radio's own blocks take."""

import importlib
from typing import Any

from ..coding.codec import checked_iterations, decoder_options
from ..coding.constellation import Constellation
from ..coding.ldpc import LdpcCode
from ..coding.mode import Mode
from . import _blocks
from .arguments import ldpc_of


def digital_constellation(points: Constellation | Mode) -> Any:
    """A `digital.constellation` with the same labels and points.

    Its mean energy is 1 under the shaped distribution. It does not know that distribution, so its
    soft decisions have no priors.
    """
    from gnuradio import digital  # slow to import

    points = points.constellation if isinstance(points, Mode) else points
    if not isinstance(points, Constellation):
        raise TypeError(f"points is {points!r:.60}; give a Constellation or a Mode")
    unscaled = digital.constellation.NO_NORMALIZATION
    return digital.constellation_calcdist(points.points.tolist(), [], points.symmetry, 1, unscaled)


def ldpc_encoder_definition(code: LdpcCode | Mode) -> Any:
    """For gr-fec's encoder blocks. A frame is `code.k` bits, one per byte."""
    importlib.import_module("gnuradio.fec")
    return _blocks.ldpc_encoder_definition(ldpc_of(code))


def ldpc_decoder_definition(
    code: LdpcCode | Mode,
    max_iterations: int = 100,
    *,
    schedule: str = "layered",
    exact: bool = False,
) -> Any:
    """For gr-fec's decoder blocks. It takes LLRs with their sign: ln P(1)/P(0)."""
    importlib.import_module("gnuradio.fec")
    limit, options = checked_iterations(max_iterations), decoder_options(schedule, exact)
    return _blocks.ldpc_decoder_definition(ldpc_of(code), limit, options)
