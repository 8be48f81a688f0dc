import dataclasses
import pickle
import threading

import numpy as np
import pytest
import reference
from helpers import PRESET_SAMPLE, noisy, preset, random_bits, transmit
from hypothesis import assume, given
from hypothesis import strategies as st

from apskshape import Codec, LdpcCode, Mode, TableInterleaver
from apskshape.simulation.trial import Simulator, Trial

SHORT = "shaped32-2_3-short"


def test_presets_have_the_papers_lengths():
    shaped, uniform = preset("shaped32-2_3"), preset("uniform32-3_5")
    assert (shaped.k, shaped.symbols, shaped.rate) == (43200, 14400, 3)
    assert (uniform.k, uniform.symbols, uniform.rate) == (38880, 12960, 3)


@pytest.mark.parametrize("name", PRESET_SAMPLE)
def test_every_preset_has_unit_energy_and_decodes_at_60_db(name):
    mode = preset(name)
    bits, y, n0 = transmit(mode, 4, 60 - mode.esn0_db(0))
    assert np.mean(np.abs(y) ** 2) == pytest.approx(1, abs=0.03)
    for given_n0 in (n0, None):
        decoded = Codec(mode).decode(y, given_n0)
        assert decoded.converged.all()
        np.testing.assert_array_equal(decoded.bits, bits)


@pytest.mark.parametrize(
    ("name", "ebn0_db", "feedback"),
    [("uniform32-3_5", 5.75, False), ("uniform32-3_5", 5.42, True), ("shaped32-2_3", 4.96, True)],
)
def test_the_papers_points_decode(name, ebn0_db, feedback):
    bits, y, n0 = transmit(preset(name), 100, ebn0_db)
    decoded = Codec(preset(name), feedback=feedback, threads=2).decode(y, n0)
    assert (decoded.bits != bits).mean() <= 1e-5


def test_shaping_and_feedback_are_what_gets_through_at_5_db():
    for name, feedback in [("uniform32-3_5", True), ("shaped32-2_3", False)]:
        _, y, n0 = transmit(preset(name), 4, 4.96)
        assert not Codec(preset(name), feedback=feedback).decode(y, n0).converged.any()


def test_every_instruction_set_decodes_near_the_threshold(every_target):
    bits, y, _ = transmit(preset("shaped32-2_3"), 2, 5.0)
    np.testing.assert_array_equal(Codec(preset("shaped32-2_3")).decode(y).bits, bits)


def odd_mode():
    """Two shaped bits, a frame that is no multiple of 360, and unstructured interleavers."""
    mode = Mode(16, 2.57, LdpcCode.dvbs2("3/4", "short"), 2, (5, 4))
    return mode.replace(
        outer=TableInterleaver.random(mode.n, 1),
        inner=TableInterleaver.random(mode.layout.shaping_outputs, 2),
    )


@pytest.mark.parametrize("mode", [preset(SHORT), odd_mode()])
@pytest.mark.parametrize(("schedule", "interval"), [("flooding", 1), ("layered", 2)])
def test_receiver_follows_the_papers_equations(mode, schedule, interval):
    _, y, n0 = transmit(mode, 1, 4.2)
    expected = reference.receive(mode, y[0], n0, 5, schedule, interval)
    ours = Codec(mode, 5, schedule=schedule, exact=True).decode(y, n0, soft=True).llrs[0]
    np.testing.assert_allclose(ours, expected, atol=0.02)


def test_8_bits_need_about_the_iterations_of_floating_point():
    _, y, n0 = transmit(preset("shaped32-2_3"), 24, 5.0)
    fixed, exact, quick = (
        Codec(preset("shaped32-2_3"), threads=2, **options).decode(y, n0).iterations.mean()
        for options in ({"shortcuts": False}, {"exact": True}, {})
    )
    assert fixed < 1.06 * exact  # 0.05 dB would cost about 10%
    assert quick < fixed + 2  # the cheaper rule's first iterations achieve a little less


