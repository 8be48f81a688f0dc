"""Samples to bytes, transport packets and PDUs, on NumPy arrays."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from .. import _native
from ..coding.codec import checked_iterations
from ..support.arrays import StoredSamples, Symbols, sample_array, stored_samples, whole
from ..support.records import real, real_or_none
from .air import ROLLOFF, Modes, mode_table
from .outcomes import Gap, Outcome

# Short enough that Ctrl-C is felt at once.
_PATIENCE_MS = 50


class Frame(NamedTuple):
    """A frame that the receiver has found, whether or not it decoded."""

    time_symbols: float
    """Of its first symbol, from the start of the input."""
    length_symbols: int
    """0 if the mode is unknown."""
    mode_id: int
    mode: str
    good: bool
    surveyed: bool
    """Whether it was searched for every impairment. If not, the status has earlier findings."""
    status: dict[str, Any]
    """Just after this frame. The estimates are its own if `locked` is true."""
    segment: Any
    """Its payload, or None."""
    symbols: Symbols
    """The data symbols, equalised, at unit gain."""
    paths: list[tuple[float, complex]]
    """The delay in symbols and the gain of each path. Empty if the channel is plain."""
    baseband: bytes
    """The whole baseband frame, if it is good."""
    fate: Any = None
    """What became of it, as an `outcomes.Fate`."""
    absent_before: int = 0
    """How many frames would fit the time since the last one that was found."""


class Receiver:
    """Takes samples piece by piece, and returns a segment for each good frame, in order.

    A segment has `kind` ("bytes", "ts" or "pdus"), `data` and `pdus`. Unless it is of a transport
    stream, it also has `stream`, `offset`, `last`, `container` and `digest`. A `Reassembler` makes
    a file of segments. A frame that is heard twice gives none, or for bytes one marked `repeated`.

    It knows every preset; `modes` are the user's own. With `live`, `push` never waits for the
    decoders: if they fall behind, they cut iterations and then drop frames. It finds a signal
    anywhere in the band; `tune` picks one of several, in symbol rates from the centre. `gold` is
    the code with which the transmitter scrambles.

    Of a signal with several input streams it takes the one numbered `stream`, or else the first
    transport stream that it hears. With `bbframes`, each segment is of that kind, and its `data` is
    a baseband frame without padding, of `stream` or else of any.

    `on_frame` is called with each `Frame`, good or not, in order, in the caller's thread. So is
    `on_outcome`, with each `outcomes.Outcome`, which costs far less. Without `symbols`, a `Frame`
    has no symbols, paths or baseband, and costs less too.
    """

    def __init__(
        self,
        sps: float = 2,
        rolloff: float = ROLLOFF,
        modes: Modes = (),
        *,
        max_iterations: int = 100,
        threads: int = 1,
        live: bool = False,
        tune: float | None = None,
        gold: int = 0,
        stream: int | None = None,
        bbframes: bool = False,
        on_frame: Callable[[Frame], object] | None = None,
        on_outcome: Callable[[Outcome], object] | None = None,
        symbols: bool = True,
    ) -> None:
        self._on_frame, keep = on_frame, on_frame is not None and symbols
        self._on_outcome = on_outcome
        self._core = new_core(
            sps, rolloff, modes, max_iterations, threads, live, keep, tune, gold, stream, bbframes
        )

    def _pull(self, patience_ms: int) -> list[Any]:
        segments = []
        for fate, segment, mode_id, gap, ends, frame in self._core.pull(
            patience_ms, self._on_frame is not None
        ):
            outcome = Outcome(fate, segment, mode_id, Gap(*gap), ends)
            if self._on_outcome:
                self._on_outcome(outcome)
            if frame and self._on_frame:
                self._on_frame(Frame(**frame, fate=fate, absent_before=outcome.gap.absent))
            if segment:
                segments.append(segment)
        return segments

    def push(self, samples: ArrayLike) -> list[Any]:
        """The segments that are ready, which may be of earlier samples.

        The samples are complex, or rows of I and Q as int8, uint8 or int16, which cost less.
        """
        rest, segments = stored_samples(samples), self._pull(0)
        while len(rest):
            taken = self._core.push(rest)
            rest = rest[taken:]
            if not taken:
                self._core.wait_for_batch(_PATIENCE_MS)
            segments += self._pull(0 if taken else _PATIENCE_MS)
        return segments

    def _drain(self, state: Any) -> list[Any]:
        segments = []
        while not self._core.flush(state):
            segments += self._pull(_PATIENCE_MS)
        while not self._core.is_idle():
            segments += self._pull(_PATIENCE_MS)
        return segments

    def wait(self) -> list[Any]:
        """Waits for the frames that are being decoded, so that the result depends on no timing."""
        return self._drain(_native.Input.flowing)

    def pause(self) -> list[Any]:
        """Waits for every frame whose symbols have all come. The same input may then go on."""
        return self._drain(_native.Input.paused)

    def finish(self) -> list[Any]:
        """Ends the input, and waits for its last frames. What is pushed next starts a new one."""
        return self._drain(_native.Input.ended)

    def is_in_frame(self) -> bool:
        """Whether a frame has begun and not ended. The status tells only of earlier ones."""
        return self._core.is_in_frame()

    def status(self) -> dict[str, Any]:
        """Lock, the latest frame's estimates, and the frame counts."""
        return self._core.board.read()

    def streams(self) -> list[dict[str, Any]]:
        """The input streams heard so far.

        Each has its `number` (None if the signal has only one), its `content` in words, a count of
        `frames`, whether it is `readable` and `taken`, and at how many `breaks` it lost data.
        """
        return self._core.streams()

    def set_max_iterations(self, max_iterations: int) -> None:
        self._core.set_max_iterations(checked_iterations(max_iterations))

    def set_tune(self, tune: float | None) -> None:
        self._core.set_tune(real_or_none(tune, "tune"))


