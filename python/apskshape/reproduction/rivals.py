"""Each rung against the best DVB-S2X mode near its rate. DVB-S2X includes DVB-S2's modes.

Both have the same receiver and error criterion. Their rates differ a little, so the gain is
the difference in their distances from Shannon's limit.
"""

from collections.abc import Callable, Sequence
from typing import Any

Row = dict[str, Any]

COLUMNS = {
    "mode": ("mode", "s"),
    "from_shannon_db": ("from Shannon", ".2f"),
    "rival": ("best standard mode", "s"),
    "rival_rate": ("bits per symbol", ".2f"),
    "rival_from_shannon_db": ("from Shannon", ".2f"),
    "gain_db": ("gain", ".2f"),
}
# Half of the step between rungs.
_NEAR_BITS = 0.255


def compare(rung: Row, standard: Sequence[Row], refine: Callable[[Row], None]) -> Row | None:
    """`refine` measures a row again, as closely as the rung was.

    A rough figure flatters its mode, so the best is refined until one that has been stays best.
    """
    near = [row for row in standard if abs(row["rate"] - rung["rate"]) <= _NEAR_BITS]
    refined: set[str] = set()
    while near:
        best = min(near, key=lambda row: row["from_shannon_db"])
        if best["mode"] in refined:
            return {
                "mode": rung["mode"],
                "from_shannon_db": rung["from_shannon_db"],
                "rival": best["mode"],
                "rival_rate": best["rate"],
                "rival_from_shannon_db": best["from_shannon_db"],
                "gain_db": best["from_shannon_db"] - rung["from_shannon_db"],
            }
        refine(best)
        refined.add(best["mode"])
    return None
