import functools
import tracemalloc

import numpy as np
import pytest
import scipy.signal
from helpers import preset
from hypothesis import given
from hypothesis import strategies as st

from apskshape import modem
from apskshape.modem import air
from apskshape.recordings import clock_line, detect, likely_formats
from apskshape.recordings.detect import Detector
from apskshape.recordings.samples import RAW, Encoding

CF32, CS16, CS8 = (Encoding(RAW[name]) for name in ("cf32", "cs16", "cs8"))
# The Es/N0 in dB at which each just works.
SHORT, WEAKEST = ("shaped32-2_3-short", 9.9), ("shaped-r2.0", 5.4)


def noise(count, rms=1.0, seed=0):
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return (parts * np.float32(rms / 2**0.5)).view(np.complex64)


@functools.cache
def burst(mode, sps):
    """One frame, of power 1."""
    data = np.random.default_rng(1).bytes(1000)
    if sps < 2:
        x = scipy.signal.resample_poly(
            modem.modulate(data, preset(mode), sps=4), round(100 * sps), 400
        )
    else:
        x = modem.modulate(data, preset(mode), sps=sps)
    return x / np.sqrt(np.mean(np.abs(x) ** 2))


def on_air(sps, link=SHORT, before=50_000, after=30_000, offset=0.1, seed=0):
    """A burst in noise, with a carrier offset in cycles a symbol, and DC."""
    x = burst(link[0], sps)
    rms = np.sqrt(sps * 10 ** (-link[1] / 10))
    y = noise(before + len(x) + after, rms, seed)
    y[before : before + len(x)] += x * np.exp(2j * np.pi * offset / sps * np.arange(len(x)))
    return (y * (0.2 / np.hypot(1, rms)) + (0.05 - 0.03j)).astype(np.complex64)


def run(data, encoding=CF32, sps=2, piece=1 << 20, formats=True, rates=True):
    """The finding, after checking that its bytes are the last ones fed."""
    detector, found, fed = Detector(encoding, sps, try_formats=formats, try_rates=rates), None, 0
    while fed < len(data) and not found:
        found = detector.feed(data[fed : fed + piece])
        fed = min(fed + piece, len(data))
    found = found or detector.finish()
    assert detector.feed(data[:100]) is None
    assert detector.finish() is None
    if found:
        assert data[:fed].endswith(found.data)
        assert (fed - len(found.data)) % found.encoding.sample_bytes == 0
    return found


def holds_the_burst(found, data, first_sample):
    size = found.encoding.sample_bytes
    return data[first_sample * size :][:4000] in found.data


@pytest.mark.parametrize("name", RAW)
@pytest.mark.parametrize("rms", [0.01, 0.1, 0.4])
def test_the_bytes_of_noise_tell_their_format(name, rms):
    data = Encoding(RAW[name]).encode(noise(20_000, rms))
    assert likely_formats.likely_formats(likely_formats.busy_rows(data))[0] == Encoding(RAW[name])


@pytest.mark.parametrize(
    ("dtype", "scale"), [("<i2", 1), ("<i2", 16), ("<i2", 256), ("<f4", 1), ("<f4", 1 / 128)]
)
def test_so_do_those_of_a_narrow_converter_in_a_wide_format(dtype, scale):
    data = (np.rint(noise(20_000, 12).view("f4")) * scale).astype(dtype).tobytes()
    assert likely_formats.likely_formats(likely_formats.busy_rows(data)) == [Encoding(dtype)]


@pytest.mark.parametrize(
    ("name", "sps", "options"),
    [
        *((name, 2, f"--format {name}") for name in RAW if name != "cf32"),
        ("cs16", 5, "--format cs16 --sps 5"),
        ("cf32", 3.5, "--sps 3.5"),
        ("cu8", 2.4, "--format cu8 --sps 2.4"),
    ],
)
def test_it_says_what_it_found(name, sps, options):
    data = Encoding(RAW[name]).encode(on_air(sps))
    found = run(data)
    assert (found.options, found.encoding.dtype, found.sps) == (options, RAW[name], sps)
    assert holds_the_burst(found, data, 50_000)


@pytest.mark.parametrize("link", [SHORT, WEAKEST])
@pytest.mark.parametrize("sps", [1.25, 1.6, 2.0007, 8 / 3, 4.39, 4.41, 17.777, 100])
def test_one_frame_at_its_threshold_gives_the_rate(link, sps):
    if sps < air.MIN_SPS:
        pytest.skip("the receiver does not go so low")
    data = CS8.encode(on_air(sps, link, offset=-0.14 if sps > 1.5 else 0.02))
    found = run(data)
    assert found.encoding == CS8
    assert found.sps == pytest.approx(sps, rel=100e-6)
    assert holds_the_burst(found, data, 50_000)


def test_the_slowest_signal_is_replayed_from_its_start():
    data = CF32.encode(on_air(256, before=500_000))
    found = run(data)
    assert found.sps == 256
    assert holds_the_burst(found, data, 500_000)


