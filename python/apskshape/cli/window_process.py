"""The process behind `rx --gui`. It shows what its parent pickles to stdin."""

import contextlib
import os
import pickle
import sys
import threading
from typing import Any, BinaryIO, NoReturn


def _follow(messages: BinaryIO, window: Any) -> NoReturn:
    actions = {
        "rates": lambda rates: window.set_rates(*rates),
        "samples": window.add_samples,
        "symbols": window.add_symbols,
        "status": window.add_status,
    }
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            kind, content = pickle.load(messages)
            actions[kind](content)
    os._exit(0)  # rx has gone


def main() -> None:
    try:
        from PyQt5 import QtWidgets

        from ..blocks.monitor import MonitorWindow
    except ImportError as error:
        sys.exit(
            f"{error}. It needs GNU Radio, PyQt5 and pyqtgraph: `sudo apt-get install gnuradio "
            "python3-pyqtgraph` or conda's gnuradio, and this module from CMake or as a package"
        )
    application = QtWidgets.QApplication(["gr-apskshape"])
    print("open", flush=True)
    os.dup2(2, 1)
    messages = open(0, "rb", closefd=False)  # noqa: SIM115
    window = MonitorWindow(modes=pickle.load(messages)[1])
    window.show()
    threading.Thread(target=_follow, args=(messages, window), daemon=True).start()
    os._exit(application.exec())


if __name__ == "__main__":
    main()
