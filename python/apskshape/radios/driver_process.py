"""A radio's driver in a process of its own, so that this one outlives anything that it does.

A driver can block for ever while it holds Python's lock, which shuts out Ctrl-C. If it throws as
its stream starts, GNU Radio waits for ever; if it throws as the stream stops, as an unplugged
USRP's does, GNU Radio aborts. No thread can recover from these.
"""

import contextlib
import faulthandler
import gc
import multiprocessing
import os
import select
import signal
import sys
import time
from collections.abc import Iterator
from typing import NoReturn

from ..support.errors import Failure, InputError
from ..support.signals import holding_signals
from . import driver_flowgraph
from .driver_flowgraph import OpenBlock
from .driver_log import DriverLog

# The longest single wait.
TICK_SECONDS = 0.1
# How long a driver has to shut the radio down before it is killed.
_CLOSING_SECONDS = 2.0
_CLOSING_AFTER_FAILURE_SECONDS = 0.5
# On a busy machine, even a killed process takes a while to go.
_DYING_SECONDS = 3.0


class Driver:
    """This process's end: a pipe of samples, and news of the driver.

    It is `started` once told to stream, `running` once it does, `ended` when its flowgraph has run
    out in good order, and `gone` when its process has died.
    """

    sample_rate: float

    def __init__(self, device: str, open_block: OpenBlock, transmit: bool) -> None:
        self.log = DriverLog()
        self.started = False
        self.running = False
        self.ended = False
        self.gone = False
        self._device, self._transmit, self._failed = device, transmit, False
        self._exit_status: int | None = None
        self._opened = False

        reader, writer = os.pipe()
        self.samples_fd, their_samples_fd = (writer, reader) if transmit else (reader, writer)
        self._log_fd, their_log_fd = os.pipe()
        self._control, their_control = multiprocessing.Pipe()
        self._open_fds = {self.samples_fd, self._log_fd}
        self._pid = os.fork()
        if self._pid == 0:
            try:
                _isolate(their_log_fd, keep=[their_samples_fd, their_control.fileno()])
                driver_flowgraph.serve(open_block, transmit, their_samples_fd, their_control)
            finally:
                os._exit(0)
        os.close(their_samples_fd)
        os.close(their_log_fd)
        their_control.close()
        for fd in self._open_fds:
            os.set_blocking(fd, False)

    def wait_until_open(self) -> None:
        waited = 0.0
        while not self._opened:
            if self.gone or waited > driver_flowgraph.OPENING_SECONDS:
                self.fail("did not open")
            waited += self.wait(TICK_SECONDS, for_samples=False)

    def start(self) -> None:
        if not self.started:
            self.started = True
            with contextlib.suppress(ConnectionError):  # the next wait finds it gone
                self._control.send(driver_flowgraph.START)

    def end_samples(self) -> None:
        self._close_fd(self.samples_fd)

    def wait(self, seconds: float, for_samples: bool = True) -> float:
        """Waits for news, or until the pipe is ready. Returns the time to count as waited.

        That is at most `seconds`, so that a suspended program does not blame the radio.
        """
        poller, start = select.poll(), time.monotonic()
        if for_samples:
            poller.register(self.samples_fd, select.POLLOUT if self._transmit else select.POLLIN)
        if self._log_fd in self._open_fds:
            poller.register(self._log_fd, select.POLLIN)
        poller.register(self._control, select.POLLIN)
        ready = dict(poller.poll(1000 * seconds))
        if self._control.fileno() in ready:
            self._read_message()
        if self._log_fd in ready:
            self._read_log()
        return min(seconds, time.monotonic() - start)

    def fail(self, what_happened: str) -> NoReturn:
        self._failed = True
        self._read_log()
        if self.gone and self._reap(_CLOSING_AFTER_FAILURE_SECONDS) and self._exit_status:
            status = self._exit_status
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
                self._control.close()
                for fd in list(self._open_fds):
                    self._close_fd(fd)
                patience = _CLOSING_AFTER_FAILURE_SECONDS if self._failed else _CLOSING_SECONDS
                if not self._reap(patience):
                    os.kill(self._pid, signal.SIGKILL)
                    self._reap(_DYING_SECONDS)  # even this may fail, for a call stuck in the kernel

    def _read_message(self) -> None:
        try:
            kind, content = self._control.recv()
        except (EOFError, ConnectionError):
            self.gone = True
            return
        if kind == driver_flowgraph.REFUSED:
            raise InputError(content)
        if kind == driver_flowgraph.BROKEN:
            raise RuntimeError(f"in the radio's process:\n{content}")
        if kind == driver_flowgraph.OPENED:
            self._opened, self.sample_rate = True, content
        self.running |= kind == driver_flowgraph.RUNNING
        self.ended |= kind == driver_flowgraph.ENDED

    def _read_log(self) -> None:
        if self._log_fd in self._open_fds:
            with contextlib.suppress(BlockingIOError):
                if data := os.read(self._log_fd, 1 << 16):
                    self.log.add(data)
                else:
                    self._close_fd(self._log_fd)

    def _close_fd(self, fd: int) -> None:
        if fd in self._open_fds:
            self._open_fds.remove(fd)
            os.close(fd)

    def _reap(self, seconds: float) -> bool:
        """Whether the process has ended within that time."""
        deadline = time.monotonic() + seconds
        while self._exit_status is None:
            try:
                pid, status = os.waitpid(self._pid, os.WNOHANG)
            except ChildProcessError:  # SIGCHLD is ignored, so the system keeps no status
                pid, status = self._pid, 0
            if pid:
                self._exit_status = os.waitstatus_to_exitcode(status)
            elif time.monotonic() > deadline:
                return False
            else:
                time.sleep(0.005)
        return True


def _isolate(log_fd: int, keep: list[int]) -> None:
    """Cuts a forked child off from its parent's signals, objects and files."""
    # The parent decides when to stop, so that a transmitter is always shut down in order.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGPIPE):
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    faulthandler.disable()
    gc.freeze()
    for fd in (1, 2):  # stdout may be the pipe that carries the user's data
        os.dup2(log_fd, fd)
    low = 3
    for fd in [*sorted(keep), os.sysconf("SC_OPEN_MAX")]:
        os.closerange(low, fd)
        low = max(low, fd + 1)
    sys.stdout = sys.stderr = open(2, "w", buffering=1, closefd=False)  # noqa: SIM115
    # Whatever the user's configuration says, errors must reach the log.
    os.environ.update(GR_CONF_LOG_LOG_FILE="stderr", GR_CONF_LOG_LOG_LEVEL="warn")


@contextlib.contextmanager
def opened(device: str, open_block: OpenBlock, transmit: bool) -> Iterator[Driver]:
    """A driver that has opened its radio. Leaving takes a few seconds at the very most."""
    with contextlib.ExitStack() as stack:
        with holding_signals():
            driver = Driver(device, open_block, transmit)
            stack.callback(driver.close)
        driver.wait_until_open()
        yield driver
