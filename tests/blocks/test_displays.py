"""The Link Monitor, the displays and the Mode Chooser block."""

import math
import threading

import numpy as np
import pmt
import pytest
from air import random_bytes
from gnuradio import apskshape, blocks
from helpers import messages, noisy, preset, random_bits, source, wait_until

from apskshape.blocks.monitor_data import Density, History, Spectrum
from apskshape.modem import thresholds

QtWidgets = pytest.importorskip("PyQt5.QtWidgets")
pytest.importorskip("pyqtgraph")
from apskshape.blocks.monitor import MonitorWindow  # noqa: E402

SHORT = preset("shaped32-2_3-short")
STATUS = apskshape.StatusBoard().read() | {"locked": True, "mode": "shaped2-r1.0", "snr_db": 7.0}


def shows(application, condition):
    wait_until(lambda: application.processEvents() or condition())


def test_the_spectrum_has_a_tone_in_its_place_over_noise_at_its_power():
    spectrum = Spectrum()
    spectrum.add(np.zeros(100))
    assert spectrum.read_db() is None
    samples = noisy(np.exp(-2j * np.pi * np.arange(10**5) / 8), 0.01)
    samples[5000] = np.nan
    for piece in np.split(samples, 500):
        spectrum.add(piece)
    db = spectrum.read_db()
    assert np.argmax(db) / len(db) - 0.5 == -1 / 8
    assert np.median(db) == pytest.approx(-20, abs=0.3)


def test_the_density_is_a_histogram_that_forgets():
    density, symbols = Density(), noisy(np.full(50_000, 1 - 0.5j), 0.3)
    density.add([np.nan, np.inf, 0, 1e30j])
    density.add(symbols)
    edges = np.linspace(-Density.REACH, Density.REACH, Density.CELLS + 1)
    np.testing.assert_array_equal(
        first := density.read(), np.histogram2d(symbols.real, symbols.imag, edges)[0]
    )
    for _ in range(20):
        density.add(np.full(10**5, -1 + 1j))
        last = density.read()
    assert last[Density.CELLS // 2 :].sum() < 1e-3 * first.sum()


def test_the_history_keeps_every_loss_and_is_bounded():
    now = [0.0]
    history = History(lambda: now[0])
    for now[0], lost, locked in [(0.1, 1, True), (0.2, 3, True), (1.1, 3, False), (2.0, 7, True)]:
        history.add(STATUS | {"lost_frames": lost, "locked": locked})
    moments = history.read()
    assert [(m.seconds, m.lost_frames) for m in moments] == [(0, 3), (1, 0), (2, 4)]
    assert [math.isnan(m.snr_db) for m in moments] == [False, True, False]
    assert moments[0].needed_db == thresholds.thresholds_db()["shaped2-r1.0"]
    for now[0] in np.arange(3, 400, 0.1):
        history.add(STATUS)
    assert len(history.read()) <= History.SPAN_S / History.STEP_S


def test_the_window_takes_data_from_other_threads_and_names_stay_text(application, capfd):
    window, done = MonitorWindow(1e6, 5e5), threading.Event()
    name = "<img src=x>&amp;"

    def feed(add, value):
        while not done.wait(0.001):
            add(value)

    jobs = [
        (window.add_samples, np.zeros(3000)),
        (window.add_symbols, noisy(np.ones(3000), 0.1)),
        (window.add_status, STATUS | {"mode": name, "cfo_cycles_per_symbol": 0.01}),
    ]
    threads = [threading.Thread(target=feed, args=job) for job in jobs]
    window.refresh()  # with nothing in it
    for thread in threads:
        thread.start()
    try:
        shows(application, lambda: name in window.label.text() and window._image.image.any())
        assert not window.grab().isNull()
    finally:
        done.set()
    assert "offset +5,000 Hz" in window.label.text()
    assert window.label.textFormat() == 0
    assert "Traceback" not in capfd.readouterr().err


def test_the_blocks_follow_a_link_and_let_it_end(application, graph):
    sender, channel = apskshape.transmitter(SHORT), apskshape.air_channel(14)
    receiver, monitor = apskshape.receiver(symbols=True), apskshape.link_monitor()
    display, chooser = apskshape.status_display(), apskshape.mode_chooser(SHORT, thresholds_db=[9])
    graph.connect(source(random_bytes(10_000)), sender, channel, receiver, blocks.null_sink(1))
    graph.connect(channel, (monitor, 1))
    graph.connect((receiver, 1), monitor)
    for listener in (monitor, display, chooser):
        graph.msg_connect(receiver, "status", listener, "status")
    graph.run()
    for label in (monitor.widget.label, display.widget):
        shows(application, lambda label=label: f"locked to {SHORT}" in label.text())
    shows(application, lambda: len(monitor.widget._points.data) == 32)
    assert monitor.widget._spectrum_curve.yData is not None


def test_a_wrong_message_is_explained(application, graph):
    strobe, display = blocks.message_strobe(pmt.intern("hello"), 10), apskshape.status_display()
    graph.msg_connect(strobe, "strobe", display, "status")
    graph.start()
    shows(application, lambda: "receiver's status port" in display.widget.text())


def test_the_error_display_shows_whole_counts_and_rates(application, graph):
    sent = random_bits((4, SHORT.k))
    decoded = sent.copy()
    decoded[1, :1234] ^= 1
    display = apskshape.error_display(SHORT)
    graph.connect(source(sent), (display, 0))
    graph.connect(source(decoded), (display, 1))
    graph.run()

    def shown():
        display.widget.refresh()
        return [label.text() for label in display.widget.values.values()]

    assert shown() == ["4", "1", "0.25", "43,200", "1,234", "2.86e-02"]
    display.widget.button.click()
    assert shown() == ["0", "0", "-", "0", "0", "-"]


def test_the_chooser_sends_its_first_choice_and_each_change(graph, capfd):
    names = ["shaped2-r1.0", SHORT.name]
    graph.chooser = chooser = apskshape.mode_chooser(map(preset, names), thresholds_db=[0, 9])
    graph.msg_connect(chooser, "mode", store := blocks.message_debug(), "store")
    graph.start()
    levels_db = [20, 20, 20, -9, -9]
    statuses = [STATUS | {"snr_db": db, "good_frames": i} for i, db in enumerate(levels_db)]
    for message in ["hello", 3, {"locked": True}, *statuses]:
        chooser.to_basic_block()._post(pmt.intern("status"), pmt.to_pmt(message))
    wait_until(lambda: store.num_messages() == 3)
    assert list(map(pmt.to_python, messages(store))) == [*names, names[0]]
    assert "".join(capfd.readouterr()).count("no status") == 1
