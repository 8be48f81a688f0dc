"""Designing a mode with a distribution matcher on square QAM, like the third ladder's."""

import math

from ..coding import ladder
from ..coding.constellation import QAM_ORDERS
from ..coding.ldpc import GROUP, LdpcCode
from ..coding.mode import Mode
from ..simulation import Trial
from ..simulation.trial import Simulator
from ..support.errors import InputError
from ..theory.capacity import shannon_ebn0
from .ensemble import Ensemble
from .ensemble_search import search_ensemble

# By order: the bits per symbol that it serves, and the share of parity that suits their two ends.
_RANGES = {4: (0.4, 1.4), 16: (1.0, 2.8), 64: (2.0, 4.6), 256: (4.0, 6.8)}
_PARITY_SHARES = {16: (0.37, 0.25), 64: (0.22, 0.16), 256: (0.165, 0.115)}
_SHORTEST, _LONGEST = 40 * GROUP, 720 * GROUP
# Searches simulate with seeds that tests and users do not.
_SEED = 2**40


def _interpolated(rate: float, order: int) -> float:
    (lowest, highest), (first, last) = _RANGES[order], _PARITY_SHARES[order]
    return first + (last - first) * (rate - lowest) / (highest - lowest)


def matched_ensemble(
    rate: float,
    order: int | None = None,
    max_length: int | None = None,
    effort: float = 1,
    seed: int = 0,
) -> Ensemble:
    """A code for this rate. By default it is long, and has the points of the nearest rung."""
    order = order or Mode.preset(ladder.nearest(min(max(rate, 0.5), 6.5))).constellation.order
    if order not in QAM_ORDERS:
        raise InputError(f"order is {order}; square QAM has 4, 16, 64 or 256 points")
    if not _RANGES[order][0] <= rate <= _RANGES[order][1]:
        raise InputError(
            "the rate is {:g}; {} points serve {:g} to {:g} bits per symbol".format(
                rate, order, *_RANGES[order]
            )
        )
    length = _LONGEST if max_length is None else min(max_length, LdpcCode.max_length)
    if length < _SHORTEST:
        raise InputError(f"the length is at most {length}; allow {_SHORTEST} bits or more")
    groups = length // GROUP
    groups -= groups % (order.bit_length() // 2)
    share = 1 - rate / 2 if order == 4 else _interpolated(rate, order)
    parity_groups = math.floor(share * groups + 1e-6) if order == 4 else round(share * groups)
    return search_ensemble(order, groups, parity_groups, [rate], math.ceil(4 * effort), seed)


def waterfall_ebn0_db(mode: Mode) -> float:
    """Where a frame with typical noise just decodes."""
    trial = Trial(mode, _SEED)
    simulator = Simulator(trial, trial.link())
    low = shannon_ebn0(mode.rate)
    high = low + 2.56
    while high - low > 0.015:
        middle = (low + high) / 2
        fails = simulator.run(middle, range(1), typical=True)["bit_errors"].any()
        low, high = (middle, high) if fails else (low, middle)
    return high
