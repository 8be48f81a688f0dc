"""Information rates and EXIT analysis."""

from . import exit
from .capacity import (
    Optimum,
    best_parameters,
    constellation_ebn0,
    constellation_rate,
    information_rate,
    p0_values,
    papr_db,
    required_ebn0,
    shannon_ebn0,
    shaping_gain,
)
from .rings import best_ring_parameters

__all__ = [
    "Optimum",
    "best_parameters",
    "best_ring_parameters",
    "constellation_ebn0",
    "constellation_rate",
    "exit",
    "information_rate",
    "p0_values",
    "papr_db",
    "required_ebn0",
    "shannon_ebn0",
    "shaping_gain",
]
