import gc
import os

import numpy as np
import pmt
import pytest
from air import dtv_signal, modulate, random_bytes, receive, transport_packets
from gnuradio import analog, apskshape, blocks, filter, gr
from gnuradio import pdu as pdu_blocks
from gnuradio.apskshape import cheap_channel, transmitter
from helpers import PRESET_SAMPLE, Sink, messages, noisy, preset, source, through, wait_until
from hypothesis import given
from hypothesis import strategies as st

from apskshape.modem import air

MODE, SHORT = preset("shaped32-2_3"), preset("shaped32-2_3-short")


def frames_of(mode, count, seed=0):
    return random_bytes(count * air.air_mode(mode).payload_bytes, seed)


@pytest.mark.parametrize(("cfo", "ppm"), [(0.1, 50), (-0.1, -50)])
@pytest.mark.parametrize("zeros", [False, True])
def test_the_cheap_channel_at_10_05_db(cfo, ppm, zeros):
    data = frames_of(MODE, 40) * (not zeros)
    # The resampler drops a varying tail. Without padding, that would move the last estimates.
    out, status = receive(data, transmitter(MODE, padding=400), cheap_channel(10.05, 2, cfo, ppm))
    np.testing.assert_array_equal(out, data)
    assert (status["locked"], status["mode"], status["lost_frames"]) == (True, MODE.name, 0)
    assert status["snr_db"] == pytest.approx(10.05, abs=0.8)
    assert status["cfo_cycles_per_symbol"] == pytest.approx(cfo, abs=2e-5)
    assert status["clock_ppm"] == pytest.approx(ppm, abs=5)


@pytest.mark.parametrize(("name", "esn0_db"), [("shaped-r2.0", 5.8), ("shaped-r2.5", 7.6)])
def test_the_lowest_modes_never_slip_to_a_pilot_alias(name, esn0_db):
    _, status = receive(
        frames_of(preset(name), 300), transmitter(preset(name)), cheap_channel(esn0_db)
    )
    assert (status["good_frames"], status["lost_frames"]) == (300, 0)


def test_zeros_and_random_data_have_the_same_power():
    for data in (frames_of(MODE, 10), 0 * frames_of(MODE, 10)):
        assert np.sqrt(np.mean(np.abs(modulate(data, MODE)) ** 2)) == pytest.approx(0.25, rel=0.01)


def test_another_rolloff_decodes_unannounced():
    packets = transport_packets(200)
    out, status = receive(packets, *dtv_signal("dvbs2-32apsk-3_4", 0.35), cheap_channel(13.03))
    assert (status["good_frames"], status["lost_frames"]) == (6, 0)
    np.testing.assert_array_equal(out, packets[: len(out)])


@given(
    sps=st.one_of(st.floats(2, 5), st.sampled_from([2, 12.5, 40])),
    cfo=st.floats(-0.15, 0.15),
    ppm=st.floats(-150, 150),
    delay=st.floats(0, 5000),
    phase=st.floats(0, 7),
    gain_db=st.floats(-60, 60),
    inverted=st.booleans(),
)
def test_any_rate_offset_delay_level_and_inversion(sps, cfo, ppm, delay, phase, gain_db, inverted):
    data = frames_of(SHORT, 3)
    channel = cheap_channel(11.5, sps, cfo, ppm, delay=delay, phase=phase)
    chain = [
        channel,
        blocks.multiply_const_cc(10 ** (gain_db / 20)),
        *[blocks.conjugate_cc()] * inverted,
    ]
    out, status = receive(data, transmitter(SHORT, sps), *chain, sps=sps)
    np.testing.assert_array_equal(out, data)
    assert status["inverted"] == inverted
    assert status["cfo_cycles_per_symbol"] == pytest.approx(-cfo if inverted else cfo, abs=1e-4)


def test_every_instruction_set_makes_and_receives_the_same_signal(every_target):
    data = frames_of(SHORT, 3)
    np.testing.assert_array_equal(
        receive(data, transmitter(SHORT, 2.3), cheap_channel(11, 2.3), sps=2.3)[0], data
    )


def test_the_pulses_are_gnu_radios_root_raised_cosine():
    ours = through(np.array([1], complex), apskshape.pulse_shaper(4, 0.35, 0.5)).data.real
    theirs = np.array(filter.firdes.root_raised_cosine(2, 4, 1, 0.35, 81))
    np.testing.assert_allclose(ours[ours.argmax() - 40 :][:81], theirs, atol=2e-3)


