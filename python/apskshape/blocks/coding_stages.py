"""The blocks of Valenti and Xiang's diagrams. `coding` says what a `length_tag` does.

Given a Mode, each works on whole frames. Given a shaping code or a constellation, it works a word
or a symbol at a time. LLRs are ln P(0)/P(1), or with `positive_is_one` the opposite on every port,
as GNU Radio's own soft bits are.
"""

from typing import Any

from ..coding.codec import checked_iterations, decoder_options
from ..coding.constellation import Constellation
from ..coding.ldpc import LdpcCode
from ..coding.mode import Mode, checked_mode
from ..coding.shaping import ShapingCode
from ..support.records import flag, real_or_none, text
from . import _blocks
from .arguments import ldpc_of, points_of, shaping_of, streams


class matcher(_blocks.matcher):
    def __init__(self, mode: Mode, *, length_tag: str | None = None) -> None:
        """A mode's k data bits to its LDPC code's information bits, through its matcher."""
        super().__init__(checked_mode(mode), streams(length_tag))


class dematcher(_blocks.dematcher):
    def __init__(self, mode: Mode, *, length_tag: str | None = None) -> None:
        """The inverse. A frame that fails its BCH code gives zeros, and adds to failed_frames()."""
        super().__init__(checked_mode(mode), streams(length_tag))


class ldpc_encoder(_blocks.ldpc_encoder):
    def __init__(self, mode: Mode | LdpcCode, *, length_tag: str | None = None) -> None:
        """Information bits to the codeword u."""
        super().__init__(ldpc_of(mode), streams(length_tag))


class ldpc_decoder(_blocks.ldpc_decoder):
    def __init__(
        self,
        mode: Mode | LdpcCode,
        max_iterations: int = 100,
        *,
        schedule: str = "layered",
        exact: bool = False,
        length_tag: str | None = None,
        positive_is_one: bool = False,
    ) -> None:
        """La(u) and optional priors of the information bits, to those bits and optionally Le(u)."""
        super().__init__(
            ldpc_of(mode),
            checked_iterations(max_iterations),
            decoder_options(schedule, exact),
            streams(length_tag, positive_is_one),
        )

    def set_max_iterations(self, max_iterations: int) -> None:
        self._set_max_iterations(checked_iterations(max_iterations))


class shaping_encoder(_blocks.shaping_encoder):
    def __init__(self, mode: Mode | ShapingCode, *, length_tag: str | None = None) -> None:
        """Shaping inputs d to codewords c."""
        super().__init__(shaping_of(mode), streams(length_tag))


class shaping_decoder(_blocks.shaping_decoder):
    def __init__(
        self,
        mode: Mode | ShapingCode,
        exact: bool = True,
        *,
        length_tag: str | None = None,
        positive_is_one: bool = False,
    ) -> None:
        """La(c) and an optional La(d), to Le(d) and an optional Le(c)."""
        options = streams(length_tag, positive_is_one)
        super().__init__(shaping_of(mode), flag(exact, "exact"), options)


class apsk_mapper(_blocks.apsk_mapper):
    def __init__(self, mode: Mode | Constellation | Any, *, length_tag: str | None = None) -> None:
        """Label bits z to symbols. A `digital.constellation` keeps its own scale."""
        points = points_of(mode)
        listed = points.points.tolist() if isinstance(points, Constellation) else points
        super().__init__(listed, streams(length_tag))


class soft_demapper(_blocks.soft_demapper):
    def __init__(
        self,
        mode: Mode | Constellation | Any,
        n0: float | None = None,
        exact: bool = True,
        *,
        length_tag: str | None = None,
        positive_is_one: bool = False,
        n0_input: bool = False,
    ) -> None:
        """Symbols and an optional La(z), to Le(z). It also takes a `digital.constellation`.

        The noise is given as to `bicm_id_decoder`, and an input of N0 comes before La(z). With
        `n0=None` it is estimated for each frame, or without a Mode from the last 4,096 symbols.
        """
        super().__init__(
            points_of(mode),
            real_or_none(n0, "n0"),
            flag(exact, "exact"),
            streams(length_tag, positive_is_one),
            flag(n0_input, "n0_input"),
        )

    def set_n0(self, n0: float | None) -> None:
        self._set_n0(real_or_none(n0, "n0"))


class interleaver(_blocks.interleaver):
    def __init__(
        self,
        mode: Mode,
        which: str,
        inverse: bool = False,
        soft: bool = False,
        *,
        length_tag: str | None = None,
    ) -> None:
        """u to v if `which` is "outer", or c to s1 if "inner". With `soft`, the items are LLRs."""
        way = text(which, "which"), flag(inverse, "inverse"), flag(soft, "soft")
        super().__init__(checked_mode(mode), *way, streams(length_tag))


def _routing(mode: Mode, vector: str, soft: bool, length_tag: str | None) -> tuple[Any, ...]:
    return checked_mode(mode), text(vector, "vector"), flag(soft, "soft"), streams(length_tag)


class bit_separator(_blocks.bit_separator):
    def __init__(
        self, mode: Mode, vector: str, soft: bool = False, *, length_tag: str | None = None
    ) -> None:
        """The `vector` "v" to d and s2, or "z" to s1 and s2."""
        super().__init__(*_routing(mode, vector, soft, length_tag))


class bit_combiner(_blocks.bit_combiner):
    def __init__(
        self, mode: Mode, vector: str, soft: bool = False, *, length_tag: str | None = None
    ) -> None:
        """d and s2 to the `vector` "v", or s1 and s2 to "z"."""
        super().__init__(*_routing(mode, vector, soft, length_tag))
