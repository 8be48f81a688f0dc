"""What Valenti and Xiang print. Nothing here is a result of this project."""

from typing import NamedTuple


class Limit(NamedTuple):
    order: int
    g: int
    rate: float
    p0: float
    gamma: tuple[float, ...]
    ebn0_db: float
    gain_db: float


TABLE_1 = (
    Limit(16, 1, 3.09, 0.623, (2.70,), 4.714, 0.091),
    Limit(16, 2, 2.95, 0.688, (2.57,), 4.077, 0.322),
    Limit(32, 1, 3.88, 0.716, (2.64, 4.64), 5.915, 0.265),
    Limit(32, 2, 4.06, 0.623, (2.53, 4.30), 6.517, 0.175),
    Limit(32, 3, 3.89, 0.656, (2.53, 4.30), 5.898, 0.310),
)


class System(NamedTuple):
    preset: str
    feedback: bool
    limit_db: float
    ebn0_db: float
    iterations: float | None = None  # at ITERATIONS_EBN0_DB


# Table II, after the plain BICM system of the text.
SYSTEMS = (
    System("uniform32-3_5", False, 4.029, 5.75),
    System("uniform32-3_5", True, 4.029, 5.42, 25.3),
    System("uniform32-3_5-opt", True, 4.029, 5.28),
    System("shaped32-2_3", True, 3.829, 4.96, 18),
    System("shaped32-2_3-opt", True, 3.829, 4.80, 15),
    System("shaped32-9_14-opt", True, 3.789, 4.62),
)
ITERATIONS_EBN0_DB = 5.4

# Each gain, as the places in SYSTEMS before and after it.
GAINS = {"iterative demapping": (0, 1), "shaping": (1, 3), "the code": (3, 5), "total": (0, 5)}

# The shares of the variable nodes, and the check degree.
DISTRIBUTIONS = {
    "uniform32-3_5-opt": ({2: 0.40, 4: 0.52, 19: 0.08}, 11),
    "shaped32-2_3-opt": ({2: 0.333, 3: 0.606, 14: 0.061}, 10),
    "shaped32-9_14-opt": ({2: 0.357, 3: 0.558, 14: 0.085}, 10),
}
CHART_EBN0_DB = 4.73

# (order, gamma, g, p0, PAPR in dB)
PAPRS = ((16, (3.15,), 0, 0.5, 1.11), (16, (2.57,), 2, 0.688, 1.98))
