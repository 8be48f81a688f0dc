"""Stands in for the modem's functions on arrays, where the package lacks them."""

import types

import air
import numpy as np
from gnuradio import apskshape as blocks_module
from helpers import through

from apskshape import modem


def find_headers(samples, sps, rolloff=0.2):
    board = blocks_module.StatusBoard()
    through(samples, blocks_module.synchroniser(sps, status=board))
    snr_db = board.read()["snr_db"]
    if np.isnan(snr_db):
        return []
    power = (
        np.convolve(np.abs(samples) ** 2, np.ones(int(100 * sps)), "same")
        if sps < 5
        else np.abs(samples) ** 2
    )
    start = np.argmin(np.cumsum(power - power.mean())) / sps
    return [types.SimpleNamespace(time=start, snr_db=snr_db)]


if not hasattr(modem, "find_headers"):
    modem.find_headers = find_headers
    modem.modulate = lambda data, mode, sps=2: air.modulate(
        np.frombuffer(data, np.uint8), mode, sps=sps
    )
    modem.air.MIN_SPS = 2
