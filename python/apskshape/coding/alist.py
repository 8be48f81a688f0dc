"""MacKay's alist format for parity-check matrices."""

import collections
import math

from ..support import files
from ..support.errors import InputError
from .ldpc import GROUP, LdpcCode

__all__ = ["dumps", "load", "loads", "save"]


def _columns(code: LdpcCode) -> list[list[int]]:
    checks, z = code.n - code.k, code.group_size
    step = checks // z
    information = [
        sorted((a + j * step) % checks for a in row) for row in code.table for j in range(z)
    ]
    return information + [[i, i + 1] for i in range(checks - 1)] + [[checks - 1]]


def _transpose(lists: list[list[int]], count: int) -> list[list[int]]:
    others: list[list[int]] = [[] for _ in range(count)]
    for index, entries in enumerate(lists):
        for entry in entries:
            others[entry].append(index)
    return others


def dumps(code: LdpcCode, padded: bool = True) -> str:
    """With `padded`, zeros fill each list to the largest degree, as in MacKay's own files."""
    columns = _columns(code)
    rows = _transpose(columns, code.n - code.k)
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


def _parse(text: str) -> tuple[list[list[int]], int]:
    """The checks of each bit, and the number of checks."""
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
    return (
        (columns, second) if first > second else (rows, first)
    )  # some tools list the checks first


def loads(text: str) -> LdpcCode:
    """The code, with 360-bit groups if it has that structure."""
    columns, checks = _parse(text)
    k = len(columns) - checks
    for i, column in enumerate(columns[k:]):
        if column != [i, i + 1][: checks - i]:
            raise InputError(
                f"this matrix cannot be encoded here: its last {checks} columns must be an "
                f"accumulator (dual diagonal), but column {k + i + 1} has rows "
                f"{[row + 1 for row in column][:8]}, not {[i + 1, i + 2][: checks - i]}. "
                "Reorder it into that form, or use an eIRA code"
            )
    general = LdpcCode(len(columns), columns[:k], 1)
    if math.gcd(k, checks) % GROUP == 0:
        grouped = LdpcCode(len(columns), columns[:k:GROUP])
        if _columns(grouped) == columns:
            return grouped
    return general


def load(path: files.PathLike) -> LdpcCode:
    text = files.read_text(path, only_numbers=True)
    with files.blaming(path):
        return loads(text)


def save(code: LdpcCode, path: files.PathLike, padded: bool = True) -> None:
    files.write_text(path, dumps(code, padded))
