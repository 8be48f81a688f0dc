import numpy as np
import pytest
import reference
from gnuradio import apskshape, dtv
from helpers import random_bits, through
from hypothesis import given
from hypothesis import strategies as st

from apskshape import LdpcCode, LdpcDecoder
from apskshape.coding.ldpc import dvbs2_rates

STANDARD = [(rate, frame) for frame in ("normal", "short") for rate in dvbs2_rates(frame)]


def bpsk_llrs(code, mean, frames=1, seed=0):
    bits = random_bits((frames, code.k), seed)
    noise = np.random.default_rng(seed).normal(0, np.sqrt(2 * mean), (frames, code.n))
    return bits, mean * (1 - 2.0 * code.encode(bits)) + noise


def random_code(z, groups, q, seed):
    rng = np.random.default_rng(seed)
    table = [rng.choice(q * z, min(3, q * z), replace=False) for _ in range(groups)]
    return LdpcCode((groups + q) * z, table, z)


def test_there_are_21_standard_codes():
    assert len(STANDARD) == 21


@pytest.mark.parametrize(("rate", "frame"), STANDARD)
def test_encoder_equals_dtv(rate, frame):
    code = LdpcCode.dvbs2(rate, frame)
    theirs = dtv.dvb_ldpc_bb(
        dtv.STANDARD_DVBS2,
        getattr(dtv, f"FECFRAME_{frame.upper()}"),
        getattr(dtv, "C" + rate.replace("/", "_")),
        dtv.MOD_OTHER,
    )
    bits = random_bits((2, code.k))
    np.testing.assert_array_equal(code.encode(bits).ravel(), through(bits, theirs).data)


@pytest.mark.parametrize(("rate", "frame"), STANDARD)
def test_every_standard_code_corrects_errors(rate, frame):
    code = LdpcCode.dvbs2(rate, frame)
    bits, llrs = bpsk_llrs(code, mean=2 + 12 * (code.k / code.n) ** 2)
    assert ((llrs[:, : code.k] < 0) != bits).any()
    decoded = LdpcDecoder(code).decode(llrs)
    assert decoded.converged.all()
    np.testing.assert_array_equal(decoded.bits, bits)


@given(st.sampled_from([1, 7, 360]), st.integers(1, 9), st.integers(1, 6), st.integers(0, 999))
def test_any_table_encodes_to_codewords_that_decode(z, groups, q, seed):
    code = random_code(z, groups, q, seed)
    bits = random_bits((1, code.k), seed)
    word = code.encode(bits)[0]
    assert not any(word[check].sum() % 2 for check in reference.checks_of(code))
    decoded = LdpcDecoder(code).decode(4 - 8.0 * word)
    assert decoded.converged.all()
    np.testing.assert_array_equal(decoded.bits, bits)


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
@pytest.mark.parametrize("code", [LdpcCode.dvbs2("3/4", "short"), random_code(1, 1500, 1001, 0)])
def test_floating_point_decoder_is_sum_product(every_target, code, schedule):
    _, llrs = bpsk_llrs(code, mean=3)
    expected = reference.SumProduct(code, schedule)
    for _ in range(3):
        expected.iterate(llrs[0])
    ours = LdpcDecoder(code, 3, schedule=schedule, exact=True).decode(llrs, soft=True)
    np.testing.assert_allclose(ours.llrs[0], expected.extrinsic(), atol=1e-3)


@pytest.mark.parametrize(("shortcuts", "most_error"), [(False, 2), (True, 3)])
def test_8_bit_decoder_is_sum_product_within_its_rounding(every_target, shortcuts, most_error):
    code = LdpcCode.dvbs2("3/4", "short")  # it has circulants of weight two
    _, llrs = bpsk_llrs(code, mean=4)
    expected = reference.SumProduct(code, "layered")
    for _ in range(2):
        expected.iterate(llrs[0])
    decoder = LdpcDecoder(code, 2, shortcuts=shortcuts)
    error = decoder.decode(llrs, soft=True).llrs[0] - expected.extrinsic()
    assert np.sqrt(np.mean(error**2)) < 0.3
    assert np.abs(error).max() < most_error
    assert abs(error[-1]) < 0.4  # the last parity bit has one check, not two


@pytest.mark.parametrize(("rate", "mean"), [("3/4", 4), ("1/3", 1.1)])
def test_a_slow_frame_settles_where_sum_product_does(every_target, rate, mean):
    code, step = LdpcCode.dvbs2(rate, "short"), np.log(2) / 4
    llrs = step * np.clip(np.rint(bpsk_llrs(code, mean)[1] / step), -62, 62)
    expected = reference.SumProduct(code, "layered")
    for _ in range(20):
        expected.iterate(llrs[0])
    fine, coarse = (
        LdpcDecoder(code, 101, shortcuts=shortcuts).decode(llrs, soft=True).llrs[0]
        - expected.extrinsic()
        for shortcuts in (True, False)
    )
    unsaturated = np.abs(llrs[0] + expected.extrinsic()) < 120 * step
    assert np.abs(fine[unsaturated]).max() < 0.6 * step < np.abs(coarse[unsaturated]).max() / 3


@pytest.mark.parametrize("rate", ["1/2", "5/6"])  # more and fewer than 16 parity groups
@pytest.mark.parametrize("mean", [7, 30])  # at 30, beliefs saturate
def test_8_bit_decoder_is_the_same_on_every_instruction_set(rate, mean):
    code = LdpcCode.dvbs2(rate, "short")
    _, llrs = bpsk_llrs(code, mean)
    outputs = []
    for target in [*apskshape.simd_targets(), ""]:
        apskshape.set_simd_target(target)
        outputs.append(LdpcDecoder(code).decode(llrs, soft=True).llrs)
    assert np.ptp(outputs, axis=0).max() == 0


def test_it_settles_on_the_likelier_side_of_a_light_codeword():
    code = LdpcCode.dvbs2("2/3")
    information = np.zeros(code.k, np.uint8)
    information[[8409, 24819]] = 1
    light = np.flatnonzero(code.encode(information))
    assert len(light) == 9
    llrs = np.full(code.n, 5.0)
    llrs[light] = [-5, -5, -5, 3, 3, 3, 3, 3, 3]  # their sum favours the zero codeword
    assert LdpcDecoder(code, exact=True).decode(llrs).bits.sum() == 2
    assert LdpcDecoder(code).decode(llrs).bits.sum() == 0
    llrs[light] = [-5, -5, -2, 1, 1, 1, 1, 1, 1]
    assert LdpcDecoder(code).decode(llrs).bits.sum() == 2


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("value", [0, np.nan])
def test_no_information_is_not_a_codeword(exact, value):
    code = LdpcCode.dvbs2("1/2", "short")
    assert not LdpcDecoder(code, 3, exact=exact).decode(np.full(code.n, value)).converged.any()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((1000, [[0]]), "nearest that fit: 720, 1080"),
        ((720, [[360]]), "0 to 359"),
        ((720, [[5, 5]]), "repeats"),
        ((720, [[]]), "0 addresses"),
        ((720, [[0], [1]]), "2 rows"),
        ((720, [list(range(63))]), "limit is 64"),
        ((360 * 800, [[0]]), "262144"),
        ((2**70, [[0]]), "too large"),
    ],
)
def test_bad_tables_are_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        LdpcCode(*arguments)
