"""A design in a few numbers, from which its mode is built with no search and no NumPy generator."""

import dataclasses
import functools
import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..coding.constellation import Constellation
from ..coding.interleavers import GroupInterleaver, Sections, outer_slots, rotate_apart
from ..coding.ldpc import GROUP, LdpcCode
from ..coding.mode import Mode, outer_sections
from ..coding.prng import SplitMix64
from ..coding.shaping import ShapingCode
from ..support.arrays import Indices
from ..support.errors import InputError
from . import floor
from .construct import construct, draft_code, spread


class Share(NamedTuple):
    """Groups of one degree in one class: any shaping inputs, then each unshaped label position.

    Degree 2 is the parity. `tilt` leans the groups toward the first (below 0) or last layers.
    """

    bit_class: int
    degree: int
    groups: int
    tilt: float = 0.0


Placement = tuple[Share, ...]

_ATTEMPTS = 8


@dataclass(frozen=True)
class Frame:
    """All of a mode but its LDPC matrix and its interleavers.

    With `phases`, the points are `Constellation.from_rings`; with 0, they are DVB-S2's. `twists`
    turns each ring by so many degrees, against an amplifier's phase shift.
    """

    order: int
    gamma: tuple[float, ...]
    g: int
    shaping: tuple[int, int] | None
    n: int
    k: int
    labels: tuple[int, ...] = ()
    codewords: tuple[int, ...] = ()
    phases: int = 0
    twists: tuple[float, ...] = ()

    @functools.cached_property
    def shaping_code(self) -> ShapingCode | None:
        return ShapingCode(*self.shaping, self.codewords) if self.shaping else None

    @functools.cached_property
    def points(self) -> Constellation:
        p0 = self.shaping_code.p0 if self.shaping_code else 0.5
        if self.phases:
            points = Constellation.from_rings(self.gamma, self.phases, self.g, p0)
        else:
            points = Constellation(self.order, self.gamma, self.g, p0, self.labels)
        if not self.twists:
            return points
        if len(self.twists) != len(points.ring_radii):
            raise InputError("the recipe needs one twist for each ring")
        turned = points.points * np.exp(1j * np.radians(self.twists))[points.rings]
        return Constellation.from_points(turned.round(6), points.shaped_positions, p0)

    @functools.cached_property
    def sections(self) -> Sections:
        return outer_sections(self.n, self.points, self.shaping_code)

    @property
    def rate(self) -> float:
        return self.k / self.sections[1][0]

    @property
    def parity_groups(self) -> int:
        return (self.n - self.k) // GROUP

    def slot_classes(self) -> Indices:
        first_unshaped = 1 if self.shaping else 0
        return np.array(
            [s.section * (first_unshaped + s.plane) for s in outer_slots(self.sections)]
        )

    def __str__(self) -> str:
        shaping = f"g={self.g} ({self.shaping[0]},{self.shaping[1]})" if self.shaping else "uniform"
        ratios = "/".join(f"{ratio:g}" for ratio in self.gamma)
        remarks = " relabelled" * bool(self.labels) + " reassigned" * bool(self.codewords)
        size = f"{self.order // self.phases}x{self.phases}" if self.phases else self.order
        return f"{size}-APSK {ratios} {shaping}{remarks}, LDPC ({self.n},{self.k})"


@dataclass(frozen=True)
class Recipe:
    frame: Frame
    placement: Placement
    seed: int = 0
    regular: bool = False

    def build(
        self, name: str = "custom", notes: dict[str, Any] | None = None, attempts: int = _ATTEMPTS
    ) -> Mode:
        """The first code from `seed` on that has no light codeword, or else the last one tried."""
        frame, rng = self.frame, SplitMix64(self.seed)
        degrees, tilts = self._information()
        for attempt in range(attempts):
            code = construct(
                degrees, frame.parity_groups, self.seed * _ATTEMPTS + attempt, tilts, self.regular
            )
            if not len(floor.light_codewords(code, 40)):
                break
        outer = rotate_apart(code, self._order(rng), frame.sections, rng)
        return self._mode(code, outer, name=name, notes=(notes or {}) | {"recipe": self.to_dict()})

    def draft(self) -> Mode:
        """A mode with the same waterfall as `build`'s, made quickly with no care for the floor."""
        rng = SplitMix64(self.seed)
        degrees, tilts = self._information()
        code = draft_code(degrees, self.frame.parity_groups, self.seed, tilts, self.regular)
        order = self._order(rng)
        return self._mode(code, GroupInterleaver(order, [rng.below(GROUP) for _ in order]))

    def _heavy_first(self) -> list[Share]:
        return sorted(self.placement, key=lambda share: (-share.degree, share.bit_class))

    def _information(self) -> tuple[list[int], list[float]]:
        """Each information group's degree and tilt."""
        groups = [s for s in self._heavy_first() if s.degree != 2 for _ in range(s.groups)]
        return [s.degree for s in groups], [s.tilt for s in groups]

    def _order(self, rng: SplitMix64) -> list[int]:
        """The group for each slot of the outer interleaver."""
        shares, slots = self._heavy_first(), self.frame.slot_classes()
        parity = [s for s in shares if s.degree == 2]
        classes = [s.bit_class for s in shares if s.degree != 2 for _ in range(s.groups)] + spread(
            {s.bit_class: s.groups for s in parity}, {s.bit_class: s.tilt for s in parity}
        )
        if sorted(classes) != sorted(slots):
            raise InputError("the placement's groups do not fill the frame's label bits")
        waiting = {
            c: rng.shuffled(g for g, own in enumerate(classes) if own == c)
            for c in sorted(set(classes))
        }
        return [waiting[c].pop() for c in slots]

    def _mode(self, code: LdpcCode, outer: GroupInterleaver, **others: Any) -> Mode:
        return Mode(
            ldpc=code,
            shaping=self.frame.shaping_code,
            outer=outer,
            seed=self.seed,
            **self.frame.points.arguments(),
            **others,
        )

    def to_dict(self) -> dict[str, Any]:
        parts = dataclasses.asdict(self.frame) | {
            "placement": self.placement,
            "seed": self.seed,
            "regular": self.regular,
        }
        return json.loads(json.dumps(parts))

    @classmethod
    def of(cls, mode: Mode) -> "Recipe":
        """The recipe that a designed mode has in its notes."""

        def frozen(value: Any) -> Any:
            return tuple(map(frozen, value)) if isinstance(value, list) else value

        try:
            parts = {key: frozen(value) for key, value in mode.notes["recipe"].items()}
            placement, seed, regular = (
                parts.pop("placement"),
                parts.pop("seed"),
                parts.pop("regular", False),
            )
            return cls(Frame(**parts), tuple(Share(*share) for share in placement), seed, regular)
        except (KeyError, TypeError, AttributeError):
            raise InputError(f"{mode.name} has no recipe; only `design` writes one") from None


def even_placement(frame: Frame, degrees: dict[int, int]) -> Placement:
    """Gives each class an even share of the groups of each degree."""
    classes = spread(dict(enumerate(np.bincount(frame.slot_classes()).tolist())))
    pairs = list(zip(classes, sorted(spread(degrees)), strict=True))
    return tuple(Share(c, d, pairs.count((c, d))) for c, d in sorted(set(pairs)))
