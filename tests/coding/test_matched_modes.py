"""Modes with a matcher, and the ladder that is made of them."""

import json
import pickle

import numpy as np
import pytest
import reference
from helpers import ROOT, noisy, preset, random_bits, transmit
from hypothesis import given
from hypothesis import strategies as st

from apskshape import Codec, Constellation, LdpcCode, Mode, _native
from apskshape.coding import ladder
from apskshape.coding.constellation import qam_points, ring_points
from apskshape.modem import thresholds

SHORT = preset("shaped3-r3.00-short")
CODE = LdpcCode.dvbs2("8/9", "short")
OWN = {
    "16-QAM": Mode.matched(16, LdpcCode.dvbs2("2/3", "short"), 2),
    "256-QAM, planes that split groups": Mode.matched(256, CODE, 5.5),
    "rings": Mode.matched(ring_points((2.2, 3.4, 4.9), 16), CODE, 4.1),
}


def sent_codeword(mode, bits):
    """The LDPC codeword that a frame's symbols show."""
    points, x = mode.constellation, Codec(mode).encode(bits)[0]
    labels = np.abs(x[:, None] - points.points).argmin(axis=1)
    codeword = np.empty(mode.n, np.uint8)
    codeword[mode.outer_indices] = reference.bits_of(labels, points.bits_per_symbol).ravel()
    return codeword, labels


@pytest.mark.parametrize("mode", [SHORT, *OWN.values()], ids=["preset", *OWN])
def test_a_frame_is_as_the_page_specifies_and_decodes(mode):
    bits, matcher, k = random_bits(mode.k), mode.matcher, mode.ldpc.k
    codeword, labels = sent_codeword(mode, bits)
    label_bits = reference.bits_of(labels, mode.constellation.bits_per_symbol)
    g = len(matcher.positions)
    np.testing.assert_array_equal(
        label_bits[:, matcher.positions],
        reference.bits_of(matcher.match(bits[: matcher.bits])[0], g),
    )
    whitened = bits ^ reference.whitening()[: mode.k]
    np.testing.assert_array_equal(codeword[g * mode.symbols : k - 168], whitened[matcher.bits :])
    assert reference.is_bch_codeword(codeword[:k], 14)
    assert not any(codeword[check].sum() % 2 for check in reference.checks_of(mode.ldpc))

    # The capacity of these rings is itself 2.8 dB from Shannon's.
    esn0_db = 10 * np.log10(2**mode.rate - 1) + (4.5 if mode is OWN["rings"] else 2.5)
    sent, y, n0 = transmit(mode, 2, esn0_db - 10 * np.log10(mode.rate))
    for options, noise in [({}, None), ({"exact": True}, n0), ({}, np.full(mode.symbols, n0))]:
        decoded = Codec(mode, **options).decode(y, noise)
        np.testing.assert_array_equal(decoded.bits, sent)
        assert decoded.converged.all()
        np.testing.assert_allclose(decoded.snr_db, esn0_db, atol=0.7)