@given(
    st.sampled_from([(16, 1), (16, 2), (32, 1), (32, 2), (32, 3)]),
    st.sampled_from([(2, 1), (3, 2), (4, 2), (4, 3), (5, 4), (6, 4), (7, 5), (9, 7)]),
    st.integers(0, 99),
)
def test_any_mode_that_fits_round_trips(shape, shaping, seed):
    order, g = shape
    try:
        mode = Mode(
            order, (2.6, 4.6)[: order // 16], LdpcCode.dvbs2("1/2", "short"), g, shaping, seed=seed
        )
    except ValueError:
        assume(False)
    bits, y, _ = transmit(mode, 1, 9, seed)
    np.testing.assert_array_equal(Codec(mode).decode(y).bits, bits)


@pytest.mark.parametrize("options", [{}, {"schedule": "flooding"}])
@pytest.mark.parametrize("estimate", [False, True])
def test_bad_frames_fail_and_spare_the_next(options, estimate):
    mode = preset(SHORT)
    bits, y, n0 = transmit(mode, 16, 7)
    y[0, 5], y[2], y[4, -1], y[6], y[8] = np.nan, np.inf, -np.inf, 0, 1e30
    y[10], y[12], y[14] = (noisy(np.zeros(mode.symbols), power) for power in (1, 1e-6, 1e6))
    decoded = Codec(mode, 30, **options).decode(y, None if estimate else n0)
    assert list(decoded.converged) == [False, True] * 8
    np.testing.assert_array_equal(decoded.bits[1::2], bits[1::2])


@pytest.mark.parametrize("bit", [0, 1])
def test_a_constant_payload_decodes(bit):
    codec = Codec(preset(SHORT))
    bits = np.full((1, codec.mode.k), bit, np.uint8)
    decoded = codec.decode(noisy(codec.encode(bits), 0.01))
    assert decoded.converged.all()
    np.testing.assert_array_equal(decoded.bits, bits)


def test_threads_change_nothing():
    _, y, _ = transmit(preset(SHORT), 21, 4.8)
    one, many = (Codec(preset(SHORT), threads=n).decode(y, soft=True) for n in (1, 3))
    assert len(set(one.converged)) == 2
    for field in vars(one):
        np.testing.assert_array_equal(getattr(one, field), getattr(many, field))


def test_python_runs_while_it_decodes():
    codec = Codec(preset("shaped32-2_3"))
    y = noisy(np.zeros((300, codec.mode.symbols)), 1)
    worker = threading.Thread(target=codec.decode, args=(y,))
    worker.start()
    turns = 0
    while worker.is_alive():
        worker.join(0.001)
        turns += 1
    assert turns > 10


def test_arrays_may_be_flat_strided_or_empty():
    codec = Codec(preset(SHORT))
    bits = random_bits((4, codec.mode.k))
    x = codec.encode(bits.ravel().astype(bool))
    assert (x.dtype, x.shape) == (np.complex64, (4, codec.mode.symbols))
    np.testing.assert_array_equal(codec.decode(x.astype(complex)[::2], 0.01).bits, bits[::2])
    assert codec.decode(codec.encode(bits[:0])).bits.shape == (0, codec.mode.k)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda mode: Codec(mode, 0), "1 to 10000"),
        (lambda mode: Codec(mode, threads=0), "1 to 256"),
        (lambda mode: Codec(mode, schedule="random"), "layered"),
        (lambda mode: Codec(mode).encode(np.zeros(7)), "multiple of 10800"),
        (lambda mode: Codec(mode).encode(np.full(mode.k, 2)), "0 or 1"),
        (lambda mode: Codec(mode).decode(np.ones(mode.symbols), -10), "not in dB"),
        (lambda mode: Codec(mode).decode(np.ones(mode.symbols), np.nan), "positive"),
        (lambda mode: Mode.preset("shaped32-23"), "shaped32-2_3"),
        (lambda mode: Mode(32, (2.6, 4.6), mode.ldpc, 1), "needs a shaping code"),
    ],
)
def test_bad_arguments_are_refused(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call(preset(SHORT))


def test_a_misfit_is_refused_with_choices_that_fit():
    code = LdpcCode.dvbs2("2/3")
    with pytest.raises(ValueError, match=r"\(5,3\) at g=1; nearest that fit") as refusal:
        Mode(32, (2.64, 4.64), code, 1, (5, 3))
    text = str(refusal.value).partition("fit: shaping codes ")[2]
    for pair in text.split(", ")[:3]:
        assert Mode(32, (2.64, 4.64), code, 1, tuple(map(int, pair[1:-1].split(",")))).n == 64800
    assert text.endswith("LDPC lengths 57960, 66240")


def test_a_mode_is_a_value():
    mode = preset(SHORT)
    assert pickle.loads(pickle.dumps(mode)) == mode
    assert mode.replace(gamma=(2.7, 4.64)) != mode
    with pytest.raises(AttributeError, match="new Mode"):
        mode.ldpc = None


@pytest.mark.parametrize(
    ("name", "ebn0_db"), [("shaped32-2_3", 4.72), ("shaped2-r1.0", 0.52), ("dvbs2-qpsk-9_10", 3.65)]
)
def test_shortcuts_drop_hopeless_frames_early_and_keep_those_on_the_waterfall(name, ebn0_db):
    mode = preset(name)
    quick, plain = Codec(mode), Codec(mode, shortcuts=False)
    x = quick.encode(np.random.default_rng(0).integers(0, 2, (24, mode.k), dtype=np.uint8))
    n0 = mode.n0(ebn0_db)
    kept = [codec.decode(noisy(x, n0), n0).converged.sum() for codec in (quick, plain)]
    assert 4 < kept[1] < 24
    assert kept[0] >= kept[1] - 2
    weak = noisy(x[:2], 1.2 * n0)
    assert quick.decode(weak, 1.2 * n0).iterations.max() <= 16
    assert plain.decode(weak, 1.2 * n0).iterations.min() == 100


def test_floating_point_finishes_the_frames_that_stall_in_8_bits():
    trial = Trial(preset("shaped2-r2.0"), seed=77)
    lost = {}
    for shortcuts in (False, True):
        simulator = Simulator(dataclasses.replace(trial, shortcuts=shortcuts), trial.link())
        outcomes = simulator.run(2.17, range(30), typical=True)
        lost[shortcuts] = np.count_nonzero(outcomes["bit_errors"] > 2000)
    assert lost[False] >= 5
    assert lost[True] <= lost[False] / 2


def test_a_frame_that_stands_still_is_given_up():
    mode = preset("dvbs2-qpsk-1_2")
    _, y, n0 = transmit(mode, 8, 0.58)
    decoded = Codec(mode).decode(y, n0)
    assert not decoded.converged.any()
    assert 32 < np.median(decoded.iterations) < 80
    assert Codec(mode, 101).decode(y[:1], n0).iterations[0] == 101
