"""A mode: everything that both ends of a link must agree on."""

import functools
import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..support import files
from ..support.arrays import whole
from ..support.errors import InputError
from ..support.records import real
from . import interleavers, ladder, mode_file, presets
from .constellation import Constellation, qam_points
from .interleavers import GroupInterleaver, Interleaver, Sections, plane_order, shortened
from .ldpc import GROUP, LdpcCode, checked_code
from .matcher import LEAST_FILL, Matcher, amplitude_positions
from .prng import SplitMix64
from .shaping import ShapingCode

# No control character, which a terminal would obey, and no lone surrogate.
_NAME = re.compile(r"[^\x00-\x1f\x7f-\x9f\ud800-\udfff]{1,200}")


def outer_sections(n: int, constellation: Constellation, shaping: ShapingCode | None) -> Sections:
    """The vector v as planes: d by shaping block, then s2 by symbol. Refuses a misfit length."""
    layout = _native.fit_frame(n, constellation, shaping)
    return [
        (layout.shaping_blocks, shaping.k if shaping else 0),
        (layout.symbols, len(constellation.unshaped_positions)),
    ]


def _geometry(points: Constellation) -> list[Any]:
    """The constellation's part of a fingerprint, in whole numbers."""
    if points.coordinates is None:
        ratios = [round(ratio * 1e6) for ratio in points.gamma]
        return [points.order, points.g, ratios, points.labels]
    parts = points.coordinates.view(float)
    return [points.shaped_positions, [round(part) for part in parts / np.abs(parts).max() * 1e7]]


def _behind(matcher: Matcher, points: Constellation, ldpc: LdpcCode) -> Constellation:
    """The points as the matcher sends them. Refuses parts that do not fit it."""
    if not isinstance(matcher, Matcher):
        raise InputError(f"matcher is {matcher!r:.40}; give a Matcher, or use Mode.matched")
    if points.g or points.coordinates is None:
        raise InputError("a matcher needs points with no shaped bits; use Mode.matched")
    odds = matcher.label_probabilities(points.bits_per_symbol)
    if matcher.symbols * points.bits_per_symbol != ldpc.n:
        raise InputError(
            f"the matcher makes {matcher.symbols} amplitudes, and the code has {ldpc.n} bits; "
            f"it needs {points.bits_per_symbol} for each"
        )
    _native.plain_data_bits(ldpc, matcher.symbols * len(matcher.positions))
    return Constellation(**points.arguments(), probabilities=odds)


def _matcher_for(
    points: Constellation, ldpc: LdpcCode, rate: float, positions: Sequence[int] | None = None
) -> Matcher:
    """It gives a mode the whole number of data bytes that is nearest to this rate."""
    symbols = outer_sections(ldpc.n, points, None)[1][0]
    positions = positions or amplitude_positions(points.points)
    most_bits = symbols * len(positions)
    plain_bits = _native.plain_data_bits(ldpc, most_bits)
    lowest, highest = ((plain_bits + fill * most_bits) / symbols for fill in (LEAST_FILL, 1))
    if not lowest + 8 / symbols <= real(rate, "the rate") <= highest - 4 / symbols:
        raise InputError(
            f"the rate is {rate:g}; with this code and these points, a matcher gives "
            f"{lowest + 0.01:.2f} to {highest - 0.01:.2f} bits per symbol"
        )
    bits = 8 * round(rate * symbols / 8) - plain_bits
    return Matcher.design(np.asarray(points.coordinates), symbols, bits, positions)


