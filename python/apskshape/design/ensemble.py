"""A code for square QAM in a few numbers, from which its mode is built with no search."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..coding.constellation import qam_points
from ..coding.interleavers import rotate_apart
from ..coding.ldpc import GROUP
from ..coding.mode import Mode
from ..coding.prng import SplitMix64
from ..support.errors import InputError
from . import floor
from .construct import spread, with_shifts

_ATTEMPTS = 8


class Columns(NamedTuple):
    """Information groups of one degree, on one bit of the axes' labels. Bit 0 is the sign."""

    bit: int
    degree: int
    groups: int
    edges: tuple[int, ...]
    """How many of theirs go to each kind of check."""


@dataclass(frozen=True)
class Ensemble:
    """An eIRA code's degrees. Its parity is on the signs, and with 4 points that is all there is.

    `layers` counts the groups of checks of each kind. Kinds differ in their neighbours, so that
    some checks start the decoding early.
    """

    order: int
    layers: tuple[int, ...]
    columns: tuple[Columns, ...]
    seed: int = 0

    def build(self, rate: float, name: str = "custom", notes: dict[str, Any] | None = None) -> Mode:
        """With the first code from `seed` on that has no light codeword, or else the last tried."""
        for attempt in range(_ATTEMPTS):
            rng = SplitMix64(self.seed * _ATTEMPTS + attempt)
            code = with_shifts(self._layers_of_groups(rng), sum(self.layers), rng)
            if not len(floor.light_codewords(code, 40)):
                break
        bits = [self.columns[index].bit for index in self._sequence()] + [0] * sum(self.layers)
        # Each bit of an axis fills two planes: I's, and then Q's.
        order = [
            group
            for bit in sorted(set(bits))
            for group in rng.shuffled(g for g, own in enumerate(bits) if own == bit)
        ]
        planes = self.order.bit_length() - 1
        outer = rotate_apart(code, order, [(0, 0), (len(bits) * GROUP // planes, planes)], rng)
        others: dict[str, Any] = {"outer": outer, "name": name}
        others["notes"] = (notes or {}) | {"ensemble": json.loads(json.dumps(vars(self)))}
        if self.order == 4:
            return Mode.from_points(qam_points(4), code, **others).at_rate(rate, name)
        return Mode.matched(self.order, code, rate, **others)

    def _sequence(self) -> list[int]:
        """Each group's entry of `columns`: the amplitudes' first, evenly mixed for shortening."""
        counts = {index: columns.groups for index, columns in enumerate(self.columns)}
        return sorted(spread(counts), key=lambda index: self.columns[index].bit == 0)

    def _layers_of_groups(self, rng: SplitMix64) -> list[list[int]]:
        kinds = [spread(dict(enumerate(columns.edges))) for columns in self.columns]
        decks: list[list[int]] = [[] for _ in self.layers]  # dealt out, so loads stay even
        chosen = []
        for index in self._sequence():
            own: list[int] = []
            for _ in range(self.columns[index].degree):
                kind = kinds[index].pop()
                deck, first = decks[kind], sum(self.layers[:kind])
                if set(deck) <= set(own):
                    deck += rng.shuffled(range(first, first + self.layers[kind]))
                own.append(min(deck, key=own.count))
                deck.remove(own[-1])
            chosen.append(own)
        return chosen

    @classmethod
    def of(cls, mode: Mode) -> "Ensemble":
        """The one that a designed mode has in its notes."""
        try:
            noted = mode.notes["ensemble"]
            columns = tuple(Columns(a, b, c, tuple(edges)) for a, b, c, edges in noted["columns"])
            found = cls(noted["order"], tuple(noted["layers"]), columns, noted["seed"])
            counts = [found.order, found.seed, *found.layers]
            counts += [count for each in columns for count in (*each[:3], *each.edges)]
            is_sound = (
                all(type(count) is int and 0 <= count < 2**31 for count in counts)
                and min(found.layers) > 0
                and sum(found.layers) + sum(each.groups for each in columns) <= 2**18 // GROUP
                and all(
                    len(each.edges) == len(found.layers)
                    and sum(each.edges) == each.degree * each.groups
                    and 0 < each.degree <= 64
                    for each in columns
                )
            )
        except (KeyError, TypeError, ValueError):
            is_sound = False
        if not is_sound:
            raise InputError(f"{mode.name} has no sound recipe; only `design` writes one")
        return found
