"""Runs a flowgraph that grcc made until a condition holds: run_example.py FILE CONDITION [PNG].

The condition sees the flowgraph as `graph`. It may follow statements that run before the start,
each ended by "; ". Radios are replaced by the tests' stand-ins, but not under tools/check-drivers.
It fails if the window opens too small for what is in it.
"""

import contextlib
import os
import socket
import sys
import time
from pathlib import Path

import fake_radios
from air import packets_with_headers
from gnuradio import blocks, uhd  # noqa: F401  (the conditions use blocks)
from PyQt5 import QtWidgets


def bound_socket():
    bound = socket.socket(type=socket.SOCK_DGRAM)
    bound.bind(("127.0.0.1", 0))
    bound.setblocking(False)
    return bound


def video_comes_back(graph):
    """Plays the sender once, and then the player."""
    packets = packets_with_headers(70)
    if not played:
        played.append(b"")
        for seven in packets.reshape(10, -1):
            player.sendto(seven, ("127.0.0.1", graph.in_port))
    with contextlib.suppress(BlockingIOError):
        played.append(player.recv(2000))
    return b"".join(played) == packets.tobytes()


def waits_for_the_tick(graph):
    """Ticks Transmit once the radio has had many zeros, for which no data may have been used."""
    if not graph.on_air and graph.transmitter._block.nitems_written(0) > 500_000:
        assert graph.transmitter.frames() == 0
        graph.findChild(QtWidgets.QCheckBox).click()
    return graph.on_air


path, condition, *picture = sys.argv[1:]
text = Path(path).read_text()
if "APSKSHAPE_REAL_DRIVERS" not in os.environ:
    vars(uhd).update(fake_radios.null_usrps())
    text = text.replace("driver=hackrf", "driver=apskshape_test")
application, program = QtWidgets.QApplication([]), {"__name__": "example"}
exec(compile(text, path, "exec"), program)
parameters, played = {}, []
if "in_port" in text:
    with bound_socket() as free:
        player = bound_socket()
        parameters = {"in_port": free.getsockname()[1], "out_port": player.getsockname()[1]}
graph = program[Path(path).stem](**parameters)
program.get("snippets_main_after_init", id)(graph)
*statements, condition = condition.split("; ")
exec("\n".join(statements))
graph.start()
graph.show()
start = time.monotonic()
while not eval(condition) or (picture and time.monotonic() < start + 3):
    if time.monotonic() > start + 60:
        sys.exit(f"never true: {condition}")
    application.processEvents()
    time.sleep(0.01)
if picture:
    graph.grab().save(picture[0])
area, screen = graph.top_scroll, graph.screen().size()
hidden_px = max(
    area.horizontalScrollBar().maximum() * (graph.width() < 0.9 * screen.width()),
    area.verticalScrollBar().maximum() * (graph.height() < 0.9 * screen.height()),
)
graph.stop()
graph.wait()
if hidden_px:
    sys.exit(f"the window hides {hidden_px} pixels, though the screen has room")
print("held")
