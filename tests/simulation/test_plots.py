import math

import pytest
from helpers import preset

from apskshape.simulation import Results, Trial, plots


def curve_of(*counts):
    curve = Results().curve(Trial(preset("shaped32-2_3-short")))
    for ebn0_db, frames, errors in counts:
        vars(curve.point(ebn0_db)).update(
            frames=frames,
            frame_errors=errors,
            bit_errors=errors,
            squared_bit_errors=errors,
            most_bit_errors=min(1, errors),
        )
    return curve


def visible(axis):
    (left, right), (bottom, top) = axis.get_xlim(), axis.get_ylim()
    return [
        (x, y, line.get_marker())
        for line in axis.lines
        for x, y in line.get_xydata()
        if left <= x <= right and bottom <= y <= top
    ]


@pytest.mark.parametrize("frames", [1, 100, 10**9])
@pytest.mark.parametrize("errors", [(0,), (0, 0), (1, 0), (1, 1)])
def test_every_point_shows_in_every_panel(frames, errors):
    curve = curve_of(*((5 + i, frames, count) for i, count in enumerate(errors)))
    for axis in plots.error_rates([curve]).axes:
        assert [x for x, _, _ in visible(axis)] == [5, 6][: len(errors)]


def test_a_point_with_no_error_is_an_upper_bound_and_the_legend_says_so():
    _, fer, last = plots.error_rates([curve_of((5, 100, 0))], esn0=True).axes
    bound = 1 - 0.025 ** (1 / 100)  # at this rate, 100 frames all arrive one time in 40
    assert visible(fer) == [(pytest.approx(5 + 10 * math.log10(3)), pytest.approx(bound), "v")]
    assert "upper bound" in last.get_legend().get_texts()[-1].get_text()
