"""A mode: everything that both ends of a link must agree on."""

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
from . import interleavers, mode_file, presets
from .constellation import Constellation
from .interleavers import Interleaver, Sections, plane_order
from .ldpc import LdpcCode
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


class Mode(_native.Mode):
    """A constellation, a shaping code, an LDPC code and two interleavers.

    `shaping` may be a pair (n, k). An interleaver that is left out is drawn from `seed`.
    `notes` is free JSON data that is saved with the mode. `filler_bits` makes up whole symbols: the
    labels of that many last symbols end in a 0. The other arguments are those of
    `Constellation`; `from_points` and `from_rings` are the short ways to any geometry but DVB-S2's.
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
    ) -> None:
        if not isinstance(ldpc, LdpcCode):
            raise InputError(f"ldpc is {ldpc!r:.40}; give a code, such as LdpcCode.dvbs2('2/3')")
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
        filler_bits = whole(filler_bits, "filler_bits")
        if filler_bits and not isinstance(outer, interleavers.TableInterleaver):
            raise InputError("a mode with filler bits needs a TableInterleaver as its outer one")
        sections = outer_sections(ldpc.n + filler_bits, constellation, shaping)
        blocks, symbols = sections[0][0], sections[1][0]

        rng = SplitMix64(whole(seed, "seed"))
        outer = outer or interleavers.default_outer(ldpc, sections, rng)
        inner = inner or interleavers.default_inner(symbols * g, rng)
        super().__init__(
            constellation,
            shaping,
            ldpc,
            outer.permutation(np.argsort(ldpc.grouped_positions), plane_order(sections)).tolist(),
            inner.permutation(
                plane_order([(blocks, shaping.n if shaping else 0)]), plane_order([(symbols, g)])
            ).tolist(),
            filler_bits,
        )
        self.constellation, self.shaping, self.ldpc = constellation, shaping, ldpc
        self.outer, self.inner = outer, inner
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
    def preset(cls, name: str) -> "Mode":
        """A built-in mode, by one of the names in `Mode.presets()`."""
        mode = cls(**presets.parts(name))
        mode._expression = f"apskshape.Mode.preset({name!r})"
        return mode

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
        """A preset if there is one of that name, or else a mode file."""
        name = os.fspath(name_or_path)
        if name in presets.names():
            return cls.preset(name)
        if os.path.exists(name) or name.endswith(".json"):
            return cls.load(name)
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

    @property
    def fingerprint(self) -> str:
        """A SHA-256 of all that decides the symbols. The name and the notes are left out."""
        description = [
            _geometry(self.constellation),
            [self.shaping.n, self.shaping.codewords] if self.shaping else [],
            [self.n, self.ldpc.group_size, [sorted(row) for row in self.ldpc.table]]
            + ([] if self.ldpc.is_eira else [self.ldpc.checks]),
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
