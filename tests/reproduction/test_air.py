import json

import pytest

from apskshape import cli
from apskshape.reproduction import air


def table(folder, capsys, *cases):
    assert cli.main(["reproduce", "--air", *cases, "--quick", "--json", "--out", str(folder)]) == 0
    return json.loads(capsys.readouterr().out)["Real air"]


def test_an_echo_costs_about_its_bound_and_a_second_run_resumes(tmp_path, capsys, monkeypatch):
    (row,) = table(tmp_path, capsys, "echo-10")
    # An ideal linear equaliser would cost 0.7 dB, and no receiver less than 0.3 dB.
    assert all(0.3 <= row[f"{link}_extra_db"] <= 2 for link in ("blocks", "spread", "dvbs2"))
    assert row["spread_esn0_db"] - row["spread_extra_db"] == pytest.approx(9.15, abs=0.1)
    assert "| echo-10 |" in (tmp_path / "air.md").read_text()

    monkeypatch.setattr(air.Link, "holds", lambda *_: False)
    again, hopeless = table(tmp_path, capsys, "echo-10", "clean")
    assert again == row
    assert hopeless["blocks_extra_db"] is hopeless["blocks_esn0_db"] is None


def test_an_unknown_case_is_refused_with_the_choices(capsys):
    with pytest.raises(SystemExit):
        cli.main(["reproduce", "--air", "rain"])
    assert "three-echoes" in capsys.readouterr().err
