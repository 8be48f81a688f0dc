"""Carriers of any kind in a spectrum, and what rx makes of them."""

import re

import numpy as np
import pytest
import scipy.signal
from air import packets_with_headers, random_bytes
from gnuradio import filter
from helpers import noisy, preset

from apskshape import cli, modem
from apskshape.modem.carriers import find_carriers


def shifted(x, cycles):
    return x * np.exp(2j * np.pi * cycles * np.arange(len(x)))


def qpsk(sps, samples=200_000):
    """Of power 1, with no frames."""
    symbols = 1j ** np.random.default_rng(sps).integers(0, 4, samples // sps)
    x = scipy.signal.upfirdn(
        filter.firdes.root_raised_cosine(1, sps, 1, 0.35, 16 * sps), symbols, sps
    )
    return x / x.std()


@pytest.mark.parametrize(("sps", "centre"), [(2, 0), (4, 0.2), (5, -0.48), (100, -0.3)])
@pytest.mark.parametrize("esn0_db", [6, 40])
def test_a_carriers_offset_width_and_level_are_found(sps, centre, esn0_db):
    (found,) = find_carriers(noisy(shifted(qpsk(sps), centre) + 0.3, sps / 10 ** (esn0_db / 10)))
    assert found.centre == pytest.approx(centre, abs=0.05 / sps)
    assert found.width == pytest.approx(1 / sps, rel=0.12)
    assert found.rise_db == pytest.approx(10 * np.log10(1 + 10 ** (esn0_db / 10)), abs=2)


@pytest.mark.parametrize("samples", [100, 4096, 50_000, 400_000])
def test_noise_is_no_carrier_even_with_dc(samples):
    noise = noisy(np.zeros(samples), 1, samples)
    assert find_carriers(noise + 3) == find_carriers(0 * noise) == []


def test_a_plateau_that_nearly_fills_the_band_is_not_called_a_signal_for_certain():
    filtered = scipy.signal.lfilter(scipy.signal.firwin(63, 0.8), 1, noisy(np.zeros(99_999), 1))
    (found,) = find_carriers(filtered.astype("c8"))
    assert found.width == pytest.approx(0.8, abs=0.03)
    assert "or else noise" in found.words(None)


def test_a_tone_is_named_as_such():
    (found,) = find_carriers(noisy(shifted(np.ones(99_999), 0.125), 1))
    assert "an unmodulated carrier at an offset of +125.0 kHz" in found.words(1e6)


@pytest.fixture
def rx(tmp_path, capsys):
    def run(parts, *words):
        parts.tofile(path := tmp_path / "a.iq")
        status = cli.main(["rx", "--in", str(path), "--out", str(out := tmp_path / "got"), *words])
        return status, out.read_bytes() if out.exists() else b"", capsys.readouterr().err

    return run


@pytest.mark.parametrize("dtype", ["<f4", ">i2"])
def test_a_carrier_with_no_headers_is_described_and_not_blamed_on_cables(rx, dtype):
    parts = (3000 * noisy(shifted(qpsk(8), -0.25), 0.1).view("f4")).astype(dtype)
    status, _, said = rx(parts, "--rate", "2M")
    width, offset = re.search(r"width (\S+) kHz at an offset of (\S+) kHz", said).groups()
    assert (float(width), float(offset)) == pytest.approx((250, -500), abs=15)
    assert (status, "no header" in said, "cable" in said) == (1, True, False)


def television(sps):
    packets = packets_with_headers(24).tobytes()
    mode = preset("dvbs2-qpsk-2_3-short")
    return packets, modem.modulate(packets, mode, sps, payload="ts", pilots="off")


@pytest.mark.parametrize("scale", [400, 900, 20_000])
@pytest.mark.parametrize(("dtype", "words"), [(">f4", []), (">i2", ["--format", "cs16"])])
def test_a_recording_in_the_other_byte_order_is_received(rx, dtype, words, scale):
    data = random_bytes(5000).tobytes()
    x = noisy(modem.modulate(data, preset("shaped2-r3.0-short")), 0.01)
    assert rx((scale * x.view("f4")).astype(dtype), *words)[:2] == (0, data)


@pytest.mark.parametrize(
    ("sps", "centre"), [(4.8, -0.3), (7.207, 0.167), (19.2, 0.41), (36, -0.02)]
)
def test_the_rate_of_a_narrow_carrier_off_centre_is_found(rx, sps, centre):
    packets, x = television(sps)
    assert rx(noisy(shifted(x, centre), 0.25**2 * sps / 10**0.7))[:2] == (0, packets)
