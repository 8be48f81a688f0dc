"""What the Qt displays share. Only graphical flowgraphs import this."""

from collections.abc import Callable

from PyQt5 import QtCore, QtWidgets

_REFRESH_MS = 200
_STATUS_WIDTH_PX = 720


class StatusLabel(QtWidgets.QLabel):
    """It has room for two lines from the start, as the window is sized before any status comes."""

    def __init__(self) -> None:
        super().__init__("searching")
        self.setTextFormat(QtCore.Qt.TextFormat.PlainText)  # a mode's name may look like HTML
        self.setWordWrap(True)
        self.setMinimumSize(_STATUS_WIDTH_PX // 2, 2 * self.fontMetrics().lineSpacing() + 4)

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(_STATUS_WIDTH_PX, self.minimumHeight())

    def hasHeightForWidth(self) -> bool:
        return False  # or else a scroll area would never let the plots beside it shrink


class Table(QtWidgets.QGroupBox):
    """Names with their latest values beside them, over a button."""

    def __init__(
        self,
        title: str,
        rows: Callable[[], dict[str, str]],
        button: str,
        on_click: Callable[[], None],
    ) -> None:
        super().__init__(title.replace("&", "&&"))
        self._rows, self.values = rows, {name: QtWidgets.QLabel() for name in rows()}
        form = QtWidgets.QFormLayout(self)
        for name, value in self.values.items():
            value.setAlignment(QtCore.Qt.AlignmentFlag.AlignRight)
            value.setMinimumWidth(value.fontMetrics().horizontalAdvance("0,000,000,000"))
            form.addRow(name, value)
        self.button = QtWidgets.QPushButton(button)
        self.button.clicked.connect(on_click)
        form.addRow(self.button)
        self.setMaximumWidth(self.sizeHint().width() + 20)
        refresh_often(self, self.refresh)

    def refresh(self) -> None:
        for name, text in self._rows().items():
            self.values[name].setText(text)


def refresh_often(widget: QtWidgets.QWidget, refresh: Callable[[], None]) -> None:
    timer = QtCore.QTimer(widget)
    timer.timeout.connect(refresh)
    timer.start(_REFRESH_MS)


def fit_window_when_shown(widget: QtWidgets.QWidget) -> None:
    """Makes the window around the widget open large enough for all that is in it.

    GRC puts a flowgraph's widgets into a scroll area, which asks for 36 by 24 lines at most. A
    window that has been given a size, such as its saved one, keeps it.
    """
    widget.installEventFilter(_Fitter(widget))


class _Fitter(QtCore.QObject):
    def eventFilter(self, widget: QtCore.QObject, event: QtCore.QEvent) -> bool:
        if event.type() == QtCore.QEvent.Type.Show and isinstance(widget, QtWidgets.QWidget):
            widget.removeEventFilter(self)
            _fit(widget.window())
        return False


def _fit(window: QtWidgets.QWidget) -> None:
    area = window.findChild(QtWidgets.QScrollArea)
    sized = QtCore.Qt.WidgetAttribute.WA_Resized
    if (
        not isinstance(area, QtWidgets.QScrollArea)
        or area.widget() is None
        or window.testAttribute(sized)
    ):
        return
    wanted = area.widget().sizeHint().grownBy(window.layout().contentsMargins())
    whole = window.screen().availableGeometry()
    screen = QtCore.QSize(round(0.95 * whole.width()), round(0.95 * whole.height()))
    window.resize(wanted.expandedTo(window.size()).boundedTo(screen))
