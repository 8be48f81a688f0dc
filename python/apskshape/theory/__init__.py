"""Information rates and EXIT analysis."""

from . import exit
from .capacity import (
    Optimum,
    best_parameters,
    information_rate,
    p0_values,
    papr_db,
    required_ebn0,
    shannon_ebn0,
    shaping_gain,
)

__all__ = [
    "Optimum",
    "best_parameters",
    "exit",
    "information_rate",
    "p0_values",
    "papr_db",
    "required_ebn0",
    "shannon_ebn0",
    "shaping_gain",
]
