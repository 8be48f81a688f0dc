"""Constellation-shaped, LDPC-coded APSK for GNU Radio: all of `apskshape`, and the blocks."""

import importlib
from typing import Any

import apskshape as _core
from apskshape import *  # noqa: F403
from apskshape import blocks as _blocks
from apskshape.blocks import *  # noqa: F403

from . import _aliases

__version__ = _core.__version__
__all__ = sorted([*_core.__all__, *_blocks.__all__])

_aliases.install()


def __getattr__(name: str) -> Any:
    """A module, imported when first used."""
    if _aliases.home_of(f"{__name__}.{name}"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
