"""modes --esn0 and --bandwidth, simulate --esn0, and capacity --mode."""

import json
import math

import pytest

from apskshape import Mode, cli, modem


@pytest.fixture
def run(capsys):
    def output(line, status=0):
        assert cli.main(line.split()) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in line else out

    return output


# EN 302 307-1, table 13: QPSK 1/2, 3/5, 2/3 and 3/4 need 1.00, 2.23, 3.10 and 4.03 dB.
@pytest.mark.parametrize(
    ("options", "best"),
    [("3.7", "2_3"), ("3.5", "3_5"), ("3.5 --margin 0", "2_3"), ("4.1 --margin 3", "1_2")],
)
def test_the_fastest_mode_with_the_margin_is_advised(run, options, best):
    assert run(f"modes dvbs2-qpsk --esn0 {options}").startswith(f"Use dvbs2-qpsk-{best}:")


def test_of_two_modes_about_as_fast_the_safer_comes_first(run):
    rows = run("modes dvbs2-qpsk-9_10 dvbs2-qpsk-8_9 dvbs2-qpsk-1_4 --esn0 9 --json")
    assert [row["name"][11:] for row in rows] == ["8_9", "9_10", "1_4"]


def test_the_throughput_is_what_the_transmitter_sends(run):
    (row,) = run("modes dvbs2-8psk-3_5 --esn0 9 --bandwidth 2.7M --rolloff 0.35 --json")
    data = bytes(500_000)
    symbols = len(modem.modulate(data, Mode.preset(row["name"]), sps=2)) / 2
    assert row["symbol_rate"] == pytest.approx(2e6)
    assert row["bits_per_second"] == pytest.approx(8 * len(data) / (symbols / 2e6), rel=0.015)


def test_a_mode_of_ones_own_has_no_threshold_to_choose_by(run, tmp_path):
    Mode.preset("shaped32-2_3-short").replace(outer=None, seed=5).save(tmp_path / "own.json")
    assert "no threshold is stored" in run(f"modes {tmp_path / 'own.json'} --esn0 9", status=2)


def test_the_advice_is_one_of_ours_and_it_decodes_there(run):
    best = run("modes --esn0 10 --json")[0]
    assert best["name"].startswith("shaped")
    assert best["rate"] >= 3
    (curve,) = run(f"simulate --mode {best['name']} --esn0 10 --frames 4 --json")["curves"]
    assert curve["points"][0]["frame_errors"] == 0


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("modes dvbs2-qpsk --esn0 -5", 1, "dvbs2-qpsk-1_4 needs -2.40 dB"),
        ("modes --margin 1", 2, "--esn0"),
        ("modes --rolloff 0.2", 2, "--bandwidth"),
        ("simulate --mode shaped32-2_3 --esn0 9 500", 2, "Es/N0 is 500 dB"),
        ("capacity --order 16", 2, "--rate or --esn0"),
    ],
)
def test_a_question_with_no_answer_says_why(run, line, status, words):
    assert words in run(line, status)


def test_simulate_takes_one_esn0_for_modes_of_different_rates(run, tmp_path):
    modes = "simulate --mode shaped32-2_3-short dvbs2-8psk-3_5-short --frames 3 --json"
    curves = run(f"{modes} --esn0 9.4 --out {tmp_path / 'run.json'}")["curves"]
    assert json.loads((tmp_path / "run.json").read_text())["curves"] == curves
    for i, rate in enumerate((3, 1.8)):
        (point,) = curves[i]["points"]
        assert point["ebn0_db"] == pytest.approx(9.4 - 10 * math.log10(rate))
        assert run(f"{modes} --ebn0 {point['ebn0_db']!r}")["curves"][i] == curves[i]


def test_capacity_takes_the_rate_from_the_mode(run):
    (row,) = run("capacity --mode shaped32-2_3 --json")
    assert (row["rate"], row["ebn0_db"]) == (3, pytest.approx(3.829, abs=0.01))  # the paper's