def new_core(
    sps: float,
    rolloff: float,
    modes: Modes,
    max_iterations: int,
    threads: int,
    live: bool,
    symbols: bool,
    tune: float | None,
    gold: int = 0,
    stream: int | None = None,
    bbframes: bool = False,
) -> Any:
    """The C++ receiver, which the blocks run too."""
    check_not_a_mode(sps)
    limit, workers = checked_iterations(max_iterations), whole(threads, "threads")
    table = mode_table(modes, gold)
    return _native.Receiver(
        real(sps, "sps"),
        real(rolloff, "rolloff"),
        table,
        limit,
        workers,
        bool(live),
        bool(symbols),
        real_or_none(tune, "tune"),
        checked_stream(stream),
        bool(bbframes),
    )


def checked_stream(stream: int | None) -> int | None:
    return None if stream is None else whole(stream, "stream")


def check_not_a_mode(sps: Any) -> None:
    """A transmitter's first argument is a mode, so people give a receiver one too."""
    if isinstance(sps, _native.Mode | str | list | tuple):
        raise TypeError(
            "a receiver's first argument is sps, the samples per symbol. It reads the mode from "
            "the signal and knows every preset; give a mode of your own as modes=[mode]"
        )


class Sighting(NamedTuple):
    """A frame, as its header alone shows it."""

    time_symbols: float
    length_symbols: int
    """0 if the mode is unknown."""
    snr_db: float
    inverted: bool


class Scout:
    """Finds frames far faster than a Receiver decodes them. It takes the same arguments."""

    def __init__(
        self, sps: float, rolloff: float = ROLLOFF, modes: Modes = (), tune: float | None = None
    ) -> None:
        self.sps, self._front_end = sps, _native.FrontEnd(sps, rolloff)
        self._finder = _native.Finder(sps, rolloff, mode_table(modes), tune)
        self._last: tuple[Any, int] | None = None

    def look(
        self, samples: StoredSamples, due: tuple[float, float] | None = None
    ) -> list[Sighting]:
        """`due` is a time and a reach, in symbols. A frame like the last, there, is enough."""
        found = (due and self._look_again(samples, due)) or self._finder.look(samples, True)
        self._last = found[-1] if found else self._last
        return [Sighting(at.time, length, at.snr_db, at.inverted) for at, length in found]

    def _look_again(self, samples: StoredSamples, due: tuple[float, float]) -> list[Any]:
        if not self._last:
            return []
        last, length = self._last
        header = self._front_end.read_next_header(samples, last, *due)
        return [(header, length)] if header and header.identity == last.identity else []


def find_headers(samples: ArrayLike, sps: float = 2, rolloff: float = ROLLOFF) -> list[Any]:
    """The frame headers in the samples, without decoding anything.

    Each has `time` (in symbols), `identity`, `snr_db`, `cfo_cycles_per_symbol` and `inverted`.
    """
    finder = _native.Finder(sps, rolloff, _native.ModeTable(None), None)
    return [header for header, _ in finder.look(sample_array(samples), False)]
