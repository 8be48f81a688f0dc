"""MacKay's alist format for parity-check matrices."""

import collections
import contextlib
import itertools
import math

from ..support import files
from ..support.errors import InputError
from .ldpc import GROUP, LdpcCode

__all__ = ["dumps", "load", "loads", "save"]


def _transpose(lists: list[list[int]], count: int) -> list[list[int]]:
    others: list[list[int]] = [[] for _ in range(count)]
    for index, entries in enumerate(lists):
        for entry in entries:
            others[entry].append(index)
    return others


def dumps(code: LdpcCode, padded: bool = True) -> str:
    """With `padded`, zeros fill each list to the largest degree, as in MacKay's own files."""
    rows = [sorted(check) for check in code.checks]
    columns = _transpose(rows, code.n)
    widest = [max(map(len, side)) for side in (columns, rows)]
    lines = [[code.n, len(rows)], widest, list(map(len, columns)), list(map(len, rows))]
    for side, width in zip((columns, rows), widest, strict=True):
        lines += [
            [i + 1 for i in entries] + [0] * padded * (width - len(entries)) for entries in side
        ]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _read_lists(
    entries: collections.deque[int], degrees: list[int], count: int, what: str
) -> list[list[int]]:
    lists = []
    for number, degree in enumerate(degrees, 1):
        if degree > len(entries):
            raise InputError(f"the file ends within {what} {number}; it is cut short")
        lists.append(sorted(entries.popleft() - 1 for _ in range(degree)))
        if max(lists[-1], default=0) >= count or len(set(lists[-1])) < degree:
            raise InputError(
                f"{what} {number} has a repeated entry or one over {count}; list each once"
            )
    return lists


def _parse(text: str) -> tuple[list[list[int]], list[list[int]]]:
    """The checks of each bit, and the bits of each check."""
    numbers = [number for _, line in files.number_lines(text) for number in line]
    if len(numbers) < 4 or min(numbers[:2]) < 1 or len(numbers) < 4 + sum(numbers[:2]):
        raise InputError(
            "this is not a whole alist file; it must start with the numbers of bits and checks"
        )
    first, second = numbers[:2]
    if max(first, second) > LdpcCode.max_length:
        raise InputError(
            f"the code has {max(first, second)} bits; the limit is {LdpcCode.max_length}"
        )
    entries = collections.deque(number for number in numbers[4 + first + second :] if number)
    columns = _read_lists(entries, numbers[4 : 4 + first], second, "column")
    rows = _read_lists(entries, numbers[4 + first : 4 + first + second], first, "row")
    if entries or _transpose(columns, second) != rows:
        raise InputError(
            "the lists of the columns and of the rows disagree; export the matrix again"
        )
    # Some tools list the checks first, so the longer side is taken for the bits.
    return (columns, rows) if first >= second else (rows, columns)


def _as_eira(columns: list[list[int]], rows: list[list[int]]) -> LdpcCode | None:
    """The code with an address table, if its last columns are an accumulator."""
    n, k = len(columns), len(columns) - len(rows)
    if any(column != [i, i + 1][: n - k - i] for i, column in enumerate(columns[k:])):
        return None
    with contextlib.suppress(InputError):  # a table's degrees are limited
        if math.gcd(n, k) % GROUP == 0:
            grouped = LdpcCode(n, columns[:k:GROUP])
            if [sorted(check) for check in grouped.checks] == rows:
                return grouped
    with contextlib.suppress(InputError):
        return LdpcCode(n, columns[:k], 1)
    return None


def loads(text: str) -> LdpcCode:
    """The code of any matrix, with an address table and 360-bit groups if it has that structure."""
    columns, rows = _parse(text)
    return _as_eira(columns, rows) or LdpcCode.from_checks(len(columns), rows)


def load(path: files.PathLike) -> LdpcCode:
    text = files.read_text(path, only_numbers=True)
    with files.blaming(path):
        return loads(text)


def resembles(text: str) -> bool:
    """Whether it starts like an alist: the sizes, two degrees, and a degree for each bit."""
    lines = [numbers for _, numbers in itertools.islice(files.number_lines(text), 3)]
    return len(lines) == 3 and list(map(len, lines)) == [2, 2, lines[0][0]]


def save(code: LdpcCode, path: files.PathLike, padded: bool = True) -> None:
    files.write_text(path, dumps(code, padded))
