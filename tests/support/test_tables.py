import os
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apskshape.support import tables

WORDS = st.lists(st.text("ab-", min_size=1, max_size=12), max_size=12).map(" ".join)


def text(width, *arguments):
    with mock.patch.dict(os.environ, COLUMNS=str(width)):
        return tables.text(*arguments)


@pytest.mark.parametrize("count", [1, 2])
@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.lists(st.tuples(WORDS, WORDS), min_size=1, max_size=9), st.integers(40, 120))
def test_any_table_fits_and_loses_nothing(count, pairs, width):
    columns = {str(i): (heading, "s") for i, (heading, _) in enumerate(pairs)}
    row = {str(i): cell for i, (_, cell) in enumerate(pairs)}
    first = {"name": ("NAME", "s")}
    shown = text(width, [row | {"name": "ROW"}] * count, first | columns)
    assert max(map(len, shown.splitlines())) <= width
    assert count * shown.count("NAME") == shown.count("ROW") >= 1
    for letter in "ab-":
        assert shown.count(letter) == sum(
            (head + count * cell).count(letter) for head, cell in pairs
        )


def test_headings_wrap_before_the_table_is_split():
    columns = {key: (f"the heading of {key}", "d") for key in "abc"}
    assert text(40, [{"a": 1, "b": 22}] * 2, columns, ["one", "one"]).splitlines() == [
        "the heading  the heading  the heading",
        "       of a         of b         of c",
        "",
        "one",
        *["          1           22            -"] * 2,
    ]
