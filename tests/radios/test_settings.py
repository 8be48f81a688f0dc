"""From the command line's options to what each driver is told."""

import argparse
import re
from types import SimpleNamespace

import pytest
from fake_radios import check_call, fake_usrp, soapy_settings
from gnuradio import blocks, uhd
from helpers import ROOT

from apskshape.cli import radio_options, signal_options
from apskshape.radios import gains, usrp
from apskshape.radios.devices import Radio
from apskshape.support.errors import InputError

HACKRF_RX = {"LNA": (0, 40), "AMP": (0, 14), "VGA": (0, 62)}


def parse(words):
    parser = argparse.ArgumentParser(exit_on_error=False)
    radio_options.add(parser)
    signal_options.add_pulses(parser)
    return parser.parse_known_args(words.split())[0]


def radio_of(device, words):
    return radio_options.radio_of(parse(f"--freq 915M {words} --radio {device}"), None, "--in")


def set_up(model, direction, words):
    radio = radio_of(f"soapy:driver=apskshape_test,model={model}", words)
    radio.open(transmit=direction == "tx")
    return soapy_settings()


@pytest.mark.parametrize(
    ("model", "direction", "words", "expected"),
    [
        ("hackrf", "tx", "", "AMP=0 VGA=0 frequency=915000000 bandwidth=1750000"),
        ("hackrf", "tx", "--gain 30 --rate 4M", "AMP=0 VGA=30 bandwidth=3500000"),
        ("hackrf", "tx", "--gain amp=14", "AMP=14 VGA=0"),
        ("hackrf", "rx", "", "AMP=0 LNA=24 VGA=16"),
        ("hackrf", "rx", "--gain 102", "AMP=0 LNA=40 VGA=62"),
        ("hackrf", "rx", "--gain LNA=32,VGA=20,AMP=14", "AMP=14 LNA=32 VGA=20"),
        ("hackrf", "rx", "--setting bias_tx=On --bandwidth 5M", "bias_tx=true bandwidth=5000000"),
        ("sdrplay", "rx", "--gain 0", "agc=0 IFGR=59 RFGR=9 bandwidth=1536000"),
        ("sdrplay", "rx", "--gain 48 --rate 3M", "IFGR=20 RFGR=0 bandwidth=5000000"),
        ("sdrplay", "rx", "--gain IFGR=40,RFGR=2", "IFGR=40 RFGR=2"),
        ("rtlsdr", "rx", "--gain 30 --rate 2.4M", "agc=0 TUNER=30 bandwidth=2400000"),
        (
            "rtlsdr",
            "rx",
            "--setting biastee=0 --setting direct_samp=2",
            "biastee=false direct_samp=2",
        ),
        ("plutosdr", "rx", "--rate 20M", "agc=0 PGA=29 bandwidth=20000000"),
        ("plutosdr", "tx", "", "PGA=0 bandwidth=2000000"),
        ("bladerf", "rx", "--clock-source ref_in", "clock=ref_in agc=0"),
        ("lime", "tx", "--antenna band2 --gain PAD=20", "antenna=BAND2 PAD=20 IAMP=-12"),
        ("lime", "rx", "--lo-offset 3.0004M", "RF=918000000 BB=-3000000 bandwidth=8000800"),
        ("lime", "rx", "--lo-offset=-2M", "RF=913000000 BB=2000000"),
        ("lime", "rx", "--setting calibrate=5e6", "channel:CALIBRATE=5e6"),
    ],
)
def test_a_soapy_driver_is_told(model, direction, words, expected):
    expected = dict(pair.split("=") for pair in expected.split())
    told = set_up(model, direction, words)
    assert {key: told.get(key) for key in expected} == expected