@given(st.integers(-30_000, 10_000), st.floats(-0.15, 0.15), st.integers(1000, 4_000_000))
def test_the_place_of_a_burst_and_the_size_of_the_pieces_do_not_matter(shift, offset, piece):
    before = detect.WINDOW_BYTES // 8 + shift
    data = CF32.encode(on_air(3, before=before, offset=offset, seed=piece))
    found = run(data, CS16, piece=piece)
    assert found.encoding == CF32
    assert found.sps == pytest.approx(3, rel=100e-6)
    assert holds_the_burst(found, data, before)


@pytest.mark.parametrize("delay", [0, 1, 2, 3])
def test_no_timing_hides_the_clock_at_two_samples_a_symbol(delay):
    data = CS16.encode(0.2 * burst(SHORT[0], 8)[delay::4].astype("c8"))
    assert run(data, sps=4).options == "--format cs16 --sps 2"


def test_a_burst_after_long_noise_and_zeros_needs_bounded_memory(monkeypatch):
    searched = []
    find = modem.find_headers
    monkeypatch.setattr(modem, "find_headers", lambda *given: searched.append(1) or find(*given))
    detector = Detector(CF32, 2, try_formats=True, try_rates=True)
    quiet = CS16.encode(noise(1 << 20, 0.1))
    tracemalloc.start()
    for piece in [quiet] * 20 + [bytes(1 << 22)] * 60:
        assert detector.feed(piece) is None
    assert tracemalloc.get_traced_memory()[1] < 1.5 * detect.HISTORY_BYTES
    tracemalloc.stop()
    assert not searched
    data = CS16.encode(on_air(5))
    found = detector.feed(data + quiet + quiet)
    assert found.options == "--format cs16 --sps 5"
    assert found.data.endswith(data + quiet + quiet)


@pytest.mark.parametrize("sps", [3, 11])
def test_a_burst_is_found_in_noise_that_the_radios_filter_has_coloured(sps):
    x = scipy.signal.lfilter(scipy.signal.firwin(31, 0.75), 1, on_air(sps, before=700_000))
    assert run(CS8.encode(x.astype("c8"))).options == f"--format cs8 --sps {sps}"


def test_spurs_impulses_and_bad_floats_do_not_hide_a_burst():
    x = on_air(3, before=1_500_000)
    times = np.arange(len(x))
    for cycles in (-0.21, -0.07, 0.11, 0.19):
        x += 0.01 * np.exp(2j * np.pi * cycles * times)
    x[1_499_000], x[1_498_000], x[1_497_000] = 20, np.nan, np.inf
    assert run(x.tobytes()).options == "--sps 3"


def test_bursts_with_unrelated_clocks_give_the_true_rate():
    x = np.concatenate([on_air(3.14159, before=700 + n, after=0, seed=n) for n in range(6)])
    assert run(x.tobytes()).sps == pytest.approx(3.14159, rel=100e-6)


def test_24_bits_keep_their_format():
    packed = Encoding("<i3")
    found = run(packed.encode(on_air(6, before=2_000_000)), packed)
    assert (found.encoding, found.options) == (packed, "--sps 6")


@pytest.mark.parametrize("link", [SHORT, WEAKEST, (SHORT[0], 3)])
@pytest.mark.parametrize("error", [0, 30e-6])
def test_a_right_reading_is_left_alone(link, error):
    assert run(CS16.encode(on_air(2.5, link)), CS16, 2.5 * (1 + error)) is None


def test_nothing_is_done_once_the_reading_is_confirmed(monkeypatch):
    detector = Detector(CF32, 2, try_formats=True, try_rates=True)
    assert detector.feed(on_air(2, after=500_000).tobytes()) is None
    monkeypatch.delattr(likely_formats, "busy_rows")
    assert detector.feed(bytes(detect.WINDOW_BYTES)) is None
    assert detector.finish() is None


def test_what_the_user_gave_is_not_changed():
    data = CS16.encode(on_air(5))
    assert run(data, formats=False) is None
    assert run(data, rates=False) is None
    assert run(data, sps=5, rates=False).options == "--format cs16"
    assert run(data, CS16, formats=False).options == "--sps 5"


def test_another_kind_of_signal_gives_a_line_and_no_finding():
    symbols = np.sign(noise(30_000).view("f4")).view("c8")
    x = (0.2 * scipy.signal.resample_poly(symbols, 3, 1)).astype("c8")
    lines = clock_line.ClockSearch(2, 256).feed(x)
    assert max(lines, key=lambda line: line.contrast).sps == pytest.approx(3, rel=1e-4)
    assert run(CS16.encode(x)) is None


@pytest.mark.filterwarnings("error")
@given(st.binary(max_size=40), st.integers(0, 20_000), st.integers(0, 200_000))
def test_bytes_that_hold_no_signal_give_nothing(pattern, repeats, random):
    assert run(pattern * repeats + np.random.default_rng(0).bytes(random)) is None
