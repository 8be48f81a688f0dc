"""The paper's limits, recomputed."""

import pytest

from apskshape import Constellation, theory
from apskshape.reproduction import limits, printed


def test_monte_carlo_agrees_with_quadrature():
    points = Constellation(32, (2.53, 4.30), 3, 0.65625)
    assert limits.monte_carlo_ebn0(points, 3.89, 6.05, 8) == pytest.approx(6.087, abs=0.02)


@pytest.mark.parametrize("row", printed.TABLE_1[:3])
def test_the_search_finds_the_papers_pair_or_one_barely_better(row):
    p0 = min(theory.p0_values(), key=lambda p0: abs(p0 - row.p0))  # the paper rounds it
    results = theory.best_parameters(row.order, row.g, row.rate)
    theirs = next(r for r in results if r.gamma == row.gamma and r.p0 == p0)
    assert theirs.ebn0_db - results[0].ebn0_db < 0.002