def test_a_recording_may_start_and_end_on_its_outermost_symbols():
    data = frames_of(SHORT, 4)
    sent = modulate(data, SHORT)[24:-25]
    np.testing.assert_array_equal(receive(noisy(sent, 0.01))[0], data)


def test_the_mode_changes_from_frame_to_frame():
    own = apskshape.Mode(16, 2.6, apskshape.LdpcCode.dvbs2("1/2", "short"), 1, (5, 3), seed=5)
    modes = [*map(preset, PRESET_SAMPLE), own]
    data = random_bytes(sum(air.air_mode(mode).payload_bytes for mode in modes))
    sent = modulate(data, modes)
    sent = through(sent, cheap_channel(23, amplitude=float(sent.std()))).data
    out, status = receive(sent, modes=[own])
    np.testing.assert_array_equal(out, data)
    assert status["good_frames"] == len(modes)
    out, status = receive(sent)
    assert (status["good_frames"], status["foreign_frames"]) == (len(modes) - 1, 1)


UPSETS = {
    "one sample dropped": lambda x, at: np.delete(x, at),
    "many samples dropped": lambda x, at: np.delete(x, np.s_[at : at + 4001]),
    "samples inserted": lambda x, at: np.insert(x, at, np.zeros(777)),
    "gain up": lambda x, at: np.r_[x[:at], 10 * x[at:]],
    "gain down": lambda x, at: np.r_[x[:at], x[at:] / 10],
    "carrier jump": lambda x, at: np.r_[x[:at], x[at:] * np.exp(-0.5j * np.arange(len(x) - at))],
    "carrier jump by a pilot alias": lambda x, at: np.r_[
        x[:at], x[at:] * np.exp(1j * np.pi / 1476 * np.arange(len(x) - at))
    ],
    "not numbers": lambda x, at: np.r_[x[:at], [np.nan, np.inf, 1e38] * 20, x[at + 60 :]],
}


@pytest.mark.parametrize("upset", UPSETS)
@pytest.mark.parametrize("frames_in", [2.5, 2.93, 3.002])
def test_an_upset_costs_at_most_two_frames_and_no_wrong_byte(upset, frames_in):
    data, framed = frames_of(MODE, 7), air.air_mode(MODE)
    # The DC is the receiver's own, so a carrier jump does not move it.
    sent = modulate(
        data, MODE, cheap_channel(10.05, delay=0, dc_db=-14 if "carrier" not in upset else -99)
    )
    segments = []
    upset_signal = UPSETS[upset](sent, int(2 * framed.frame_symbols * frames_in))
    _, status = receive(upset_signal, on_segment=segments.append)
    assert status["lost_frames"] == 7 - len(segments) <= 2
    for segment in segments:
        assert segment.data == data[segment.offset :][: framed.payload_bytes].tobytes()


def test_frames_that_fail_are_counted_and_never_delivered():
    out, status = receive(frames_of(MODE, 5), transmitter(MODE), cheap_channel(8.5))
    assert (len(out), status["failed_frames"], status["good_frames"]) == (0, 5, 0)


@pytest.mark.parametrize("kind", ["noise", "zeros", "tone"])
def test_no_signal_delivers_nothing(kind):
    graph, modem = gr.top_block(), apskshape.receiver()
    origin = {
        "noise": analog.noise_source_c(analog.GR_GAUSSIAN, 1, 7),
        "zeros": blocks.null_source(8),
        "tone": analog.sig_source_c(1, analog.GR_COS_WAVE, 0.125, 1),
    }[kind]
    graph.connect(origin, blocks.head(8, 10_000_000), modem)
    sink = Sink(graph, modem)
    graph.run()
    assert len(sink.data) == 0
    assert np.isnan(modem.status()["snr_db"])


def test_lock_is_reported_as_it_comes_and_goes():
    graph, modem, store = gr.top_block(), apskshape.receiver(symbols=True), blocks.message_debug()
    graph.connect(
        source(noisy(np.r_[modulate(frames_of(SHORT, 2), SHORT), np.zeros(300_000)], 1e-3)), modem
    )
    graph.msg_connect(modem, "status", store, "store")
    _, symbols = Sink(graph, modem), Sink(graph, modem, 1)
    graph.run()
    reports = list(map(pmt.to_python, messages(store)))
    assert {report["locked"] for report in reports} == {True, False}
    assert max(report["good_frames"] for report in reports) == 2
    assert reports[0].keys() == modem.status().keys()
    assert not modem.status()["locked"]
    assert symbols.tags("packet_len") == [(0, SHORT.symbols), (SHORT.symbols, SHORT.symbols)]


