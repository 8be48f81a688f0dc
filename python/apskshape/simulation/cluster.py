"""A Dask cluster as a campaign's workers. Whatever goes wrong with it is named in one line."""

import concurrent.futures
import contextlib
import logging
import pkgutil
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn

from numpy.typing import NDArray

from ..support.errors import Failure, InputError
from . import trial as trials
from .trial import Trial
from .workers import Workers

ANSWER_SECONDS = 10.0
"""How long the scheduler may take over a question."""
WORKER_SECONDS = 60.0
"""How long the cluster may be without workers."""

_CHECK_EVERY_SECONDS = 2.0
# pkgutil reads this, so that a machine without the module can still be asked.
_VERSION = f"{trials.__name__}:DECODER_VERSION"
_INSTALL = "install this version of gr-apskshape for the Python that runs it, and restart it"


def _simulate(decoder: int, trial: Trial, ebn0_db: float, frames: range) -> NDArray[Any]:
    """Runs on a worker, which may have joined after the others were checked."""
    if decoder != trials.DECODER_VERSION:
        raise Failure(f"a Dask worker has decoder {trials.DECODER_VERSION}, not {decoder}")
    return trials.simulate_frames(trial, ebn0_db, frames)


def _fault(answer: object) -> str | None:
    """What is wrong with a machine that gave this answer about its decoder."""
    if isinstance(answer, ImportError):
        return f"cannot import gr-apskshape ({answer})"
    if isinstance(answer, AttributeError):
        return "has an older gr-apskshape"
    if isinstance(answer, int) and answer != trials.DECODER_VERSION:
        return f"has decoder {answer}, whose counts do not go with our {trials.DECODER_VERSION}"
    return None


class _Cluster:
    batch_frames = 64

    def __init__(self, client: Any, address: str, threads: int | None) -> None:
        self._client, self._address = client, address
        found = self._wait_for_workers()
        if not found:
            raise InputError(f"{address} has no workers; start `dask worker {address}`")
        self._check_workers()
        self.count = threads or found

    def submit(self, trial: Trial, ebn0_db: float, frames: range) -> Any:
        with self._explaining():
            arguments = trials.DECODER_VERSION, trial, ebn0_db, frames
            return self._client.submit(_simulate, *arguments, pure=False)

    def result(self, job: Any) -> NDArray[Any]:
        # Dask itself would wait for ever on a scheduler that is silent, or has no workers left.
        while True:
            with self._explaining(), contextlib.suppress(TimeoutError):
                return job.result(timeout=_CHECK_EVERY_SECONDS)
            if not self._wait_for_workers():
                raise Failure(
                    f"{self._address} has lost all its workers; start `dask worker "
                    f"{self._address}`, and run again"
                )
            self._check_workers()

    def cancel(self, jobs: Iterable[Any]) -> None:
        for job in jobs:
            job.release()

    def _ask(self, question: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Calls a method of the client, with a limit on the wait."""

        async def ask() -> Any:
            return await question(*arguments, **options)

        return self._client.sync(ask, callback_timeout=ANSWER_SECONDS)

    def _threads(self) -> int:
        try:
            return sum(self._ask(self._client.nthreads).values())
        except Exception:  # Dask reports a lost connection in many ways, some of them untyped
            raise Failure(
                f"the Dask scheduler at {self._address} has stopped, or cannot be reached; "
                "start it, and run again"
            ) from None

    def _wait_for_workers(self) -> int:
        deadline = time.monotonic() + WORKER_SECONDS
        while not (threads := self._threads()) and time.monotonic() < deadline:
            time.sleep(0.2)
        return threads

    def _check_workers(self) -> None:
        answers = {}
        with contextlib.suppress(Exception):  # a worker that does not answer is Dask's to drop
            answers = self._ask(self._client.run, pkgutil.resolve_name, _VERSION, on_error="return")
        for worker, answer in answers.items():
            if fault := _fault(answer):
                raise Failure(f"the Dask worker at {worker} {fault}; {_INSTALL}")

    def _check_scheduler(self) -> None:
        """Only after a failure, because some versions of Dask pass a task on without opening it."""
        try:
            self._ask(self._client.run_on_scheduler, pkgutil.resolve_name, _VERSION)
        except Exception as error:
            if fault := _fault(error):
                raise Failure(
                    f"the Dask scheduler at {self._address} {fault}; {_INSTALL}"
                ) from None

    def _explain(self, error: BaseException) -> NoReturn:
        self._threads()
        self._check_scheduler()
        self._check_workers()
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise Failure(
            f"the Dask cluster at {self._address} has failed ({cause:.300}); "
            "see its logs, and run again"
        )

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (Exception, concurrent.futures.CancelledError) as error:
            self._explain(error)


@contextlib.contextmanager
def _silenced(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _check_address(address: str) -> None:
    """Dask's client takes 20 seconds to refuse one, and then prints a traceback."""
    from distributed.comm import get_address_host_port, parse_address

    try:
        valid = parse_address(address)[0] == "inproc" or get_address_host_port(address)[1] < 2**16
    except (ValueError, ImportError, NotImplementedError):
        valid = False
    if not valid:
        raise InputError(
            f"cannot read the scheduler {address!r:.80}; write it like tcp://host:8786"
        )


@contextlib.contextmanager
def cluster_workers(address: str, threads: int | None) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; install python3-distributed") from None
    _check_address(address)
    with contextlib.ExitStack() as stack:
        # Dask logs a traceback for each thing that a lost connection breaks.
        for name in ("distributed", "distributed.client", "tornado.application"):
            stack.enter_context(_silenced(name))
        try:
            client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except OSError:
            raise InputError(
                f"no Dask scheduler answers at {address}; start one with `dask scheduler`"
            ) from None
        try:
            yield _Cluster(client, address, threads)
        finally:
            with contextlib.suppress(Exception):  # the scheduler may be gone
                client.close(timeout=2)
