"""The two kinds of interleaver that a mode can hold, and the default ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support.arrays import Indices, whole
from ..support.errors import InputError
from .ldpc import GROUP, LdpcCode
from .prng import SplitMix64

# A vector seen as a run of (items, planes) arrays. Plane p of an array holds bit p of each of its
# items: of each shaping block, or of each symbol.
Sections = Sequence[tuple[int, int]]


def plane_order(sections: Sections) -> Indices:
    """The vector's indices, plane by plane."""
    parts, start = [], 0
    for items, planes in sections:
        parts.append(start + np.arange(items * planes).reshape(items, planes).T.ravel())
        start += items * planes
    return np.concatenate(parts)


def _whole_numbers(values: Sequence[int], name: str) -> tuple[int, ...]:
    entries = tuple(values)
    # The usual case, without a call for each of a frame's 64,800 bits.
    if {*map(type, entries)} == {int} and -(2**31) < min(entries) <= max(entries) < 2**31:
        return entries
    return tuple(whole(value, f"an entry of {name}") for value in entries)


@dataclass(frozen=True, repr=False)
class TableInterleaver:
    """Any permutation: output i is input `indices[i]`. The receiver moves its bits one by one."""

    indices: Sequence[int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "indices", _whole_numbers(self.indices, "indices"))
        if min(self.indices, default=0) < 0:
            raise InputError("an interleaver index is negative; count from 0")

    @classmethod
    def random(cls, length: int, seed: int) -> "TableInterleaver":
        return cls(SplitMix64(seed).shuffled(range(length)))

    def permutation(self, source: Indices, destination: Indices) -> Indices:
        return np.array(self.indices, dtype=np.int64)


@dataclass(frozen=True)
class GroupInterleaver:
    """Reorders 360-bit groups and rotates each, so that the receiver moves whole runs.

    Slot i takes group `order[i]`, starting from its bit `rotations[i]`. The last group may be
    short. docs/modes.md says how the groups are cut, and which planes the slots fill.
    """

    order: Sequence[int]
    rotations: Sequence[int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", _whole_numbers(self.order, "order"))
        object.__setattr__(self, "rotations", _whole_numbers(self.rotations, "rotations"))

    def permutation(self, source: Indices, destination: Indices) -> Indices:
        """`source` lists the input's indices group by group, `destination` the output's."""
        count = -(-len(source) // GROUP)
        if sorted(self.order) != list(range(count)) or len(self.rotations) != count:
            raise InputError(
                f"an interleaver of {len(source)} bits needs an order that holds each of 0 to "
                f"{count - 1} once, and {count} rotations"
            )
        result = np.empty(len(source), dtype=np.int64)
        runs = [source[:0]]
        for group, rotation in zip(self.order, self.rotations, strict=True):
            bits = source[group * GROUP : (group + 1) * GROUP]
            runs += bits[rotation % len(bits) :], bits[: rotation % len(bits)]
        result[destination] = np.concatenate(runs)
        return result


Interleaver = TableInterleaver | GroupInterleaver


@dataclass(frozen=True)
class Slot:
    """Where a slot of the outer interleaver starts."""

    section: int
    plane: int
    item: int


def outer_slots(sections: Sections) -> list[Slot]:
    slots, start = [], 0
    for section, (items, planes) in enumerate(sections):
        for position in range(-start % GROUP, items * planes, GROUP):
            slots.append(Slot(section, *divmod(position, items)))
        start += items * planes
    return slots


def rotate_apart(
    code: LdpcCode, order: Sequence[int], sections: Sections, rng: SplitMix64
) -> GroupInterleaver:
    """Draws rotations so that bits which share a symbol or a shaping block share no check.

    Two parity bits are also kept apart along the accumulator. Such pairs fail together, and are
    the likeliest cause of an error floor.
    """
    slots, circulants = outer_slots(sections), code.circulants()
    rotations: list[int] = []
    for slot, group in zip(slots, order, strict=True):
        banned: set[int] = set()
        for other, other_group, rotation in zip(slots, order, rotations, strict=False):
            if other.section != slot.section or abs(other.item - slot.item) >= GROUP:
                continue
            aligned = rotation + slot.item - other.item
            gaps = [
                other_shift - shift
                for layer, shift in circulants[group]
                for other_layer, other_shift in circulants[other_group]
                if layer == other_layer
            ]
            if min(group, other_group) >= code.k // GROUP:
                gaps += [-1, 0, 1]
            banned.update((aligned + gap) % GROUP for gap in gaps)
        allowed = sorted(set(range(GROUP)) - banned) or list(range(GROUP))
        rotations.append(allowed[rng.below(len(allowed))])
    return GroupInterleaver(order, rotations)


def default_outer(
    code: LdpcCode, sections: Sections, rng: SplitMix64, first_planes: Sequence[int] = ()
) -> Interleaver:
    """Gives each plane an even share of each degree, as a random interleaver does on average.

    The code's first bits go to the `first_planes` of the last section, and to no other.
    """
    items, planes = sections[-1]
    first_bits = items * len(first_planes)
    ends = [
        (p + side) * items
        for p in first_planes
        for side in (0, 1)
        if p + 2 * side - 1 not in first_planes
    ]
    if code.group_size != GROUP or any(end % GROUP for end in ends):
        indices = np.array(rng.shuffled(range(code.n)))
        if first_planes:
            is_first = np.isin(np.arange(code.n) % planes, first_planes)
            is_early = indices < first_bits
            indices[is_first], indices[~is_first] = indices[is_early], indices[~is_early]
        return TableInterleaver(indices.tolist())
    slots, degrees = outer_slots(sections), code.group_degrees
    by_degree = sorted(
        rng.shuffled(range(len(slots))), key=lambda g: (g * GROUP >= first_bits, degrees[g])
    )
    by_progress = sorted(
        range(len(slots)),
        key=lambda i: (
            slots[i].plane not in first_planes,
            (slots[i].item + GROUP / 2) / sections[slots[i].section][0],
        ),
    )
    order = [group for _, group in sorted(zip(by_progress, by_degree, strict=True))]
    return rotate_apart(code, order, sections, rng)


def shortened(code: LdpcCode, outer: GroupInterleaver, groups: int) -> dict[str, Any]:
    """`Mode`'s `ldpc` and `outer`, with only the code's first information groups."""
    dropped = range(groups, len(code.table))
    order, rotations = zip(
        *(
            (group - len(dropped) * (group >= groups), rotation)
            for group, rotation in zip(outer.order, outer.rotations, strict=True)
            if group not in dropped
        ),
        strict=True,
    )
    return {
        "ldpc": LdpcCode(code.n - GROUP * len(dropped), code.table[:groups]),
        "outer": GroupInterleaver(order, rotations),
    }


def default_inner(length: int, rng: SplitMix64) -> GroupInterleaver:
    order = rng.shuffled(range(-(-length // GROUP)))
    return GroupInterleaver(order, [rng.below(GROUP) for _ in order])
