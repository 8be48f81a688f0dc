import json

from apskshape import cli
from apskshape.reproduction import runs, standard


def table(folder, capsys, *modes):
    words = ["reproduce", "--standard", *modes, "--quick", "--json", "--out", str(folder)]
    assert cli.main(words) == 0
    return json.loads(capsys.readouterr().out)["The standards' modes"]


def test_a_mode_is_measured_and_a_second_run_resumes(tmp_path, capsys, monkeypatch):
    (row,) = table(tmp_path, capsys, "dvbs2-8psk-3_4-short")
    assert (row["ideal_esn0_db"], row["blocks_target_db"], row["blocks_frames"]) == (7.91, 0.5, 20)
    assert row["off_enough_db"] <= 1

    monkeypatch.setattr(runs, "frames_received", lambda _, __, db, frames, *___: frames * (db > 19))
    again, *others = table(tmp_path, capsys, "dvbs2-8psk-3_4-short", "dvbs2x-128apsk")
    assert again == row
    found = [(r["blocks_frames"], r["blocks_enough_db"], r["off_frames"]) for r in others]
    assert found == [(0, 1.5, None), (20, 0.5, None)]


def test_frames_are_lost_under_the_ideal_figure():
    assert standard.frames_received("dvbs2-8psk-3_4-short", "blocks", 7, 5) == 0


def test_an_unknown_mode_is_refused(tmp_path, capsys):
    assert cli.main(["reproduce", "--standard", "qpsk", "--out", str(tmp_path)]) == 2
    assert "such as dvbs2x" in capsys.readouterr().err
