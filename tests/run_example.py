"""Runs a flowgraph that grcc made until a condition holds: run_example.py FILE CONDITION [PNG].

The condition sees the flowgraph as `graph`. Radios are replaced by the tests' stand-ins.
"""

import sys
import time
from pathlib import Path

import fake_radios
from gnuradio import uhd
from PyQt5 import QtWidgets

path, condition, *picture = sys.argv[1:]
vars(uhd).update(fake_radios.null_usrps())
text = Path(path).read_text().replace("driver=hackrf", "driver=apskshape_test")
application, program = QtWidgets.QApplication([]), {"__name__": "example"}
exec(compile(text, path, "exec"), program)
graph = program[Path(path).stem]()
graph.start()
graph.show()
graph.resize(900, 560)
start = time.monotonic()
while not eval(condition) or (picture and time.monotonic() < start + 3):
    if time.monotonic() > start + 60:
        sys.exit(f"never true: {condition}")
    application.processEvents()
    time.sleep(0.01)
if picture:
    graph.grab().save(picture[0])
graph.stop()
graph.wait()
print("held")
