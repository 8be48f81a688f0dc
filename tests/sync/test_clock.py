import numpy as np
import pytest
from helpers import noisy
from sync.signals import MODE, estimators, pulses, tracked_frame, turned

from apskshape import modem
from apskshape.modem import air

SPS, START = 2, 300.37


@pytest.mark.parametrize("pilots", air.PILOTS)
@pytest.mark.parametrize("ppm", [-2000, -70, 0, 2000])
def test_the_clock_is_right_at_both_ends_of_a_frame(pilots, ppm):
    frame = tracked_frame(pilots)[1]
    samples, true_sps = pulses(frame, SPS / (1 + ppm * 1e-6), START, spare=400)
    heard, period = noisy(turned(samples, 0.01), SPS * 0.12), true_sps / SPS
    (header,) = modem.find_headers(heard, SPS)
    start, found = estimators.fit_clock(heard, SPS, air.air_mode(MODE, pilots), header)
    ends = np.array([0, len(frame)])
    # At this Es/N0 the pilots' Cramér-Rao bound at each end is about 0.012 symbol rms.
    assert np.abs(start + found * ends - (START + ends) * period).max() < 0.04
