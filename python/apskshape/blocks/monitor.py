"""The Link Monitor's window. It needs a QApplication, but no flowgraph."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PyQt5 import QtCore, QtWidgets

# isort: split
import pyqtgraph  # after PyQt5, or it might choose another Qt than GNU Radio's

from ..modem.air import Modes, mode_list, preset_mode
from ..modem.status import describe
from ..support.errors import InputError
from . import widgets
from .monitor_data import Density, History, Moment, Spectrum

_BLUE, _ORANGE, _RED, _GREY = "#1f77b4", "#ff7f0e", "#d62728", "#555555"


def _plot(title: str, bottom: str, left: str, height_px: int) -> Any:
    plot = pyqtgraph.PlotWidget(background="w", enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.setTitle(title or None, color="k")
    for side, text in (("bottom", bottom), ("left", left)):
        axis = plot.getAxis(side)
        axis.setTextPen("k")
        axis.enableAutoSIPrefix(False)
        axis.setLabel(text or None, color="k")
    plot.getAxis("left").setWidth(55)
    plot.setMinimumSize(260, height_px)
    ignored = QtWidgets.QSizePolicy.Policy.Ignored
    plot.setSizePolicy(ignored, ignored)
    return plot


def _show_between(plot: Any, low: float, high: float, step: float) -> None:
    """The scale moves in steps, so that it stands still while the level does."""
    plot.setYRange(np.floor(low / step) * step, np.ceil(high / step) * step, padding=0.03)


class MonitorWindow(QtWidgets.QWidget):
    """The spectrum, the constellation as a density, and Es/N0 and lost frames over time.

    Make it on Qt's thread. Any thread may then call the `add_` methods: they copy a bounded amount,
    and the window draws five times a second. With the rates, frequencies are in Hz. The points of
    the received mode are marked if it is a preset or one of `modes`. `spectrum` and `history` say
    whether those plots are wanted.
    """

    def __init__(
        self,
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        modes: Modes = (),
        *,
        spectrum: bool = True,
        history: bool = True,
    ) -> None:
        super().__init__()
        self.setWindowTitle("Link Monitor")
        self._spectrum, self._density, self._history = Spectrum(), Density(), History()
        self._modes = {mode.name: mode for mode in mode_list(modes)}
        self._marked: str | None = None
        self._size = QtCore.QSize(900 if spectrum else 460, 620 if history else 420)

        self.label = widgets.StatusLabel()
        self._build_spectrum()
        self._build_constellation()
        self._build_history()
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for part, wanted, place, stretch in (
            (self.label, history, (0, 0, 1, 2), 0),
            (self._spectrum_plot, spectrum, (1, 0, 1, 1), 0),
            (self._density_plot, True, (1, int(spectrum), 1, 2 - spectrum), 10),
            (self._level_plot, history, (2, 0, 1, 2), 5),
            (self._loss_plot, history, (3, 0, 1, 2), 3),
        ):
            if wanted:
                grid.addWidget(part, *place)
                grid.setRowStretch(place[0], stretch)
        self.set_rates(sample_rate, symbol_rate)
        self._mark(next(iter(self._modes), ""))
        widgets.refresh_often(self, self.refresh)

    def sizeHint(self) -> QtCore.QSize:
        return self._size

    def set_rates(self, sample_rate: float | None, symbol_rate: float | None) -> None:
        self._sample_rate, self._symbol_rate = sample_rate, symbol_rate

    def add_samples(self, samples: ArrayLike) -> None:
        """The receiver's input."""
        self._spectrum.add(samples)

    def add_symbols(self, symbols: ArrayLike) -> None:
        """Data symbols at unit gain."""
        self._density.add(symbols)

    def add_status(self, status: Mapping[str, Any]) -> None:
        """A receiver's status, as often as it comes."""
        self._history.add(status)

    def _build_spectrum(self) -> None:
        self._spectrum_plot = _plot("Spectrum", "Frequency", "Power (dB)", 240)
        self._spectrum_plot.showGrid(True, True, 0.15)
        self._spectrum_plot.setYRange(-80, 0)
        self._spectrum_curve = self._spectrum_plot.plot(pen=_BLUE)

    def _build_constellation(self) -> None:
        self._density_plot = _plot("Density of the received symbols", "In-phase", "Quadrature", 240)
        self._image, reach = pyqtgraph.ImageItem(self._density.read()), Density.REACH
        shades = ["w", "#c6dbef", "#4292c6", "#08306b"]
        self._image.setColorMap(pyqtgraph.ColorMap([0, 0.2, 0.6, 1], shades))
        self._image.setRect(-reach, -reach, 2 * reach, 2 * reach)
        self._points = pyqtgraph.ScatterPlotItem(symbol="o", size=4, pen=None, brush=_ORANGE)
        self._density_plot.addItem(self._image)
        self._density_plot.addItem(self._points)
        self._density_plot.setAspectLocked()
        self._density_plot.setRange(xRange=(-2.2, 2.2), yRange=(-2.2, 2.2), padding=0)

    def _build_history(self) -> None:
        self._level_plot = _plot("", "", "dB", 120)
        self._level_plot.showGrid(True, True, 0.15)
        legend = self._level_plot.addLegend(offset=(5, 1), colCount=4, labelTextColor="k")
        dashed = pyqtgraph.mkPen(_GREY, style=QtCore.Qt.PenStyle.DashLine)
        self._levels = {
            key: self._level_plot.plot(pen=pen, name=name, connect="finite")
            for key, name, pen in (
                ("snr_db", "Es/N0", _BLUE),
                ("mer_db", "MER", _ORANGE),
                ("needed_db", "The mode's threshold", dashed),
            )
        }
        self._levels["snr_db"].setZValue(1)
        self._loss_plot = _plot("", "Time (s)", "Lost", 100)
        self._losses = self._loss_plot.plot(pen=pyqtgraph.mkPen(_RED, width=3), connect="pairs")
        legend.addItem(self._losses, "Lost frames")

    def refresh(self) -> None:
        """Draws what has been added. Only Qt's thread may call it."""
        if (status := self._history.latest) is not None:
            self.label.setText("  |  ".join(describe(status, self._symbol_rate)))
        # A power under 1 keeps the rare outer points of a shaped mode in sight.
        shades = self._density.read() ** 0.75
        self._image.setImage(shades, levels=(0, max(1, shades.max())))
        if status and status["mode"] != self._marked:
            self._mark(status["mode"])
        self._draw_spectrum()
        self._draw_history(self._history.read())

    def _mark(self, name: str) -> None:
        if self._marked:
            self._density.clear()
        self._marked, points = name, np.zeros(0, complex)
        with contextlib.suppress(InputError):  # a mode that is not known here has no marks
            points = np.array((self._modes.get(name) or preset_mode(name)).constellation.points)
        self._points.setData(points.real, points.imag)

    def _draw_spectrum(self) -> None:
        rate = self._sample_rate or 0
        scale, unit = (1e6, "MHz") if rate >= 2e6 else (1e3, "kHz")
        width, unit = (rate / scale, unit) if 0 < rate < np.inf else (1, "sample rates")
        self._spectrum_plot.setLabel("bottom", f"Frequency ({unit})", color="k")
        self._spectrum_plot.setXRange(-width / 2, width / 2, padding=0)
        if (db := self._spectrum.read_db()) is not None:
            self._spectrum_curve.setData(np.linspace(-0.5, 0.5, len(db), False) * width, db)
            _show_between(self._spectrum_plot, max(db.min(), db.max() - 80) - 3, db.max() + 3, 10)

    def _draw_history(self, moments: list[Moment]) -> None:
        table = np.array(moments, float).reshape(-1, len(Moment._fields))
        columns = dict(zip(Moment._fields, table.T, strict=True))
        seconds, lost = columns["seconds"], columns["lost_frames"]
        for key, curve in self._levels.items():
            shown = len(seconds) if np.isfinite(columns[key]).any() else 0
            curve.setData(seconds[:shown], columns[key][:shown])
        levels = np.concatenate([columns[key] for key in self._levels])
        levels = levels[np.isfinite(levels)] if np.isfinite(levels).any() else np.array([1, 10])
        headroom = 1 + 0.25 * np.ptp(levels)  # for the legend
        _show_between(self._level_plot, levels.min() - 0.5, levels.max() + headroom, 2)

        heights = np.outer(lost[lost > 0], [0, 1]).ravel()
        self._losses.setData(np.repeat(seconds[lost > 0], 2), heights)
        most = int(lost.max(initial=1))
        self._loss_plot.setYRange(0, most, padding=0.2)
        self._loss_plot.getAxis("left").setTicks([[(0, "0"), (most, str(most))]])
        end = max(10, self._history.seconds())
        for plot in (self._level_plot, self._loss_plot):
            plot.setXRange(max(0, end - History.SPAN_S), end, padding=0.01)
