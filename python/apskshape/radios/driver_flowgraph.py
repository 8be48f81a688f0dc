"""The driver's own process: for each direction, a flowgraph that joins the radio to a pipe."""

import contextlib
import fcntl
import gc
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from ..support.errors import InputError
from ..support.signals import STOPS
from . import driver_messages as messages
from . import gains
from .controls import Controls
from .driver_messages import OPENING_SECONDS, SAMPLE_BYTES
from .limits import DRIVER_ERRORS

# The parent gives up sooner. The alarm is for a stuck driver whose parent has been killed.
_ALARM_MARGIN_SECONDS = 5

# The pipe and GNU Radio's buffer each hold this much of a transmission.
_TRANSMIT_QUEUE_SECONDS = 0.025
_RECEIVE_QUEUE_SECONDS = 1.0
# GNU Radio's buffers may lie in /dev/shm, which has 64 MB in a container.
_MOST_QUEUED_SAMPLES = 1 << 22
# Linux's limit for a user.
_LARGEST_PIPE_BYTES = 1 << 20


class _Parent:
    def __init__(self, fd: int) -> None:
        self._connection, self._lock = Connection(fd), threading.Lock()

    def messages(self) -> Iterator[Any]:
        """Until it closes. The alarm runs whenever this process is not waiting for one."""
        with contextlib.suppress(EOFError, ConnectionError):
            while True:
                signal.alarm(0)
                message = self._connection.recv()
                signal.alarm(OPENING_SECONDS + _ALARM_MARGIN_SECONDS)
                yield message

    def tell(self, kind: str, transmit: bool | None, content: object = None) -> None:
        with self._lock, contextlib.suppress(ConnectionError):
            self._connection.send((kind, transmit, content))

    @contextlib.contextmanager
    def hearing_of_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.tell(messages.REFUSED, None, str(error))
        except DRIVER_ERRORS as error:
            self.tell(messages.THREW, None, " ".join(str(error).split()))
        except Exception:
            self.tell(messages.BROKEN, None, traceback.format_exc())


class _Stream:
    def __init__(
        self, controls: Controls, transmit: bool, samples_fd: int, parent: _Parent
    ) -> None:
        self._controls, self._transmit, self._parent = controls, transmit, parent
        sample_rate = controls.sample_rate()
        self._graph = _join(controls.block, sample_rate, transmit, samples_fd)
        self._runner: threading.Thread | None = None
        self._starting = threading.Lock()
        parent.tell(messages.OPENED, transmit, (sample_rate, controls.gain_ranges))

    def start(self) -> None:
        self._starting.acquire()
        self._runner = threading.Thread(target=self._run)
        self._runner.start()

    def _run(self) -> None:
        with self._parent.hearing_of_errors():
            try:
                self._graph.start()  # never returns if the driver throws
                self._controls.once_running()
            finally:
                self._starting.release()
            self._parent.tell(messages.RUNNING, self._transmit)
            self._graph.wait()
            self._parent.tell(messages.ENDED, self._transmit)

    def set_gains(self, values: gains.Plan) -> None:
        with self._starting, self._parent.hearing_of_errors():
            self._controls.set_gains(values)
            self._parent.tell(messages.GAINS_SET, self._transmit)

    def stop(self) -> None:
        if self._runner:
            with self._starting:
                self._graph.stop()
            self._runner.join()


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


def _serve(parent: _Parent) -> None:
    """Opens the radio, does as it is told until the parent closes, and shuts the radio down."""
    told = parent.messages()
    opened = [
        (Controls(request, transmit), transmit, fd) for request, transmit, fd in next(told, [])
    ]
    # Only now are the rates read: where the directions share a clock, one changes the other's.
    streams = {transmit: _Stream(each, transmit, fd, parent) for each, transmit, fd in opened}
    for kind, transmit, content in told:
        stream = streams[transmit]
        stream.start() if kind == messages.START else stream.set_gains(content)
    signal.alarm(_ALARM_MARGIN_SECONDS)
    for stream in streams.values():
        stream.stop()


def main(control_fd: int) -> NoReturn:
    # The parent decides when to stop, so that a transmitter is always shut down in order.
    for number in STOPS:
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    gc.freeze()
    parent = _Parent(control_fd)
    with parent.hearing_of_errors():
        _serve(parent)
    gc.collect()  # a driver powers the radio down in its destructor
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
