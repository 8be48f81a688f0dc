"""What the commands print fits 80 columns."""

import contextlib

import pytest

from apskshape import cli

SIMULATE = "simulate --mode shaped32-2_3-short dvbs2x-16apsk-26_45-short --frames 2"


@pytest.fixture
def lines(capsys, monkeypatch):
    def printed(line):
        monkeypatch.setenv("COLUMNS", "80")
        with contextlib.suppress(SystemExit):  # that is how --help ends
            assert cli.main(line.split()) == 0
        found = capsys.readouterr().out.splitlines()
        assert found
        assert not [each for each in found if len(each) > 80]
        return found

    return printed


@pytest.mark.parametrize("name", ["", *cli.COMMANDS])
def test_help_fits(lines, name):
    assert lines(f"{name} --help")[0].startswith("usage")


@pytest.mark.parametrize(
    ("line", "first", "last"),
    [
        ("modes", "mode", "symbols"),
        ("modes --all", "mode", "symbols"),
        ("modes dvbs2x-16apsk --esn0 12 --bandwidth 1.234M", "mode", "throughput"),
        (f"{SIMULATE} --ebn0 -10 15", "Eb/N0", "iter."),
        (f"{SIMULATE} --esn0 10 --channel rapp --backoff 2 --learn-points", "Es/N0", "iter."),
    ],
)
def test_a_table_fits_in_one_piece(lines, line, first, last):
    (heading,) = (each.split() for each in lines(line) if each.split()[:1] == [first])
    assert heading[-1] == last
