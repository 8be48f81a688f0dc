"""Printing a command's result in the format that was asked for."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

from ..support import tables


def show(
    args: argparse.Namespace,
    rows: Sequence[tables.Row],
    columns: tables.Columns,
    document: Any = None,
    heading: str = "",
    titles: Sequence[str] = (),
) -> None:
    """JSON is `document`, or else the rows. CSV has every key; the text table has `columns`."""
    if args.json:
        print(json.dumps(rows if document is None else document, indent=1))
    elif args.csv:
        print(tables.to_csv(rows), end="")
    else:
        if heading:
            print(tables.wrapped(heading), end="\n\n")
        print(tables.text(rows, columns, titles))