def test_a_long_frames_outer_code_is_over_the_largest_field():
    mode = preset("shaped3-r3.00")
    codeword, _ = sent_codeword(mode, random_bits(mode.k))
    assert reference.is_bch_codeword(codeword[: mode.ldpc.k], 18)
    code, rng = _native.BchCode(mode.ldpc.k // 8, 12), np.random.default_rng(0)
    message = np.packbits(codeword[: mode.ldpc.k - 216]).tobytes()
    for errors in (1, 2, 12, 13, 400):
        wrong = codeword[: mode.ldpc.k].copy()
        wrong[rng.choice(len(wrong), errors, replace=False)] ^= 1
        assert code.decode(np.packbits(wrong).tobytes()) == (message if errors <= 12 else None)


@pytest.mark.parametrize(
    "name", ["shaped3-r2.00-short", "shaped3-r3.00-short", "shaped3-r6.00-short"]
)
@pytest.mark.parametrize("turned", [False, True])
def test_the_demapper_is_map_with_the_matchers_odds(every_target, name, turned):
    mode = preset(name)
    points = mode.constellation.moved(mode.constellation.points * np.exp(0.2j * turned))
    assert points._has_axes != turned
    n0, rng = 1 / 2**mode.rate, np.random.default_rng(1)
    y = noisy(rng.choice(points.points, 77, p=points.probabilities), n0)
    priors = rng.normal(0, 2, (len(y), points.bits_per_symbol))
    scores = np.log(points.probabilities) - np.abs(y[:, None] - points.points) ** 2 / n0
    labels = reference.bits_of(range(points.order), points.bits_per_symbol)
    expected = reference.extrinsic(labels, scores, priors).clip(-9, 9)
    np.testing.assert_allclose(points.demap(y, n0, priors).clip(-9, 9), expected, atol=0.1)
    rough = points.demap(y, n0, priors, exact=False)
    np.testing.assert_allclose(rough.clip(-9, 9), expected, atol=0.4)


@given(st.integers(1, 60), st.integers(0, 1000))
def test_wrong_amplitudes_are_corrected_or_reported_even_in_a_valid_codeword(errors, seed):
    bits, rng = random_bits(SHORT.k, seed), np.random.default_rng(seed)
    information = sent_codeword(SHORT, bits)[0][: SHORT.ldpc.k]
    information[rng.choice(4 * SHORT.symbols, errors, replace=False)] ^= 1
    y = SHORT.constellation.map(SHORT.ldpc.encode(information)[0][SHORT.outer_indices])
    decoded = Codec(SHORT).decode(y, 0.01)
    assert decoded.converged[0] == (errors <= 12) == (decoded.bits[0] == bits).all()


def test_silence_gives_zeros_and_constant_data_has_unit_energy():
    silent = Codec(SHORT).decode(np.zeros(SHORT.symbols))
    assert not silent.converged[0]
    assert not silent.bits.any()
    x = Codec(SHORT).encode(np.repeat([[0], [1]], SHORT.k, axis=1))
    np.testing.assert_allclose(np.mean(np.abs(x) ** 2, axis=1), 1, atol=0.02)
    assert np.abs(x.mean(axis=1)).max() < 0.06


@pytest.mark.parametrize("mode", [SHORT, OWN["rings"], preset("shaped3-r0.53")], ids=str)
def test_files_are_version_3_and_keep_the_mode(mode, tmp_path):
    mode.save(path := tmp_path / "mode.json")
    assert json.loads(path.read_text())["version"] == 3
    assert Mode.load(path) == mode == pickle.loads(pickle.dumps(mode))
    copy = pickle.loads(pickle.dumps(mode.constellation))
    np.testing.assert_allclose(copy.points, mode.constellation.points, rtol=1e-6)


def test_parts_that_do_not_fit_are_named():
    document = SHORT.to_dict()
    swapped = document["outer"] | {"order": document["outer"]["order"][::-1]}
    for make, words in [
        (lambda: Mode.matched(64, LdpcCode.dvbs2("1/2", "short"), 2), "code of higher rate"),
        (lambda: Mode.matched(64, CODE, 6), "a matcher gives 1.4. to 5.2"),
        (lambda: Mode.matched(32, CODE, 3), "square QAM has"),
        (lambda: Mode.matched(4, CODE, 1), "label bits that set a point's energy"),
        (lambda: Mode.matched(16, "2/3", 2), "give a code"),
        (lambda: SHORT.replace(matcher=OWN["16-QAM"].matcher), "amplitudes, and the code"),
        (lambda: SHORT.replace(matcher=(4, 2)), "give a Matcher"),
        (lambda: Mode(32, (2.64, 4.64), CODE, matcher=SHORT.matcher), "use Mode.matched"),
        (lambda: Mode.from_dict(document | {"outer": swapped}), "on a position of the matcher"),
        (lambda: Mode.from_dict(document | {"version": 2}), 'needs "version": 3'),
        (lambda: preset("shaped-r3.0").at_rate(2), "its rate is fixed"),
        (lambda: preset("shaped3-r1.00-short").at_rate(1.2), "gives 0.25 to 1.00"),
        (lambda: SHORT.at_rate(float("nan")), "a matcher gives"),
        (lambda: Constellation(4, (), points=qam_points(4), probabilities=[1, 1, 0, 0]), "above 0"),
    ]:
        with pytest.raises(ValueError, match=words):
            make()


def test_the_rungs_are_close_and_the_data_is_small():
    names, needed_db = thresholds.ladder("shaped3"), thresholds.thresholds_db()
    rates = list(map(ladder.rate_in_name, names))
    assert rates == sorted(rates)
    assert {0.5, 1, 2, 3, 4, 5, 6, 6.3} <= set(rates)
    assert np.diff([needed_db[name] for name in names]).max() <= 0.4 + 1e-9
    shorts = thresholds.ladder("shaped3-short")
    assert [(round(preset(n).rate, 2), preset(n).n <= 16200) for n in shorts] == [
        (r, True) for r in range(1, 7)
    ]
    stored = (ROOT / "python" / "apskshape" / "data").rglob("*.*")
    assert sum(path.stat().st_size for path in stored) < 2e6


@given(st.sampled_from(sorted(ladder.rungs())))
def test_a_rung_is_its_mother_at_the_rate_in_its_name(name):
    rung, rate = preset(name), ladder.rate_in_name(name)
    assert f"{rung.rate:.2f}" in name
    assert preset(ladder.rungs()[name]["mother"]).at_rate(rate) == rung
    assert ladder.nearest(rate + 0.01, name.endswith("short")) == name


def test_a_rate_or_an_esn0_gives_a_rung():
    needed_db = thresholds.thresholds_db()["shaped3-r3.00"]
    assert Mode.for_rate(3.04).name == Mode.named("3").name == "shaped3-r3.00"
    assert Mode.for_esn0(needed_db + 0.5).name == "shaped3-r3.00"
    assert Mode.for_esn0(needed_db + 0.49).name == "shaped3-r2.90"
    assert Mode.named(f"{needed_db + 0.6:.1f} dB").name == "shaped3-r3.00"
    assert Mode.named("3-short").name == Mode.for_esn0(11, short=True).name == SHORT.name
    for text, words in [("9", "0.5 to 6.5"), ("-9dB", "no rung works"), ("3x", "no preset")]:
        with pytest.raises(ValueError, match=words):
            Mode.named(text)
