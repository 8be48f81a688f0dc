"""How many frames of each mode were good and lost, including those that were never found."""

import collections
from dataclasses import dataclass
from typing import Any

import numpy as np

from .known_frames import Plan
from .log import Log, Rows, Take, median

# How far from its expected time a header may be, in symbols, and for each symbol of the way there.
_SLACK_SYMBOLS, _SLACK_SHARE = 32, 1e-4


@dataclass
class Count:
    sent: int = 0
    good: int = 0
    found: int = 0
    """Their headers were heard."""
    unrecorded: int = 0
    """Frames of a test that were sent before the recording began, or after it ended."""
    frame_symbols: int = 0

    @property
    def lost(self) -> int:
        return self.sent - self.good


Counts = dict[int, Count]


class _Clock:
    """Turns a recording's time into a test's, from one good frame."""

    def __init__(self, plan: Plan, anchor: Rows, period: float) -> None:
        self._plan, self._period, self._time = plan, period, float(anchor["time"])
        self._start = plan.start_symbols(int(anchor["number"]))

    def test_time(self, time: Any) -> Any:
        return self._start + (time - self._time) / self._period

    def number_of(self, row: Rows) -> int | None:
        """None unless a frame of its mode was due at its time."""
        plan, time = self._plan, self.test_time(row["time"])
        slack = _SLACK_SYMBOLS + _SLACK_SHARE * abs(row["time"] - self._time)
        number = plan.number_at(time + slack)
        is_due = abs(plan.start_symbols(number) - time) <= slack
        fits = plan.entries[plan.index_of(number)].mode_id == row["mode_id"]
        return number if is_due and fits else None


def _claim(plan: Plan, run: int, take: Take, rows: Rows, free: Rows) -> range:
    """Takes a run's frames out of `free`. Returns the numbers of those sent during the take."""
    places = np.flatnonzero(rows["run"] == run)
    head, tail = rows[places[0]], rows[places[-1]]
    period = 1 / (1 + 1e-6 * (median(rows["clock_ppm"][places]) or 0))
    early, late = _Clock(plan, head, period), _Clock(plan, tail, period)
    # A good frame that is not this run's shows that the run was not on the air then.
    others = np.flatnonzero((rows["good"] > 0) & (rows["run"] != run))
    before, after = others[others < places[0]], others[others > places[-1]]
    since = rows["time"][before[-1]] + 1 if len(before) else 0
    until = rows["time"][after[0]] if len(after) else take.end_symbols

    start = early.test_time(since) - 2
    first = min(int(head["number"]), plan.number_at(start) + (start > 0))
    end = plan.number_at(late.test_time(until) + 2)
    is_ours = free & np.isin(rows["mode_id"], [entry.mode_id for entry in plan.entries])
    is_ours &= (rows["good"] == 0) | (rows["run"] == run)
    is_ours &= (rows["time"] >= since) & (early.test_time(rows["time"]) > -_SLACK_SYMBOLS)
    is_ours &= rows["time"] < until
    if plan.total_frames:
        end = min(end, plan.total_frames)
        last_start = plan.start_symbols(plan.total_frames - 1)
        slack = _SLACK_SYMBOLS + _SLACK_SHARE * last_start
        is_ours &= late.test_time(rows["time"]) < last_start + slack
    else:
        # It was on the air up to its last header, and may have been stopped within that frame.
        later = np.flatnonzero(is_ours & (rows["time"] > tail["time"]))
        numbers = [late.number_of(rows[place]) for place in later]
        is_ours[later] = [number is not None for number in numbers]
        end = min(end, max((n for n in numbers if n is not None), default=0))
    is_ours[places] = True
    free &= ~is_ours
    return range(first, max(end, int(tail["number"]) + 1))


def _count_by_headers(rows: Rows, counts: Counts) -> None:
    """For frames that no test accounts for, it goes by the receiver's outcomes."""
    for mode_id in dict.fromkeys(rows["mode_id"].tolist()):
        own = rows[rows["mode_id"] == mode_id]
        # With no good frame there are no numbers, and only the time shows what is missing.
        unseen = own["missed" if rows["good"].any() else "absent"].sum()
        counts[int(mode_id)].sent += int((own["cut_short"] == 0).sum() + unseen)


def tally(log: Log) -> Counts:
    """By mode id, in the order of the test, and then as they were heard."""
    counts: Counts = collections.defaultdict(Count)
    for plan in log.runs:
        for entry in plan.entries:
            counts[entry.mode_id].frame_symbols = entry.frame_symbols
    recorded = [np.zeros(len(plan.entries), int) for plan in log.runs]
    for take in log.takes:
        rows = take.rows
        free = np.ones(len(rows), bool)
        for run in np.unique(rows["run"][rows["run"] >= 0]).astype(int):
            plan = log.runs[run]
            numbers = _claim(plan, run, take, rows, free)
            recorded[run] += plan.counts_before(numbers.stop)
            recorded[run] -= plan.counts_before(numbers.start)
        _count_by_headers(rows[free], counts)
        for mode_id, count in counts.items():
            own = rows[rows["mode_id"] == mode_id]
            count.found, count.good = count.found + len(own), count.good + int(own["good"].sum())
            count.frame_symbols = count.frame_symbols or int(own["length"].max(initial=0))
    for plan, each in zip(log.runs, recorded, strict=True):
        for entry, heard in zip(plan.entries, each.tolist(), strict=True):
            sent = plan.frames * plan.passes if plan.passes else heard
            counts[entry.mode_id].sent += sent
            counts[entry.mode_id].unrecorded += max(0, sent - heard)
    for count in counts.values():
        count.sent = max(count.sent, count.good)
        count.found = min(count.found, count.sent - count.unrecorded)
    return dict(counts)
