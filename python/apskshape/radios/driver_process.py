"""A radio's driver in a process of its own, so that this one outlives anything that it does.

A driver can block for ever while it holds Python's lock, which shuts out Ctrl-C. If it throws as
its stream starts, GNU Radio waits for ever; if it throws as the stream stops, as an unplugged
USRP's does, GNU Radio aborts. No thread can recover from these.
"""

import contextlib
import multiprocessing
import os
import select
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import NoReturn

from ..support.errors import Failure, InputError
from ..support.processes import start_module
from ..support.signals import holding_signals
from . import driver_messages as messages
from . import gains
from .driver_log import DriverLog
from .request import Request

# The longest single wait.
TICK_SECONDS = 0.1
# How long a stream may take to start. A Lime calibrates itself then.
STARTING_SECONDS = 5.0
# How long a driver has to shut the radio down before it is killed.
_CLOSING_SECONDS = 2.0
_CLOSING_AFTER_FAILURE_SECONDS = 0.5
# On a busy machine, even a killed process takes a while to go.
_DYING_SECONDS = 3.0

_PROGRAM = f"{__package__}.driver_flowgraph"
_ENVIRONMENT = {
    # Whatever the user's configuration says, errors must reach the log.
    "GR_CONF_LOG_LOG_FILE": "stderr",
    "GR_CONF_LOG_LOG_LEVEL": "warn",
    "OPENBLAS_NUM_THREADS": "1",  # it does no algebra, and idle threads would spin as it starts
}


class Port:
    """This process's end of one direction: a pipe of samples, and news of its stream.

    It is `started` once told to stream, `running` once it does, and `ended` when its flowgraph has
    run out in good order.
    """

    sample_rate: float
    gain_ranges: gains.Ranges

    def __init__(self, driver: "Driver", transmit: bool, samples_fd: int) -> None:
        self.driver, self.transmit, self.samples_fd = driver, transmit, samples_fd
        self.opened = self.started = self.running = self.ended = False
        self._gains_set, self._setting_gains = False, threading.Lock()
        os.set_blocking(samples_fd, False)

    def hear(self, kind: str, content: tuple[float, gains.Ranges]) -> None:
        if kind == messages.OPENED:
            self.opened, (self.sample_rate, self.gain_ranges) = True, content
        self.running |= kind == messages.RUNNING
        self.ended |= kind == messages.ENDED
        self._gains_set |= kind == messages.GAINS_SET

    def start(self) -> None:
        if not self.started:
            self.started = True
            self.driver.tell((messages.START, self.transmit, None))

    def set_gains(self, values: gains.Plan) -> None:
        with self._setting_gains:
            self._gains_set = False
            self.driver.tell((messages.SET_GAINS, self.transmit, values))
            self.driver.wait_until(
                lambda: self._gains_set, STARTING_SECONDS, "did not take a new gain"
            )

    def end_samples(self) -> None:
        self.driver.close_fd(self.samples_fd)


