"""One device that sends and receives at once, and the air test on it."""

import io
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from fake_radios import soapy_settings

from apskshape import cli
from apskshape.radios.devices import Radio, duplex
from apskshape.support.errors import Failure, InputError

DEVICE = "soapy:driver=apskshape_test,model=usrp"
LOOPBACK = f"""loopback --freq 915M --rate 1M --mode shaped32-2_3-short --frames 4 --add-noise 14
    --report r.json --radio {DEVICE}"""


def both_ways(arguments):
    device = f"{DEVICE},{arguments}"
    return duplex(Radio(device, 915e6, 2e6, 20, "TX/RX"), Radio(device, 868e6, 1.1e6, 30, "RX2"))


def level_reaches(stream, level):
    for _ in range(1000):
        if (samples := stream.read()).size and abs(samples[-100:].real.mean() / level - 1) < 0.05:
            return True
    return False


def test_one_device_sends_and_receives_at_once_and_takes_gains_meanwhile():
    with both_ways("cable=40") as (sending, receiving), ThreadPoolExecutor(1) as pool:
        assert sending.sample_rate == receiving.sample_rate == 40e6 / 36
        assert (sending.gain_range_db, receiving.gain_range_db) == ((0, 89.75), (0, 76))
        is_on = True

        def send():
            while is_on:
                sending.write(np.full(10_000, 0.5))
            sending.finish()

        sent = pool.submit(send)
        try:
            assert level_reaches(receiving, 0.05)
            for gain_db in (26, 32, 20) * 2:
                sending.set_gain(gain_db)
                assert level_reaches(receiving, 0.005 * 10 ** (gain_db / 20))
            receiving.set_gain({"PGA": 50})
            assert level_reaches(receiving, 0.5)
            with pytest.raises(InputError, match=r"has 0 to 89\.75"):
                sending.set_gain(90)
        finally:
            is_on = False
    told = {"tx:frequency": "915000000", "rx:frequency": "868000000", "rx:antenna": "RX2"}
    assert soapy_settings().items() >= (told | {"tx:streaming": "false", "closed": "true"}).items()
    assert Path("air.cs8.settings").read_text().count("opened") == 1
    sent.result()


def test_two_devices_have_a_process_each():
    radios = (Radio(f"{DEVICE},serial={number}", 915e6, 1e6) for number in (1, 2))
    with duplex(*radios):
        assert Path("air.cs8.settings").read_text().count("opened") == 2


def test_a_driver_that_throws_at_a_new_gain_fails_both_directions():
    with both_ways("cable=40,fault=throw,fault_at=gain") as (sending, receiving):
        sending.write(np.zeros(100))
        with pytest.raises(Failure, match="did not take a new gain: the cable fell out"):
            sending.set_gain(30)
        with pytest.raises(Failure, match="the cable fell out"):
            level_reaches(receiving, 1)


@pytest.mark.parametrize(
    ("device", "complaint"),
    [
        ("hackrf", "cannot send and receive at once"),
        ("soapy:driver=apskshape_test,model=hackrf", "cannot send and receive at once"),
        ("soapy:driver=apskshape_test,model=rtlsdr", "Only 0 channels"),
    ],
)
def test_a_radio_that_cannot_do_both_is_refused(device, complaint):
    with pytest.raises(InputError, match=complaint), duplex(*[Radio(device, 915e6, 2e6)] * 2):
        pass


def transmit_gains(element="PGA"):
    lines = Path("air.cs8.settings").read_text().splitlines()
    return list(dict.fromkeys(float(line.split()[1]) for line in lines if f"tx:{element} " in line))


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_loopback_raises_the_gain_until_it_is_enough_and_reports(monkeypatch):
    monkeypatch.setattr(sys, "stdin", Terminal("40 dB\n"))
    assert cli.main(f"{LOOPBACK},cable=42".split()) == 0
    report = json.loads(Path("r.json").read_text())
    (mode,) = report["modes"]
    assert (mode["good_frames"], mode["lost_frames"], len(mode["sweep"])) == (4, 0, 1)
    *early, last = transmit_gains()
    assert early[:4] == [0, 5, 10, 15]
    assert report["snr_db"] == pytest.approx(45 - 42 + last, abs=0.5)
    assert 9.5 < mode["margin_db"] < 14
    assert f"40 dB of attenuation, at a transmit gain of {last:g} dB" in report["note"]
    assert soapy_settings()["tx:streaming"] == "false"


def test_the_loopback_gives_up_at_half_of_the_range(capsys):
    assert cli.main(f"{LOOPBACK},cable=150,model=bladerf --attenuator 40".split()) == 1
    assert "half of the range. The receiver's input did not rise" in capsys.readouterr().err
    assert transmit_gains("full") == [0, 5, 10, 15, 20, 25, 30]
    assert not Path("r.json").exists()


def test_the_loopback_stops_at_once_if_the_receiver_is_overloaded(capsys):
    assert cli.main(f"{LOOPBACK},cable=0 --attenuator 40 --rx-gain 45".split()) == 1
    assert "overloaded at a transmit gain of 0 dB" in capsys.readouterr().err
    assert transmit_gains() == [0]


@pytest.mark.parametrize(
    ("stdin", "words", "complaint"),
    [
        (io.StringIO("40\n"), "", "--attenuator 40"),
        (Terminal("yes\n"), "", "not confirmed"),
        (Terminal(""), "", "not confirmed"),
        (Terminal("20\n"), "", "20 dB is too little"),
        (None, "--attenuator 39", "39 dB is too little"),
        (None, "--attenuator 40 --report r.txt", ".html or .json"),
        (None, "--attenuator 40 --symbol-rate 1k", "per symbol"),
    ],
)
def test_the_loopback_opens_no_radio_unless_all_is_in_order(
    stdin, words, complaint, monkeypatch, capsys
):
    monkeypatch.setattr(sys, "stdin", stdin)
    assert cli.main(f"{LOOPBACK},cable=40 {words}".split()) == 2
    assert complaint in capsys.readouterr().err
    assert not Path("air.cs8.settings").exists()
