"""Rows of results as aligned text, Markdown or CSV."""

import csv
import io
import itertools
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]
# For each key of a row that is shown: its heading and its format.
Columns = Mapping[str, tuple[str, str]]

_GAP = "  "


def _cell(value: Any, spec: str) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(format(item, spec) for item in value)
    return "-" if value is None else format(value, spec)


def _grid(rows: Sequence[Row], columns: Columns) -> list[list[str]]:
    body = [[_cell(row.get(key), spec) for key, (_, spec) in columns.items()] for row in rows]
    return [[heading for heading, _ in columns.values()], *body]


def terminal_width() -> int:
    """COLUMNS, or else the terminal's width, or else 80."""
    return max(40, shutil.get_terminal_size().columns)


def wrapped(paragraphs: str, width: int | None = None) -> str:
    """Breaks each line that is too wide for the terminal, at its spaces."""
    return "\n".join(
        textwrap.fill(
            line, width or terminal_width(), break_on_hyphens=False, break_long_words=False
        )
        for line in paragraphs.split("\n")
    )


def _span(sizes: Sequence[int]) -> int:
    return sum(sizes) + len(_GAP) * (len(sizes) - 1)


def _in_two_lines(heading: str) -> int:
    """The least width for that."""
    words = heading.split()
    halves = ((" ".join(words[:cut]), " ".join(words[cut:])) for cut in range(len(words) + 1))
    return min(max(map(len, pair)) for pair in halves)


def _sizes(grid: list[list[str]], width: int) -> list[int]:
    """Each column's width. If they do not fit, headings give way first, and then long cells."""
    columns = list(zip(*grid, strict=True))
    sizes = [max(map(len, column)) for column in columns]
    if _span(sizes) <= width:
        return sizes
    sizes = [max([_in_two_lines(heading), *map(len, cells)]) for heading, *cells in columns]
    first = min(sizes[0], width // 2) if _span([sizes[0], max(sizes)]) > width else sizes[0]
    return [first, *(min(size, width - first - len(_GAP)) for size in sizes[1:])]


def _parts(sizes: Sequence[int], width: int) -> list[list[int]]:
    """The columns of each part of a split table. The first names the row, so all have it."""
    parts = [[0]]
    for column in range(1, len(sizes)):
        if _span([sizes[i] for i in [*parts[-1], column]]) > width:
            parts.append([0])
        parts[-1].append(column)
    return parts


def _row_text(cells: Sequence[tuple[str, str, int]], is_heading: bool = False) -> str:
    """From each cell's text, alignment and width. A heading's lines end level with each other."""
    stacks = [textwrap.wrap(cell, max(1, size)) for cell, _, size in cells]
    step = -1 if is_heading else 1
    lines = list(itertools.zip_longest(*(stack[::step] for stack in stacks), fillvalue=""))[::step]
    formats = [f"{side}{size}" for _, side, size in cells]
    return "\n".join(_GAP.join(map(format, line, formats)).rstrip() for line in lines)


def _upright(headings: Sequence[str], cells: Sequence[str], width: int) -> str:
    left = min(max(map(len, headings)), width // 2)
    return "\n".join(
        _row_text([(heading, "<", left), (cell, "<", width - left - len(_GAP))])
        for heading, cell in zip(headings, cells, strict=True)
    )


def text(rows: Sequence[Row], columns: Columns, titles: Sequence[str] = ()) -> str:
    """A table that fits the terminal. One that cannot is split into parts, one under another.

    A single row that cannot is turned upright instead.
    Columns with the format "s" are aligned left, and the others right. `titles` has one for each
    row, and it is shown above the row wherever it changes.
    """
    grid, width = _grid(rows, columns), terminal_width()
    sides = ["<" if spec == "s" else ">" for _, spec in columns.values()]
    sizes, parts = _sizes(grid, width), []
    if len(rows) == 1 and not titles and _span(sizes) > width:
        return _upright(grid[0], grid[1], width)
    for part in _parts(sizes, width):
        heading, *body = ([(line[i], sides[i], sizes[i]) for i in part] for line in grid)
        lines = [_row_text(heading, is_heading=True)]
        for i, cells in enumerate(body):
            if titles and (i == 0 or titles[i] != titles[i - 1]):
                lines += ["", wrapped(titles[i])]
            lines.append(_row_text(cells))
        parts.append("\n".join(lines))
    return "\n\n".join(parts)


def markdown(rows: Sequence[Row], columns: Columns) -> str:
    head, *body = _grid(rows, columns)
    return "\n".join(f"| {' | '.join(line)} |" for line in [head, ["---"] * len(head), *body])


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def to_csv(rows: Sequence[Row]) -> str:
    out = io.StringIO()
    writer = csv.DictWriter(out, list({key: 0 for row in rows for key in row}), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _csv_cell(value) for key, value in row.items()} for row in rows)
    return out.getvalue()
