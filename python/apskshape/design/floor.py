"""Error floors from light codewords: finding them, and placing them on strong label bits."""

from collections.abc import Sequence

import numpy as np

from .. import _native
from ..coding.constellation import Constellation
from ..coding.interleavers import GroupInterleaver, outer_slots, rotate_apart
from ..coding.ldpc import GROUP, LdpcCode
from ..coding.mode import Mode
from ..coding.prng import SplitMix64
from ..coding.shaping import ShapingCode
from ..support.arrays import Floats
from ..support.errors import InputError


def light_codewords(code: LdpcCode, max_weight: int = 30) -> Floats:
    """Counts of ones [codewords, groups]. Each row stands for its 360 cyclic shifts."""
    groups = code.n // GROUP
    words = _native.light_codewords(code, max_weight, 10_000)
    counts = [np.bincount([group for group, _ in word], minlength=groups) for word in words]
    return np.array(counts, dtype=float).reshape(-1, groups)


def plane_reliabilities(points: Constellation, shaping: ShapingCode | None, n0: float) -> Floats:
    """-ln of each plane's Bhattacharyya parameter when all other bits are known.

    The planes are the shaping code's message bits, then the unshaped label positions.
    """
    labels = np.arange(points.order)

    def label_bit(position: int) -> float:
        flipped = points.points[labels ^ (points.order >> (position + 1))]
        return float(
            points.probabilities @ np.exp(-(np.abs(points.points - flipped) ** 2) / (4 * n0))
        )

    parameters = []
    if shaping:
        shaped = np.mean([label_bit(position) for position in points.shaped_positions])
        words = shaping.codewords
        for bit in reversed(range(shaping.k)):
            distances = [(word ^ words[m ^ 1 << bit]).bit_count() for m, word in enumerate(words)]
            parameters.append(np.mean(shaped ** np.array(distances)))
    parameters += [label_bit(position) for position in points.unshaped_positions]
    return -np.log(np.maximum(parameters, 1e-300))


def union_bound(words: Floats, reliabilities: Floats) -> float:
    """A bound on the frame error rate from `words`, given each group's reliability."""
    return float(GROUP / 2 * np.exp(-words @ reliabilities).sum())


def lower_floor(
    code: LdpcCode, order: Sequence[int], slot_reliabilities: Floats, goal: float = 1e-7
) -> list[int]:
    """Swaps groups of equal degree between slots, best swap first, to lower the union bound.

    Each plane keeps its share of each degree, so the threshold stays where it was.
    """
    words, degrees = light_codewords(code), np.array(code.group_degrees)
    slot_of = np.argsort(order)
    while (bound := union_bound(words, reliability := slot_reliabilities[slot_of])) > goal:
        shares = GROUP / 2 * np.exp(-words @ reliability)
        best = (0.98 * bound, 0, 0)
        for a in np.flatnonzero(words[shares.argmax()]):
            gains = (words[:, [a]] - words) * (reliability - reliability[a])
            bounds = np.where(degrees == degrees[a], shares @ np.exp(-gains), np.inf)
            # Many swaps are equally good, and a sum's last bits must not choose between them.
            bounds = bounds.astype(np.float32)
            best = min(best, (float(bounds.min()), int(a), int(bounds.argmin())))
        _, first, second = best
        if first == second:
            break
        slot_of[[first, second]] = slot_of[[second, first]]
    return np.argsort(slot_of).tolist()


def slot_reliabilities(mode: Mode, ebn0_db: float) -> Floats:
    planes = plane_reliabilities(mode.constellation, mode.shaping, mode.n0(ebn0_db))
    sections = mode.sections
    return planes[[slot.section * sections[0][1] + slot.plane for slot in outer_slots(sections)]]


def with_lower_floor(mode: Mode, ebn0_db: float, seed: int = 0) -> Mode:
    """`mode` with an outer interleaver that puts its light codewords on strong label bits."""
    if not isinstance(mode.outer, GroupInterleaver) or mode.ldpc.group_size != GROUP:
        raise InputError("lowering the floor needs a code and an interleaver with 360-bit groups")
    order = lower_floor(mode.ldpc, mode.outer.order, slot_reliabilities(mode, ebn0_db))
    return mode.replace(outer=rotate_apart(mode.ldpc, order, mode.sections, SplitMix64(seed)))