class Driver:
    """The process, which all of a device's ports share. It is `gone` when it has died."""

    def __init__(self, requests: Mapping[bool, Request]) -> None:
        """`requests` are of one device, by whether they are to transmit."""
        self.log, self.gone = DriverLog(), False
        self.ports: dict[bool, Port] = {}
        self._device = next(iter(requests.values())).device
        self._failed, self._lock = False, threading.RLock()
        self._open_fds: set[int] = set()
        self._control, their_control = multiprocessing.Pipe()
        with their_control, contextlib.ExitStack() as theirs, contextlib.ExitStack() as ours:
            ours.callback(self._close_ends)
            self._log_fd, their_log_fd = self._pipe(theirs, is_ours_to_write=False)
            os.set_blocking(self._log_fd, False)
            orders = []
            for transmit, request in requests.items():
                samples_fd, their_samples_fd = self._pipe(theirs, transmit)
                self.ports[transmit] = Port(self, transmit, samples_fd)
                orders.append((request.plain(), transmit, their_samples_fd))
            self._process = start_module(
                _PROGRAM,
                str(their_control.fileno()),
                environment=_ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                stdout=their_log_fd,  # ours may be the pipe that carries the user's data
                stderr=their_log_fd,
                pass_fds=[their_control.fileno(), *(fd for _, _, fd in orders)],
            )
            ours.pop_all()
        self.tell(orders)

    def _pipe(self, theirs: contextlib.ExitStack, is_ours_to_write: bool) -> tuple[int, int]:
        reader, writer = os.pipe()
        our_fd, their_fd = (writer, reader) if is_ours_to_write else (reader, writer)
        self._open_fds.add(our_fd)
        theirs.callback(os.close, their_fd)
        return our_fd, their_fd

    def tell(self, message: object) -> None:
        with self._lock, contextlib.suppress(ConnectionError):  # the next wait finds it gone
            self._control.send(message)

    def wait(self, seconds: float, port: Port | None = None) -> float:
        """Waits for news, or until the port's pipe is ready. Returns the time to count as waited.

        That is at most `seconds`, so that a suspended program does not blame the radio.
        """
        poller, start = select.poll(), time.monotonic()
        if port:
            poller.register(port.samples_fd, select.POLLOUT if port.transmit else select.POLLIN)
        if self._log_fd in self._open_fds:
            poller.register(self._log_fd, select.POLLIN)
        poller.register(self._control, select.POLLIN)
        ready = dict(poller.poll(1000 * seconds))
        if self._control.fileno() in ready:
            self._read_message()
        if self._log_fd in ready:
            self._read_log()
        return min(seconds, time.monotonic() - start)

    def wait_until(self, has_happened: Callable[[], bool], seconds: float, or_else: str) -> None:
        while not has_happened():
            if self.gone or self.log.exception or seconds < 0:
                self.fail(or_else)
            seconds -= self.wait(TICK_SECONDS)

    def fail(self, what_happened: str) -> NoReturn:
        self._failed = True
        self._read_log()
        has_ended = self.gone and self._reap(_CLOSING_AFTER_FAILURE_SECONDS)
        if has_ended and (status := self._process.returncode):
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            what_happened += f": its driver crashed ({how})"
        if self.log.exception:
            what_happened += f": {self.log.exception}"
        elif self.log.complaint:
            what_happened += f"; its driver last said {self.log.complaint!r}"
        raise Failure(
            f"the radio {self._device!r} {what_happened.rstrip('.')}. Check its cable and its power"
        )

    def close(self) -> None:
        with holding_signals():
            try:
                self._read_log()
            finally:
                self._close_ends()
                patience = _CLOSING_AFTER_FAILURE_SECONDS if self._failed else _CLOSING_SECONDS
                if not self._reap(patience):
                    self._process.kill()
                    self._reap(_DYING_SECONDS)  # even this may fail, for a call stuck in the kernel

    def close_fd(self, fd: int) -> None:
        with self._lock:
            if fd in self._open_fds:
                self._open_fds.remove(fd)
                os.close(fd)

    def _close_ends(self) -> None:
        self._control.close()
        for fd in list(self._open_fds):
            self.close_fd(fd)

    def _read_message(self) -> None:
        with self._lock:
            try:
                if not self._control.poll():  # the other direction's thread has taken it
                    return
                kind, transmit, content = self._control.recv()
            except (EOFError, ConnectionError):
                self.gone = True
                return
            if kind == messages.REFUSED:
                raise InputError(content)
            if kind == messages.BROKEN:
                raise RuntimeError(f"in the radio's process:\n{content}")
            if kind == messages.THREW:  # whichever thread hears it, both directions have failed
                self.log.exception = self.log.exception or content
            else:
                self.ports[transmit].hear(kind, content)

    def _read_log(self) -> None:
        with self._lock, contextlib.suppress(BlockingIOError):
            if self._log_fd in self._open_fds:
                if data := os.read(self._log_fd, 1 << 16):
                    self.log.add(data)
                else:
                    self.close_fd(self._log_fd)

    def _reap(self, seconds: float) -> bool:
        """Whether the process has ended within that time."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self._process.returncode is not None


@contextlib.contextmanager
def opened(
    transmitter: Request | None = None, receiver: Request | None = None
) -> Iterator[list[Port]]:
    """The ports of one device, in that order. Leaving takes a few seconds at the very most."""
    wanted = {True: transmitter, False: receiver}
    with contextlib.ExitStack() as stack:
        with holding_signals():
            driver = Driver({transmit: each for transmit, each in wanted.items() if each})
            stack.callback(driver.close)
        ports = list(driver.ports.values())
        driver.wait_until(lambda: ports[-1].opened, messages.OPENING_SECONDS, "did not open")
        yield ports
