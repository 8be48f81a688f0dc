"""What a search is asked for, and the frames that meet it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..coding.constellation import DVBS2_GAMMAS, ORDERS, PAPER_GAMMAS
from ..coding.ldpc import GROUP, LdpcCode
from ..coding.shaping import ShapingCode
from ..simulation.channels import Channel
from ..support.errors import InputError
from ..theory import rings
from ..theory.capacity import entropy
from . import frames
from .frames import Shape
from .recipe import Frame

LONGEST = 66_000
RATES = (0.4, 6.4)


@dataclass(frozen=True)
class Goal:
    """What is wanted. Whatever is None is the search's to choose.

    `phases` is the number of points on every ring, or 0 for DVB-S2's rings. Behind an amplifier,
    the search lowers Eb/N0 plus the output back-off, for a receiver that learns where the points
    arrive.
    """

    rate: float
    order: int | None = None
    g: int | None = None
    shaping: tuple[int, int] | None = None
    gamma: Sequence[float] | None = None
    max_length: int = LONGEST
    max_papr_db: float = math.inf
    phases: int | None = None
    channel: Channel = field(default_factory=Channel)

    def __post_init__(self) -> None:
        if not RATES[0] <= self.rate <= RATES[1]:
            raise InputError(
                f"the rate is {self.rate}; use {RATES[0]} to {RATES[1]} bits per symbol"
            )
        if not 20 * GROUP <= self.max_length <= LdpcCode.max_length:
            raise InputError(
                f"the length is {self.max_length}; use {20 * GROUP} to {LdpcCode.max_length}"
            )
        if self.order is not None and self.order not in ORDERS:
            raise InputError(f"the order is {self.order}; use a power of two from 4 to 256")
        if self.shaping:
            ShapingCode(*self.shaping)  # refuses sizes that make no code

    def _shapes(self) -> list[Shape]:
        order, phases = self.order, self.phases
        if self.gamma is not None:
            count = len(self.gamma) + 1
            if phases is None:  # ratios alone mean DVB-S2's rings, if there are such
                standard = count in (2, 3) and order in (None, 16 * (count - 1))
                phases = 0 if standard or not order else order // count
            implied = count * phases if phases else 16 * (count - 1)
            if order not in (None, implied) or not (phases or implied in DVBS2_GAMMAS):
                raise InputError(
                    "use order 16 with one ring ratio or order 32 with two, or else give the "
                    "phases, and one ratio fewer than rings"
                )
            order = implied
        if order and phases:
            shaped_bits = (0, 1) if rings.ring_count(order, phases) > 1 else (0,)
            return [Shape(order, phases, shaped_bits, RATES)]
        shapes = [
            s for s in frames.SHAPES if order in (None, s.order) and phases in (None, s.phases)
        ]
        return [s for s in shapes if s.rates[0] <= self.rate <= s.rates[1]] or shapes

    def _shaped_bits(self, shape: Shape) -> list[int]:
        if self.g is None:
            return [g for g in shape.shaped_bits if g or not self.shaping]
        # Only the bits that choose a ring are worth shaping.
        most = (shape.order // (shape.phases or 4)).bit_length() - 1
        return [self.g] if 0 <= self.g <= most else []

    def _gammas(self, shape: Shape, g: int, p0: float) -> Iterator[tuple[float, ...]]:
        """The best first, and then some with a lower PAPR."""
        if self.gamma is not None:
            yield tuple(self.gamma)
        elif shape.phases:
            best = rings.best_ratios(shape.order, shape.phases, g, p0, self.rate)
            for power in (1, 0.85, 0.7):
                yield tuple(round(ratio**power, 2) for ratio in best)
        else:
            yield from (PAPER_GAMMAS[shape.order], min(DVBS2_GAMMAS[shape.order]))

    def _frame(self, shape: Shape, g: int, shaping: tuple[int, int] | None) -> Frame | None:
        for gamma in self._gammas(shape, g, ShapingCode(*shaping).p0 if shaping else 0.5):
            frame = frames.fit(
                shape.order, gamma, g, shaping, self.rate, self.max_length, shape.phases
            )
            if frame is None or entropy(frame.points) <= self.rate + 0.1:
                return None
            if frame.points.papr_db <= self.max_papr_db:
                return frame
        return None

    def frames(self) -> list[Frame]:
        """Every choice of constellation and shaping code that meets the goal."""
        codes = [self.shaping] if self.shaping else frames.SHAPING_CODES
        found = [
            frame
            for shape in self._shapes()
            for g in self._shaped_bits(shape)
            for shaping in (codes if g else [None])
            if (frame := self._frame(shape, g, shaping))
        ]
        if not found:
            raise InputError(
                f"no frame has {self.rate} bits per symbol to within {frames.RATE_TOLERANCE:.1%} "
                "under these limits; loosen them, or move the rate a little"
            )
        return found
