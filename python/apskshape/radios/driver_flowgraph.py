"""The flowgraph that joins a radio to a pipe. It runs in the driver's own process."""

import contextlib
import fcntl
import gc
import signal
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

from ..support.errors import InputError

OpenBlock = Callable[[], tuple[Any, float]]

# The first word of each message to the parent. The parent sends only START, and closes to stop.
OPENED, REFUSED, BROKEN, RUNNING, ENDED = "opened", "refused", "broken", "running", "ended"
START = "start"

SAMPLE_BYTES = 8
# A USRP may load its FPGA first.
OPENING_SECONDS = 90
# The parent gives up sooner. The alarm is for a stuck driver whose parent has been killed.
_ALARM_MARGIN_SECONDS = 5

# The pipe and GNU Radio's buffer each hold this much of a transmission.
_TRANSMIT_QUEUE_SECONDS = 0.025
_RECEIVE_QUEUE_SECONDS = 1.0
# GNU Radio's buffers may lie in /dev/shm, which has 64 MB in a container.
_MOST_QUEUED_SAMPLES = 1 << 22
# Linux's limit for a user.
_LARGEST_PIPE_BYTES = 1 << 20


def serve(open_block: OpenBlock, transmit: bool, samples_fd: int, parent: Connection) -> None:
    """Opens the radio, streams from START until the parent closes, and shuts the radio down."""
    signal.alarm(OPENING_SECONDS + _ALARM_MARGIN_SECONDS)
    try:
        _stream(open_block, transmit, samples_fd, parent)
    except InputError as error:
        _tell(parent, REFUSED, str(error))
    except Exception:
        _tell(parent, BROKEN, traceback.format_exc())
    gc.collect()  # a driver powers the radio down in its destructor


def _tell(parent: Connection, *message: object) -> None:
    with contextlib.suppress(ConnectionError):
        parent.send(message)


def _stream(open_block: OpenBlock, transmit: bool, samples_fd: int, parent: Connection) -> None:
    radio, sample_rate = open_block()
    graph = _join(radio, sample_rate, transmit, samples_fd)
    signal.alarm(0)
    _tell(parent, OPENED, sample_rate)
    started = threading.Event()

    def run() -> None:
        try:
            graph.start()  # never returns if the driver throws
            started.set()
            _tell(parent, RUNNING, None)
            graph.wait()
            _tell(parent, ENDED, None)
        except Exception:
            _tell(parent, BROKEN, traceback.format_exc())

    runner = threading.Thread(target=run)
    with contextlib.suppress(EOFError, ConnectionError):
        parent.recv()
        runner.start()
        parent.recv()
    signal.alarm(_ALARM_MARGIN_SECONDS)
    if runner.is_alive():
        started.wait()
        graph.stop()
        runner.join()


def _join(radio: Any, sample_rate: float, transmit: bool, samples_fd: int) -> Any:
    from gnuradio import blocks, gr

    seconds = _TRANSMIT_QUEUE_SECONDS if transmit else _RECEIVE_QUEUE_SECONDS
    queue_samples = min(max(int(seconds * sample_rate), 8192), _MOST_QUEUED_SAMPLES)
    with contextlib.suppress(OSError):  # a smaller pipe only costs more calls
        pipe_bytes = min(queue_samples * SAMPLE_BYTES, _LARGEST_PIPE_BYTES)
        fcntl.fcntl(samples_fd, fcntl.F_SETPIPE_SZ, pipe_bytes)
    if transmit:
        source, sink = blocks.file_descriptor_source(SAMPLE_BYTES, samples_fd), radio
    else:
        source, sink = radio, blocks.file_descriptor_sink(SAMPLE_BYTES, samples_fd)
    source.set_min_output_buffer(queue_samples)
    graph = gr.top_block()
    graph.connect(source, sink)
    return graph