class Mode(_native.Mode):
    """A constellation, a shaping code, an LDPC code and two interleavers.

    `shaping` may be a pair (n, k). An interleaver that is left out is drawn from `seed`.
    `notes` is free JSON data that is saved with the mode. `filler_bits` makes up whole symbols: the
    labels of that many last symbols end in a 0. The other arguments are those of
    `Constellation`; `from_points` and `from_rings` are the short ways to any geometry but DVB-S2's.

    With a `matcher` in place of the shaping code, shaping comes before the LDPC code, and `k` is
    less than that code's. `Mode.matched` is the short way to such a mode.
    """

    _expression = ""
    """Python that gives this mode, where there is a short way."""

    def __init__(
        self,
        order: int,
        gamma: Sequence[float] | float,
        ldpc: LdpcCode,
        g: int = 0,
        shaping: ShapingCode | tuple[int, int] | None = None,
        *,
        outer: Interleaver | None = None,
        inner: Interleaver | None = None,
        labels: Sequence[int] = (),
        points: ArrayLike | None = None,
        shaped_positions: Sequence[int] | None = None,
        seed: int = 0,
        name: str = "custom",
        notes: Mapping[str, Any] | None = None,
        filler_bits: int = 0,
        matcher: Matcher | None = None,
    ) -> None:
        checked_code(ldpc)
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError("a mode's name must be 1 to 200 characters, with no tab or line end")
        if shaping is not None and not isinstance(shaping, ShapingCode):
            if np.shape(shaping) != (2,):
                raise InputError(f"shaping is {shaping!r:.40}; give a pair (n, k), such as (4, 2)")
            shaping = ShapingCode(*shaping)
        p0 = shaping.p0 if shaping else 0.5
        constellation = Constellation(
            order, gamma, g, p0, labels, points=points, shaped_positions=shaped_positions
        )
        if matcher is not None:
            constellation = _behind(matcher, constellation, ldpc)
        filler_bits = whole(filler_bits, "filler_bits")
        if filler_bits and not isinstance(outer, interleavers.TableInterleaver):
            raise InputError("a mode with filler bits needs a TableInterleaver as its outer one")
        sections = outer_sections(ldpc.n + filler_bits, constellation, shaping)
        blocks, symbols = sections[0][0], sections[1][0]

        rng = SplitMix64(whole(seed, "seed"))
        outer = outer or interleavers.default_outer(
            ldpc, sections, rng, matcher.positions if matcher else ()
        )
        inner = inner or interleavers.default_inner(symbols * g, rng)
        super().__init__(
            constellation,
            shaping,
            ldpc,
            outer.permutation(np.argsort(ldpc.grouped_positions), plane_order(sections)),
            inner.permutation(
                plane_order([(blocks, shaping.n if shaping else 0)]), plane_order([(symbols, g)])
            ),
            filler_bits,
            matcher,
        )
        self.constellation, self.shaping, self.ldpc = constellation, shaping, ldpc
        self.outer, self.inner, self.matcher = outer, inner, matcher
        self.name, self.notes = name, dict(notes or {})
        self._built = True

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        ldpc: LdpcCode,
        shaped_positions: Sequence[int] = (),
        shaping: ShapingCode | tuple[int, int] | None = None,
        **others: Any,
    ) -> "Mode":
        """A mode on `Constellation.from_points`. `others` are the constructor's keywords."""
        geometry = Constellation.from_points(points, shaped_positions).arguments()
        return cls(ldpc=ldpc, shaping=shaping, **geometry, **others)

    @classmethod
    def from_rings(
        cls,
        gamma: Sequence[float] | float,
        phases: int,
        ldpc: LdpcCode,
        g: int = 0,
        shaping: ShapingCode | tuple[int, int] | None = None,
        **others: Any,
    ) -> "Mode":
        """A mode on `Constellation.from_rings`. `others` are the constructor's keywords."""
        geometry = Constellation.from_rings(gamma, phases, g).arguments()
        return cls(ldpc=ldpc, shaping=shaping, **geometry, **others)

    @classmethod
    def matched(cls, points: int | ArrayLike, ldpc: LdpcCode, rate: float, **others: Any) -> "Mode":
        """A mode of `rate` bits per symbol, with a matcher: probabilistic amplitude shaping.

        `points` is the order of a square QAM, or points by label. The matcher takes the label bits
        that set a point's energy, and the code's parity goes on the others.
        """
        given = qam_points(points) if np.ndim(points) == 0 else points  # type: ignore[arg-type]
        geometry = Constellation.from_points(given)
        matcher = _matcher_for(geometry, checked_code(ldpc), rate)
        return cls(ldpc=ldpc, matcher=matcher, **geometry.arguments(), **others)

    def at_rate(self, rate: float, name: str | None = None) -> "Mode":
        """This mode's code at another rate.

        A matcher is designed anew. QPSK has none, so its code is shortened to the nearest rate.
        """
        name = name or f"custom-r{real(rate, 'the rate'):g}"
        if self.matcher:
            matcher = _matcher_for(self.constellation, self.ldpc, rate, self.matcher.positions)
            return self.replace(matcher=matcher, name=name)
        if (
            self.constellation.order != 4
            or self.shaping
            or not isinstance(self.outer, GroupInterleaver)
        ):
            raise InputError(
                f"{self.name} has no matcher, and is not QPSK in 360-bit groups, so its rate is "
                "fixed; start from a shaped3 preset"
            )
        if not self.rate / 4 <= real(rate, "the rate") <= self.rate + 0.005:
            raise InputError(
                f"the rate is {rate:g}; shortening {self.name} gives {self.rate / 4:.2f} to "
                f"{self.rate:.2f} bits per symbol"
            )
        groups = round((self.n - self.k) / GROUP * rate / (2 - rate))
        return self.replace(**shortened(self.ldpc, self.outer, max(1, groups)), name=name)

    @classmethod
    def preset(cls, name: str) -> "Mode":
        """A built-in mode, by one of the names in `Mode.presets()`."""
        mode = cls(**presets.parts(name))
        mode._expression = f"apskshape.Mode.preset({name!r})"
        return mode

    @classmethod
    def for_rate(cls, rate: float, short: bool = False) -> "Mode":
        """The rung of the `shaped3` ladder that is nearest to `rate` bits per symbol."""
        return cls.preset(ladder.nearest(rate, short))

    @classmethod
    def for_esn0(
        cls, esn0_db: float, margin_db: float = ladder.MARGIN_DB, short: bool = False
    ) -> "Mode":
        """The fastest rung of the `shaped3` ladder that has this margin on such a link."""
        return cls.preset(ladder.fastest(esn0_db, margin_db, short))

    @staticmethod
    def presets() -> list[str]:
        return presets.names()

    @classmethod
    def load(cls, path: files.PathLike) -> "Mode":
        document = files.read_json(path)
        with files.blaming(path):
            mode = cls.from_dict(document)
        mode._expression = f"apskshape.Mode.load({os.fspath(path)!r})"
        return mode

    @classmethod
    def named(cls, name_or_path: files.PathLike) -> "Mode":
        """A preset if there is one of that name, or else a mode file.

        Failing those, a rate such as "3.2" or an Es/N0 such as "10dB" gives the ladder's rung.
        """
        name = os.fspath(name_or_path)
        if name in presets.names():
            return cls.preset(name)
        if os.path.exists(name) or name.endswith(".json"):
            return cls.load(name)
        if rung := ladder.asked_for(name):
            return cls.preset(rung)
        # A slash does not make it a path: code rates are written with one.
        raise InputError(
            f"there is no preset {name!r:.200}, and no such file; {presets.suggestions(name)}"
        )

    def save(self, path: files.PathLike) -> None:
        files.write_text(path, mode_file.dumps(self.to_dict()))

    @classmethod
    def from_dict(cls, document: Any) -> "Mode":
        return cls(**mode_file.parts(document))

    def to_dict(self) -> dict[str, Any]:
        """The content of the mode's file."""
        return mode_file.document(
            self.name,
            self.notes,
            self.constellation,
            self.shaping,
            self.ldpc,
            self.outer,
            self.inner,
            self.filler_bits,
            self.matcher,
        )

    def replace(self, **parts: Any) -> "Mode":
        """A copy with some of the constructor's arguments changed."""
        return Mode(**mode_file.parts(self.to_dict()) | parts)

    def with_points(self, points: ArrayLike) -> "Mode":
        """A copy in which label i sends `points[i]`."""
        moved = Constellation.from_points(points, self.constellation.shaped_positions)
        return self.replace(**moved.arguments())

    @property
    def sections(self) -> Sections:
        """The (items, planes) of d and of s2."""
        return outer_sections(self.n + self.filler_bits, self.constellation, self.shaping)

    @functools.cached_property
    def fingerprint(self) -> str:
        """A SHA-256 of all that decides the symbols. The name and the notes are left out."""
        description = [
            _geometry(self.constellation),
            [self.shaping.n, self.shaping.codewords] if self.shaping else [],
            [self.n, self.ldpc.group_size, [sorted(row) for row in self.ldpc.table]]
            + ([] if self.ldpc.is_eira else [self.ldpc.checks]),
            *([self.matcher.arguments()] if self.matcher else []),
        ]
        digest = hashlib.sha256(json.dumps(description, separators=(",", ":")).encode())
        digest.update(self.outer_indices.astype("<u4").tobytes())
        digest.update(self.inner_indices.astype("<u4").tobytes())
        return digest.hexdigest()

    def n0(self, ebn0_db: float) -> float:
        """The noise variance at this Eb/N0."""
        return float(10 ** (-ebn0_db / 10) / self.rate)

    def esn0_db(self, ebn0_db: float) -> float:
        return float(ebn0_db + 10 * np.log10(self.rate))

    def __setattr__(self, name: str, value: Any) -> None:
        if hasattr(self, "_built") and name not in ("name", "notes", "_expression"):
            raise AttributeError(f"a Mode's {name} cannot change; build a new Mode")
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mode) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mode.from_dict, (self.to_dict(),)

    def __str__(self) -> str:
        return self.name

    def _as_variable(self, variable: str) -> "Mode":
        """For GRC's Mode block: from now on, the mode is written as this variable."""
        self._expression = variable
        return self

    def __repr__(self) -> str:
        # GRC's QT GUI Chooser writes the repr of each option into the program.
        if self._expression:
            return self._expression
        return f"<Mode {self.name}: {self.k} bits in {self.symbols} symbols>"


def checked_mode(mode: Any) -> Mode:
    if not isinstance(mode, Mode):
        raise TypeError(f"mode is {mode!r:.60}; give a Mode, such as Mode.preset('shaped32-2_3')")
    return mode