def test_a_status_sink_runs_until_the_last_frame_is_decoded():
    graph, modem, store = gr.top_block(), apskshape.pdu_receiver(), blocks.message_debug()
    # These frames take all their iterations, so the synchroniser ends long before the decoder.
    graph.connect(source(modulate(frames_of(MODE, 8), MODE, cheap_channel(8))), modem)
    graph.msg_connect(modem, "status", store, "store")
    graph.run()
    assert store.num_messages() >= 8
    assert pmt.to_python(messages(store)[-1])["failed_frames"] == 8


def test_a_finished_flowgraph_frees_its_receivers_and_their_threads():
    def threads():
        gc.collect()
        return len(os.listdir("/proc/self/task"))

    before = threads()
    for _ in range(3):
        through(np.zeros(9, complex), apskshape.receiver(threads=8))
        through(np.zeros(9, complex), apskshape.bicm_id_decoder(SHORT, threads=8))
    assert threads() < before + 8


def test_a_live_receiver_that_falls_behind_hurries_then_drops_and_says_so():
    sent = modulate(frames_of(SHORT, 400), SHORT, cheap_channel(8.5))
    graph, modem = gr.top_block(), apskshape.receiver(live=True, max_iterations=10_000)
    graph.connect(source(sent), modem, blocks.null_sink(1))
    graph.start()
    wait_until(lambda: modem.status()["dropped_frames"] and modem.status()["hurried_frames"])
    modem.set_max_iterations(1)
    graph.wait()
    assert modem.status()["lost_frames"] == 400


@pytest.mark.parametrize("fill", [False, True])
def test_a_lone_pdu_arrives_without_waiting_for_more(fill):
    graph, store = gr.top_block(), blocks.message_debug()
    sender, modem = apskshape.pdu_transmitter(SHORT, fill=fill), apskshape.pdu_receiver()
    relay = pdu_blocks.pdu_remove(pmt.intern("nothing"))
    graph.connect(sender, cheap_channel(12, delay=100), modem)
    graph.msg_connect(relay, "pdus", sender, "pdus")
    graph.msg_connect(modem, "pdus", store, "store")
    graph.start()
    try:
        for count, size in enumerate([1, 5000, 300], 1):
            pdu = random_bytes(size).tolist()
            relay._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(size, pdu)))
            wait_until(lambda count=count: store.num_messages() == count)
            assert list(pmt.u8vector_elements(pmt.cdr(store.get_message(count - 1)))) == pdu
    finally:
        graph.stop()
        graph.wait()


@pytest.mark.parametrize("name", ["shaped32-2_3", "dvbs2-16apsk-2_3"])
def test_the_worst_sequence_does_not_clip_at_the_largest_amplitude(name):
    mode = preset(name)
    amplitude = apskshape.largest_amplitude(mode)
    pulse = through(np.array([1], complex), apskshape.pulse_shaper(8, amplitude=0.5)).data.real
    peak = np.abs(mode.constellation.points).max()
    worst = np.concatenate([peak * np.sign(pulse[phase::8][::-1]) for phase in range(8)]).astype(
        complex
    )
    assert (
        0.97 < np.abs(through(worst, apskshape.pulse_shaper(8, amplitude=amplitude)).data).max() < 1
    )
    with pytest.raises(ValueError, match="could clip"):
        transmitter(mode, amplitude=1.01 * amplitude)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: transmitter(MODE, 1.1), "1.2 to 256"),
        (lambda: transmitter(MODE, 1.3, 0.35), "would alias"),
        (lambda: apskshape.receiver(tune=1.5), "offset from the centre"),
        (lambda: transmitter([]), "at least one"),
        (lambda: transmitter(MODE, payload="text"), "'bytes'"),
        (lambda: apskshape.receiver(float("nan")), "2 to 256"),
        (lambda: apskshape.receiver(2, 0), "0.05 to 0.5"),
        (lambda: apskshape.receiver(modes="shaped32-2_3"), "give a Mode"),
    ],
)
def test_bad_parameters_are_refused(make, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        make()
