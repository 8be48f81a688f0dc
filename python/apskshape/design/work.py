"""The receiver's work for a design, from its sizes, so that a search does not depend on a clock."""

from collections.abc import Sequence

from .recipe import Recipe

# Nanoseconds, fitted to `gr-apskshape bench` on Zen 4 with AVX-512. Only their ratios matter.
_EDGE_GROUP = 55  # 360 edges, in one LDPC iteration
_POINT = 0.075  # one point for one symbol, in one demapping
_SHAPING_WORD = 0.8  # one word for one block, in one demapping
_CODE_BIT = 0.19  # through both interleavers, in one demapping
_ITERATIONS_A_DEMAPPING = 2

# Designs this close count as equally good, and the faster one wins.
TIE_DB = 0.03


def iteration_ns_per_bit(recipe: Recipe) -> float:
    """The time of one iteration, over the information bits."""
    frame = recipe.frame
    (blocks, message_bits), (symbols, _) = frame.sections
    demapping = (
        _POINT * symbols * frame.order
        + _SHAPING_WORD * blocks * 2**message_bits
        + _CODE_BIT * frame.n
    )
    ldpc = _EDGE_GROUP * sum(share.degree * share.groups for share in recipe.placement)
    return (ldpc + demapping / _ITERATIONS_A_DEMAPPING) / frame.k


def fastest_of_the_best(costs_db: Sequence[float], times: Sequence[float]) -> int:
    """The index of the fastest design within `TIE_DB` of the best.

    Times within a tenth of the least count as equal, and then the better design wins.
    """
    close = [i for i, cost in enumerate(costs_db) if cost <= min(costs_db) + TIE_DB]
    least = min(times[i] for i in close)
    return min((i for i in close if times[i] <= 1.1 * least), key=costs_db.__getitem__)
