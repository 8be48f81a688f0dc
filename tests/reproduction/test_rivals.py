import pytest

from apskshape.reproduction import rivals

RUNG = {"mode": "ours", "rate": 3.0, "from_shannon_db": 0.6}


def standard(*rows):
    return [{"mode": name, "rate": rate, "from_shannon_db": db} for name, rate, db in rows]


def test_a_rough_figure_that_flatters_its_mode_does_not_decide():
    rows = standard(("lucky", 2.9, 1.0), ("best", 3.2, 1.02), ("poor", 3, 1.5), ("far", 2.5, 0.7))
    closely, asked = {"lucky": 1.1, "best": 1.04}, []

    def refine(row):
        asked.append(row["mode"])
        row["from_shannon_db"] = closely[row["mode"]]

    found = rivals.compare(RUNG, rows, refine)
    assert (found["rival"], found["gain_db"]) == ("best", pytest.approx(0.44))
    assert asked == ["lucky", "best"]


def test_a_rung_may_have_no_rival():
    assert rivals.compare(RUNG, standard(("far", 2.5, 0.7)), print) is None
