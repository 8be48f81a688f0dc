"""Rows of results as aligned text, Markdown or CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]
# For each key of a row that is shown: its heading and its format.
Columns = Mapping[str, tuple[str, str]]


def _cell(value: Any, spec: str) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(format(item, spec) for item in value)
    return "-" if value is None else format(value, spec)


def _grid(rows: Sequence[Row], columns: Columns) -> list[list[str]]:
    body = [[_cell(row.get(key), spec) for key, (_, spec) in columns.items()] for row in rows]
    return [[heading for heading, _ in columns.values()], *body]


def text(rows: Sequence[Row], columns: Columns) -> str:
    """Columns with the format "s" are aligned left, and the others right."""
    grid = _grid(rows, columns)
    formats = [
        f"{'<' if spec == 's' else '>'}{max(len(line[i]) for line in grid)}"
        for i, (_, spec) in enumerate(columns.values())
    ]
    return "\n".join("  ".join(map(format, line, formats)).rstrip() for line in grid)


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