@pytest.mark.parametrize(
    ("model", "direction", "words", "complaint"),
    [
        ("hackrf", "tx", "--gain 48", "0 to 47, .* about 11 dB .* VGA=47,AMP=14"),
        ("hackrf", "rx", "--gain 112", "0 to 102, .* LNA=40,VGA=62,AMP=14"),
        ("hackrf", "tx", "--gain AMP=1", "0 to 14 in steps of 14"),
        ("hackrf", "rx", "--gain VGA=64", "0 to 62"),
        ("hackrf", "tx", "--gain LNA=8", "it has VGA, AMP"),
        ("hackrf", "tx", "--freq 9G", "tunes from 1M to 6000M"),
        ("hackrf", "rx", "--bandwidth 4M", "1.75M, 2.5M, 3.5M, 5M"),
        ("hackrf", "rx", "--lo-offset 1M", "no digital tuner"),
        ("hackrf", "rx", "--clock-source external", "offers none"),
        ("hackrf", "rx", "--antenna RX2", "it has TX/RX"),
        ("hackrf", "rx", "--setting biastee=true", "it has bias_tx"),
        ("hackrf", "rx", "--setting bias_tx=maybe", "true or false"),
        ("lime", "rx", "--channel 1", "only a USRP"),
        ("lime", "tx", "--subdev A:B", "only a USRP"),
        ("rtlsdr", "rx", "--rate 4M", "0.900001M to 3.2M"),
        ("rtlsdr", "rx", "--setting direct_samp=Q", "it has 0, 1, 2"),
        ("bladerf", "rx", "--clock-source external", "it has internal, ref_in"),
        ("lime", "rx", "--lo-offset 11M", "-10M to 10M"),
        ("lime", "rx", "--lo-offset 5", "like 2M"),
        ("lime", "rx", "--bandwidth 5", "like 5M"),
        ("lime", "rx", "--lo-offset 3M --bandwidth 5M", "at least 8M"),
        ("lime", "rx", "--setting CALIBRATE=wide", "a number from"),
    ],
)
def test_what_a_soapy_radio_lacks_is_refused_with_what_it_has(model, direction, words, complaint):
    with pytest.raises(InputError, match=complaint):
        set_up(model, direction, words)


def test_no_overall_gain_switches_a_hackrfs_amplifier_on_or_passes_a_range():
    for total in range(103):
        values = gains.plan(total, (0, 116), HACKRF_RX, transmit=False)
        assert values["AMP"] == 0
        assert values["LNA"] in range(0, 41, 8)
        assert values["VGA"] in range(0, 63, 2)
        assert total - sum(values.values()) in (0, 1)


@pytest.mark.parametrize("states", [3, 9, 27])
def test_more_gain_never_reduces_an_sdrplay_more(states):
    elements = {"IFGR": (20, 59), "RFGR": (0, states)}
    plans = [gains.plan(total, (0, 0), elements, transmit=False) for total in range(40 + states)]
    for name, (low, high) in elements.items():
        values = [plan[name] for plan in plans]
        assert values == sorted(values, reverse=True)
        assert (values[0], values[-1]) == (high, low)


def usrp_calls(monkeypatch, words, **answers):
    fake = fake_usrp("usrp_source", lambda: blocks.null_source(8), 2e6, **answers)
    monkeypatch.setattr(uhd, "usrp_source", fake)
    radio_of("uhd", words).open(transmit=False)
    return fake.calls


def test_a_usrp_is_told(monkeypatch):
    words = "--gain pga=12 --antenna rx2 --bandwidth 8M --lo-offset 3M --clock-source external"
    calls = usrp_calls(monkeypatch, words, get_center_freq=915e6)
    assert calls["set_gain"] == (12, "PGA", 0)
    assert calls["set_antenna"] == ("RX2", 0)
    assert calls["set_bandwidth"] == (8e6, 0)
    assert calls["set_clock_source"] == ("external", 0)
    request = calls["set_center_freq"][0]
    assert (request.target_freq, request.rf_freq) == (915e6, 918e6)

    calls = usrp_calls(monkeypatch, "--subdev B:0 --channel 1")
    assert calls["set_subdev_spec"] == ("B:0", 0)
    assert list(calls["set_stream_args"][0].channels) == [1]
    order = [name for name in calls if name.startswith("set_")]
    assert order[:3] == ["set_subdev_spec", "set_stream_args", "set_samp_rate"]

    calls = usrp_calls(monkeypatch, "--channel 0")
    assert {name: call for name, call in calls.items() if name.startswith("set_")} == {
        "set_samp_rate": (2e6,),
        "set_center_freq": (915e6, 0),
        "set_gain": (30, 0),
    }


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--gain 77", "has 0 to 76"),
        ("--gain LNA=3", "it has PGA"),
        ("--freq 7G", "tunes from 70M"),
        ("--antenna RX1", "it has TX/RX, RX2"),
        ("--bandwidth 60M", "0.2M to 56M"),
        ("--clock-source mimo", "it has internal, external, gpsdo"),
        ("--clock-source external", "does not lock"),
        ("--lo-offset 20M", "32M master clock"),
        ("--setting biastee=true", "device arguments"),
        ("--channel 2", r"no channel 2; it has 0 \(A:A\), 1 \(A:B\)"),
        ("--subdev C:0", r"subdevice 'C:0' \(no such board\); by default it uses A:A A:B"),
    ],
)
def test_what_a_usrp_lacks_is_refused_with_what_it_has(monkeypatch, words, complaint):
    monkeypatch.setattr(usrp, "_LOCK_SECONDS", 0.1)
    unlocked = SimpleNamespace(to_bool=lambda: False)
    with pytest.raises(InputError, match=complaint):
        usrp_calls(
            monkeypatch,
            words,
            get_center_freq=919e6,
            get_mboard_sensor=unlocked,
            set_subdev_spec=RuntimeError("no such board"),
        )


