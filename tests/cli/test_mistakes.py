"""What the command line makes of odd values, and whom it blames."""

import argparse
import contextlib
import signal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apskshape import Mode, cli
from apskshape.cli import modes
from apskshape.support.errors import Failure, InputError

MODE = "shaped32-2_3-short"


@pytest.fixture
def main(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, and returns its status and stderr."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(line):
        try:
            status = cli.main(line.split())
        except SystemExit as end:
            status = end.code
        return status, capsys.readouterr().err

    return run


def test_a_value_may_start_with_a_minus_sign():
    line = "simulate --mode m --ebn0 -1:1:1 -.5 -1e1 --channel rapp --backoff -2:-1:1 --exact"
    args = cli.build_parser(["simulate"]).parse_args(line.split())
    assert (args.ebn0, args.backoff, args.exact) == ([[-1, 0, 1], [-0.5], [-10]], [[-2, -1]], True)


@pytest.mark.parametrize("value", ["-150k", "-1e3", "-.5M", "-3:3:1"])
def test_no_option_of_any_command_takes_a_negative_value_for_a_flag(capsys, value):
    parser = cli.build_parser()
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        for action in command._actions:
            if action.option_strings and action.nargs in (None, "+"):
                with contextlib.suppress(SystemExit):
                    parser.parse_args([name, action.option_strings[0], value])
                assert ": expected " not in capsys.readouterr().err, (name, action.dest)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("16apsk3/4", "dvbs2-16apsk-3_4"),
        ("DVB-S2 32APSK 8/9 short", "dvbs2-32apsk-8_9-short"),
        ("Shaped R3.0", "shaped-r3.0"),
        ("shaped-r3", "shaped-r3.0"),
        ("shaped32-2/3", "shaped32-2_3"),
        ("unifrom32-3_5", "uniform32-3_5"),
    ],
)
def test_a_mistyped_preset_is_answered_with_the_one_meant(typed, meant):
    for find in (Mode.named, Mode.preset):
        with pytest.raises(InputError, match=f"the nearest presets are {meant},"):
            find(typed)


@given(st.sampled_from(Mode.presets()), st.sampled_from(["/", " ", "", "."]), st.booleans())
def test_punctuation_and_case_never_hide_a_preset(name, mark, upper):
    typed = " " + name.replace("_", mark).replace("-", mark)
    with pytest.raises(InputError, match=f"are {name},"):
        Mode.named(typed.upper() if upper else typed)


@pytest.mark.parametrize(
    ("error", "status", "is_bug"),
    [
        (InputError("why"), 2, False),
        (Failure("why"), 1, False),
        (ImportError("why"), 1, False),
        (ValueError("why"), 1, True),
        (ZeroDivisionError("why"), 1, True),
    ],
)
def test_only_an_input_error_is_the_users_mistake(main, monkeypatch, error, status, is_bug):
    def fail(_):
        raise error

    monkeypatch.setattr(modes, "run", fail)
    got, text = main("modes")
    assert (got, "Traceback" in text, "is a bug" in text) == (status, is_bug, is_bug)
    assert "why" in text


SIMULATE = f"simulate --mode {MODE} --ebn0 9 --frames 1"


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "line",
    [
        *(f"{SIMULATE} --{flag} X" for flag in ("ebn0", "seed", "iterations", "demap-interval")),
        f"{SIMULATE} --workers X",
        f"{SIMULATE} --channel rapp --backoff X --smoothness X",
        *(f"capacity {words}" for words in ("--rate X", "--esn0 X", "--esn0 3 --p0 X")),
        *(f"capacity --esn0 3 {words}" for words in ("--gamma 2 X", "--shaping X 2")),
        *(f"exit --mode {MODE} --symbols 1k --degrees {pair}" for pair in ("2:X", "X:1")),
        *(f"design --rate 3 --{words}" for words in ("shaping X 2", "workers X", "gamma X X")),
        "design --force --code dvbs2:2/3:short --gamma X --seed X",
    ],
)
def test_absurd_numbers_are_never_reported_as_a_bug(main, line):
    for number in ("0", "-1", "1e-320", "1e15", "1e308", "-1e308", "9" * 20):
        status, text = main(line.replace("X", number))
        assert status in (0, 2), text
