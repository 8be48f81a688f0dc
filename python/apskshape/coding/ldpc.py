"""LDPC codes, and the address table files of extended irregular repeat-accumulate ones."""

import collections
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from .. import _native
from ..support import files
from ..support.arrays import Bits, bit_rows, whole
from ..support.errors import InputError

GROUP = 360

_DVBS2_TABLES = Path(__file__).parents[1] / "data" / "dvbs2"


def dvbs2_rates(frame: str) -> list[str]:
    """The standard's code rates for "normal" or "short" frames."""
    if frame not in ("normal", "short"):
        raise InputError(f"frame is {frame!r}; use 'normal' or 'short'")
    names = (path.stem.split("_")[2:] for path in _DVBS2_TABLES.glob(f"ldpc_{frame}_*.txt"))
    return ["/".join(name) for name in sorted(names, key=lambda name: int(name[0]) / int(name[1]))]


def _settings(text: str) -> dict[str, int]:
    """The `name=number` pairs of the first comment that gives n."""
    for line in text.split("\n"):
        comment = line.partition("#")[2][:200].lower()
        pairs = dict(re.findall(r"\b(n|k|group|version)\s*=\s*([0-9]{1,9})\b", comment))
        if "n" in pairs:
            return {name: int(value) for name, value in pairs.items()}
    return {}


def parse_table(text: str, n: int | None = None) -> tuple[int, list[list[int]], int]:
    """The arguments of `LdpcCode` that an address table gives."""
    settings = _settings(text)
    if settings.get("version", 1) != 1:
        raise InputError("this table's format is newer than this release; upgrade")
    length = settings.get("n", n)
    if length is None:
        raise InputError("the code length is missing; start with a line like '# n=64800'")
    table = [addresses for _, addresses in files.number_lines(text)]
    group_size = settings.get("group", GROUP)
    if settings.get("k", len(table) * group_size) != len(table) * group_size:
        raise InputError(
            f"{len(table)} rows of {group_size} bits do not make k={settings['k']}; "
            "a row is missing, or is split over two lines"
        )
    return length, table, group_size


class LdpcCode(_native.LdpcCode):
    """An eIRA code of length `n`, from an address table as in ETSI EN 302 307-1, annex B.

    With Z = `group_size` and q = (n - k) / Z, information bit Z*g + j joins check
    (a + j*q) mod (n - k) for each address a in row g. Z = 1 describes any eIRA code; the fast
    decoder needs Z = 360. `from_checks` makes any other code.
    """

    def __init__(self, n: int, table: Sequence[Sequence[int]], group_size: int = GROUP) -> None:
        addresses = [[whole(address, "an address") for address in row] for row in table]
        super().__init__(whole(n, "the LDPC length"), addresses, whole(group_size, "group_size"))

    @classmethod
    def from_checks(cls, n: int, checks: Sequence[Sequence[int]]) -> "LdpcCode":
        """The code of any parity-check matrix, given as the bits of each check, counted from 0.

        Codewords keep the order of the columns. Checks may depend on one another: k is n less their
        rank. A bit carries information if its column is a sum of columns to its right.
        """
        code = cls.__new__(cls)
        rows = [[whole(bit, "a bit of a check") for bit in check] for check in checks]
        _native.LdpcCode.__init__(code, whole(n, "the LDPC length"), rows)
        return code

    @classmethod
    def dvbs2(cls, rate: str, frame: str = "normal") -> "LdpcCode":
        """One of the 21 codes of DVB-S2, such as `dvbs2("2/3", "short")`."""
        rates = dvbs2_rates(frame)
        if str(rate).replace("_", "/") not in rates:
            raise InputError(f"DVB-S2 has no {frame} code of rate {rate!r}; use {', '.join(rates)}")
        return cls.load(_DVBS2_TABLES / f"ldpc_{frame}_{str(rate).replace('/', '_')}.txt")

    @classmethod
    def load(cls, path: files.PathLike, n: int | None = None) -> "LdpcCode":
        """Reads an address table. `n` serves if no comment like `# n=64800 k=43200` gives it."""
        text = files.read_text(path, only_numbers=True)
        with files.blaming(path):
            return cls(*parse_table(text, n))

    def save(self, path: files.PathLike) -> None:
        """Writes the address table."""
        self._require_table()
        lines = [f"# n={self.n} k={self.k} group={self.group_size} version=1"]
        lines += [" ".join(map(str, row)) for row in self.table]
        files.write_text(path, "\n".join(lines) + "\n")

    def _require_table(self) -> None:
        if not self.is_eira:
            raise InputError("only an eIRA code has an address table; use its checks, or an alist")

    @property
    def group_degrees(self) -> list[int]:
        """The variable degree of each group: the information groups, then the parity groups.

        Without an address table, each bit is a group, in the order of the codeword.
        """
        if not self.is_eira:
            degrees = collections.Counter(itertools.chain(*self.checks))
            return [degrees[bit] for bit in range(self.n)]
        return [len(row) for row in self.table] + [2] * ((self.n - self.k) // self.group_size)

    def circulants(self) -> list[list[tuple[int, int]]]:
        """For each group, its (layer, shift) pairs: bit j joins check j + shift of the layer."""
        self._require_table()
        q = (self.n - self.k) // self.group_size
        information = [[(a % q, a // q) for a in row] for row in self.table]
        return information + [[(r, 0), ((r + 1) % q, (r + 1) // q)] for r in range(q)]

    def encode(self, bits: ArrayLike) -> Bits:
        """Bits [frames, k] to codewords [frames, n], which hold them at `information_positions`."""
        return self._encode(bit_rows(bits, self.k))

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.is_eira:
            return LdpcCode.from_checks, (self.n, self.checks)
        return LdpcCode, (self.n, self.table, self.group_size)

    def __repr__(self) -> str:
        return f"<LdpcCode ({self.n}, {self.k})>"


def checked_code(ldpc: Any) -> LdpcCode:
    if not isinstance(ldpc, LdpcCode):
        raise InputError(f"ldpc is {ldpc!r:.40}; give a code, such as LdpcCode.dvbs2('2/3')")
    return ldpc