@pytest.mark.parametrize("values", [("high", 0), (), (1.0, "PGA", 0, 0)])
def test_the_usrp_check_refuses_a_wrong_call(values):
    with pytest.raises(TypeError, match="no such call"):
        check_call(uhd.uhd_python.usrp_sink.set_gain, values)


@pytest.mark.parametrize(
    "words",
    [
        *("--gain high", "--gain LNA=", "--gain =3", "--gain 30,AMP=14", "--gain VGA=nan"),
        *("--gain VGA=2,vga=4", "--setting biastee", "--setting =1"),
    ],
)
def test_a_malformed_option_is_shown_an_example(words):
    with pytest.raises(argparse.ArgumentError, match="like"):
        parse(words)


def test_given_lists_every_radio_flag_that_was_typed():
    assert radio_options.given(parse("--rate 2M")) == []
    words = (
        "--freq 1G --gain 0 --antenna A --bandwidth 1M --lo-offset 0 --clock-source x --setting a=b"
        " --subdev A:B --channel 0"
    )
    assert radio_options.given(parse(words)) == words.split()[::2]


def test_a_radio_takes_its_first_arguments_by_position():
    radio = Radio("hackrf", 915e6, 2e6, 30, "TX/RX")
    assert (radio.gain_db, radio.antenna) == (30, "TX/RX")


def test_the_manuals_recipes_are_accepted():
    page = (ROOT / "docs/radios.md").read_text()
    recipes = re.findall(
        r"^gr-apskshape (.x) --radio soapy:driver=(\w+)((?:.*\\\n)*.*)", page, re.M
    )
    assert {model for _, model, _ in recipes} == {
        "rtlsdr",
        "plutosdr",
        "bladerf",
        "lime",
        "sdrplay",
    }
    for direction, model, words in recipes:  # the test driver takes the place of each
        set_up(model, direction, words)


@pytest.mark.parametrize("name", ["hackrf_rx", "hackrf_tx"])
def test_the_examples_leave_the_amplifier_off(name):
    assert re.findall(r"^ +amp: (.*)", (ROOT / f"examples/{name}.grc").read_text(), re.M) == [
        "'False'"
    ]


@pytest.mark.parametrize(
    ("device", "words", "advice"),
    [
        ("hackrf", "", "use --rate 8M --symbol-rate 1000k for the same signal"),
        ("soapy:driver=hackrf", "--rate 7M --sps 4", "--rate 8M --symbol-rate 1750k"),
        ("hackrf:serial=1", "--rate 4M --symbol-rate 333333", "--symbol-rate 333.333k"),
        ("hackrf", "--symbol-rate 9600", "--rate 8M --symbol-rate 31.25k or more"),
        ("hackrf", "--rate 8M", ""),
        ("uhd", "--rate 2M", ""),
    ],
)
def test_a_hackrf_under_8m_is_warned_of_and_still_used(device, words, advice, capsys):
    assert radio_of(device, words).sample_rate == (parse(words).rate or 2e6)
    said = capsys.readouterr().err
    assert (advice in said, bool(said)) == (True, bool(advice))


def test_the_manual_and_the_examples_run_a_hackrf_at_8m_or_more():
    manual = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    rates = [parse(words).rate for words in re.findall(r"--radio hackrf (.*)", manual)]
    for path in ROOT.glob("examples/hackrf_*.grc"):
        rates += map(float, re.findall(r"name: samp_rate.*?value: (\S+)", path.read_text(), re.S))
    assert len(rates) > 4
    assert min(rates) >= 8e6
