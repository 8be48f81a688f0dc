"""rx --gui"""

import os
import time

import pytest
from air import random_bytes
from helpers import command, preset, wait_until

from apskshape import cli, modem
from apskshape.cli.window import Window

pytest.importorskip("PyQt5")
pytest.importorskip("pyqtgraph")

DATA = random_bytes(5000).tobytes()
RX = ["rx", "--in", "a.cf32", "--out", "got", "--gui"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    modem.modulate(DATA, preset("shaped32-2_3-short")).tofile("a.cf32")
    return tmp_path


def test_the_window_gets_the_samples_the_symbols_and_the_status(folder, monkeypatch):
    kinds, send = set(), Window._send
    monkeypatch.setattr(Window, "_send", lambda *a: (kinds.add(a[1]), send(*a)))
    start = time.monotonic()
    assert cli.main([*RX, "--rate", "100k"]) == 0
    assert time.monotonic() - start > 0.3  # it plays at the recording's speed
    assert (folder / "got").read_bytes() == DATA
    assert kinds == {"modes", "rates", "samples", "symbols", "status"}


def test_a_closed_window_ends_the_reception():
    window, status = Window([preset("shaped32-2_3-short")]), modem.Receiver().status()
    window.add_status(status)
    assert not window.is_done
    window._process.terminate()
    wait_until(lambda: window.add_status(status) or window.is_done)
    window.close()


def test_without_a_display_it_says_what_to_do(folder, monkeypatch, capsys):
    monkeypatch.delenv("QT_QPA_PLATFORM")
    assert cli.main(RX) == 1
    assert "ssh -X" in capsys.readouterr().err
    monkeypatch.setenv("QT_QPA_PLATFORM", "none-such")
    assert cli.main(RX) == 1
    assert "Qt cannot open a window" in capsys.readouterr().err
    assert not (folder / "got").exists()


def test_without_qt_it_says_what_to_install(folder, monkeypatch):
    (folder / "PyQt5.py").write_text("raise ImportError(\"No module named 'PyQt5'\")")
    monkeypatch.setenv("PYTHONPATH", f"{folder}{os.pathsep}{os.environ.get('PYTHONPATH', '')}")
    assert "apt-get install gnuradio python3-pyqtgraph" in command(*RX, status=1).stderr
