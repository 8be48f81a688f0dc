import numpy as np
import pytest
from helpers import noisy
from signals import data_symbols, db, estimators, power, pulses, raised_cosine

COUNT = 16384


def response(symbol_rates, echoes):
    paths = [(0, 0), *echoes]
    return sum(
        10 ** (level / 20) * np.exp(1j * (turn - 2 * np.pi * symbol_rates * delay))
        for turn, (delay, level) in enumerate(paths)
    )


def equalise(echoes, n0):
    """Returns the SNR in dB, its bound, and the echoes' share and spread."""
    sent, rates = data_symbols(COUNT), np.fft.fftfreq(2 * COUNT, 1 / 2)
    channel = response(rates, echoes)
    channel /= np.sqrt(2 * np.mean(raised_cosine(rates) * np.abs(channel) ** 2))
    heard = noisy(np.fft.ifft(np.fft.fft(pulses(sent, 2, spare=0)[0]) * channel), 2 * n0)
    matched = np.fft.ifft(np.fft.fft(heard) * np.sqrt(raised_cosine(rates))).astype(np.complex64)
    out, share, spread = estimators.equalise(matched, sent, n0, False)
    out = out * np.exp(1j * np.angle(np.vdot(out, sent)))  # the common phase is the tracker's job
    # The unbiased linear MMSE equaliser, from the folded spectrum of the channel's SNR.
    folded = (raised_cosine(rates) * np.abs(channel) ** 2).reshape(2, -1).sum(axis=0) / n0
    bound = 1 / np.mean(1 / (1 + folded)) - 1
    return -db(power((out - sent)[100:-100])), db(bound), share, spread


@pytest.mark.parametrize("n0", [0.1, 0.01])
@pytest.mark.parametrize(
    "echoes",
    [[], [(1.3, -10)], [(1.3, -3)], [(12, -8)], [(-12, -8)], [(0.6, -9), (2.2, -13), (5.5, -17)]],
    ids=str,
)
def test_it_comes_within_a_tenth_of_a_db_of_the_linear_mmse_bound(echoes, n0):
    snr_db, bound_db, *_ = equalise(echoes, n0)
    assert snr_db == pytest.approx(bound_db, abs=0.1)


@pytest.mark.parametrize("delay", [4, -9.5])
def test_an_echo_is_reported_with_its_share_and_spread(delay):
    *_, share, spread = equalise([(delay, -10)], 0.05)
    assert share == pytest.approx(1 / 11, rel=0.1)
    assert spread == pytest.approx(abs(delay) * np.sqrt(10) / 11, rel=0.1)
