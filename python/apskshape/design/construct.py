"""Construction of quasi-cyclic eIRA codes with no 4-cycles."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..coding.ldpc import GROUP, LdpcCode
from ..coding.prng import SplitMix64
from ..support.arrays import Indices
from ..support.errors import InputError

# Bits of this degree or less make the small trapping sets. Two of them may not close a cycle
# through `_CYCLE_REACH` parity bits or fewer, nor one of them alone through `_OWN_REACH`.
_LIGHT = 4
_CYCLE_REACH = 8
_OWN_REACH = 200


def spread(counts: dict[int, int], offsets: dict[int, float] | None = None) -> list[int]:
    """Each key `counts[key]` times, evenly mixed. An offset of 1 moves a key past the others."""
    places = [
        ((i + 0.5) / count + (offsets or {}).get(key, 0), key)
        for key, count in counts.items()
        for i in range(count)
    ]
    return [key for _, key in sorted(places)]


def _choose_layers(
    degrees: Sequence[int], tilts: Sequence[float], layers: int, regular: bool, rng: SplitMix64
) -> list[list[int]]:
    """Each group takes the layers that are owed the most edges, so no rounding adds up."""
    owed, room = np.zeros(layers), np.full(layers, sum(degrees) / layers)
    leanings = {
        tilt: np.array([math.exp(tilt * (2 * layer / (layers - 1) - 1)) for layer in range(layers)])
        for tilt in set(tilts)
    }
    chosen = []
    for degree, tilt in zip(degrees, tilts, strict=True):
        weights = leanings[tilt] * (np.maximum(1e-3, room - owed) if regular else 1)
        owed = (owed + degree / sum(weights.tolist()) * weights).round(9)
        # The jitter is under one edge, which keeps untilted checks regular.
        claims = owed + rng.several_below(900, layers) / 1000
        chosen.append(np.argsort(claims, kind="stable")[-degree:].tolist())
        owed[chosen[-1]] -= 1
        room[chosen[-1]] -= 1
    return chosen


def _closing_checks(address: int, pairs: Indices, reach: int, q: int) -> Indices:
    """The checks at which a second edge would close a cycle through `reach` parity bits or fewer.

    `pairs` has a column for each ordered pair of addresses in a finished group.
    """
    along = (address - pairs[0] + q // 2) % q - q // 2
    near = np.flatnonzero(np.abs(along) <= reach)
    targets = address - along[near] + pairs[1, near] - pairs[0, near]
    steps = np.arange(-reach, reach + 1)
    return (targets[:, None] + steps)[np.abs(steps) <= reach - np.abs(along[near, None])]


def _own_closing_checks(row: list[int], layer: int, q: int) -> Indices:
    """A group that joins a layer twice has a 4-cycle if two pairs of its addresses are equally far
    apart. These checks of the layer would make that so, and a few more."""
    own = np.array(row, np.int64)
    alike = own[own % q == layer]
    halfway = (alike[:, None] + alike).ravel() // 2
    shifted = (alike[:, None, None] + own[:, None] - own).ravel()
    return np.concatenate([shifted, halfway, halfway + q * GROUP // 2])


def _check_degrees(degrees: Sequence[int], parity_groups: int) -> None:
    if not degrees or min(degrees) < 1 or max(degrees) > parity_groups or parity_groups < 3:
        raise InputError(
            f"a code with {parity_groups} parity groups takes degrees from 1 to {parity_groups}, "
            "and needs 3 such groups at least; lower the degrees or lengthen the code"
        )


def draft_code(
    degrees: Sequence[int], parity_groups: int, seed: int, tilts: Sequence[float], regular: bool
) -> LdpcCode:
    """`construct` with random shifts. Its few short cycles raise the floor, not the waterfall."""
    _check_degrees(degrees, parity_groups)
    rng, q = SplitMix64(seed), parity_groups
    table = [
        sorted(layer + q * rng.below(GROUP) for layer in layers)
        for layers in _choose_layers(degrees, tilts, q, regular, rng)
    ]
    return LdpcCode((len(table) + q) * GROUP, table)


def construct(
    degrees: Sequence[int],
    parity_groups: int,
    seed: int = 0,
    tilts: Sequence[float] = (),
    regular: bool = False,
) -> LdpcCode:
    """A code whose information groups have these degrees, in this order.

    With no `tilts` it is check-regular. A group with tilt t joins the last layers exp(2t) times as
    often as the first, which makes checks of different kinds. With `regular`, later groups make
    up for that, so the checks differ in their neighbours but not in their degree.
    """
    _check_degrees(degrees, parity_groups)
    rng = SplitMix64(seed)
    chosen = _choose_layers(degrees, tilts or [0] * len(degrees), parity_groups, regular, rng)
    return with_shifts(chosen, parity_groups, rng)


def with_shifts(chosen: Sequence[Sequence[int]], q: int, rng: SplitMix64) -> LdpcCode:
    """A code of `q` layers, whose information groups join these. A group may join one twice."""
    checks = q * GROUP
    pairs = light_pairs = np.empty((2, 0), np.int64)
    table = []
    for layers in chosen:
        light = len(layers) <= _LIGHT
        row: list[int] = []
        banned, unwanted = np.zeros(checks, bool), np.zeros(checks, bool)
        for layer in layers:
            if len({*layers}) < len(layers):
                banned[_own_closing_checks(row, layer, q) % checks] = True
            shifts = np.flatnonzero(~(banned | unwanted)[layer::q])
            shifts = shifts if shifts.size else np.flatnonzero(~banned[layer::q])
            if not shifts.size:
                raise InputError("no code this dense is free of 4-cycles; lower the degrees")
            row.append(address := layer + q * int(shifts[rng.below(shifts.size)]))
            banned[_closing_checks(address, pairs, 0, q) % checks] = True
            banned[address - 1] = banned[(address + 1) % checks] = True
            reach = _OWN_REACH if light else _CYCLE_REACH
            unwanted[np.arange(address - reach, address + reach + 1) % checks] = True
            if light:
                unwanted[_closing_checks(address, light_pairs, _CYCLE_REACH, q) % checks] = True
        table.append(sorted(row))
        new = np.array(list(itertools.permutations(row, 2)), np.int64).reshape(-1, 2).T
        pairs = np.hstack([pairs, new])
        if light:
            light_pairs = np.hstack([light_pairs, new])
    return LdpcCode((len(table) + q) * GROUP, table)
