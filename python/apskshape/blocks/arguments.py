"""Turning the coded link's arguments into what its C++ blocks take."""

import sys
from typing import Any

import numpy as np

from ..coding.constellation import Constellation
from ..coding.ldpc import LdpcCode
from ..coding.mode import Mode
from ..coding.shaping import ShapingCode
from ..support.errors import InputError
from ..support.records import flag, text
from . import _blocks


def streams(length_tag: str | None, positive_is_one: bool = False) -> Any:
    key = "" if length_tag is None else text(length_tag, "length_tag")
    return _blocks.StreamOptions(key, flag(positive_is_one, "positive_is_one"))


def data_format(packed: bool, scramble: bool) -> Any:
    return _blocks.DataOptions(flag(packed, "packed"), flag(scramble, "scramble"))


def _refusal(value: Any, others: str) -> TypeError:
    return TypeError(
        f"mode is {value!r:.60}; give a Mode, such as Mode.preset('shaped32-2_3'), or {others}"
    )


def ldpc_of(code: Mode | LdpcCode) -> LdpcCode:
    if not isinstance(code, Mode | LdpcCode):
        raise _refusal(code, "an LdpcCode")
    return code.ldpc if isinstance(code, Mode) else code


def shaping_of(code: Mode | ShapingCode) -> Mode | ShapingCode:
    if not isinstance(code, Mode | ShapingCode):
        raise _refusal(code, "a ShapingCode, such as ShapingCode(4, 2)")
    return code


def points_of(points: Any) -> Mode | Constellation | list[complex]:
    """Ours as they are, and a `digital.constellation` as its list of points."""
    if isinstance(points, Mode | Constellation):
        return points
    digital = sys.modules.get("gnuradio.digital")  # whoever has one has imported it
    if not (digital and isinstance(points, digital.constellation)):
        raise _refusal(points, "a Constellation or a digital.constellation")
    if points.dimensionality() != 1:
        raise InputError(
            f"the constellation sends {points.dimensionality()} symbols for each label; use one "
            "of dimensionality 1"
        )
    return list(points.points())


def frame_bits(frames: Mode | LdpcCode | int) -> int:
    """The data bits of a frame."""
    if isinstance(frames, Mode | LdpcCode):
        return int(frames.k)
    if not isinstance(frames, int | np.integer) or abs(frames) >= 2**31:
        raise _refusal(frames, "an LdpcCode, or the number of bits in a frame")
    return int(frames)
