"""What `rx` says of a signal's input streams, as `Receiver.streams` lists them."""

from collections.abc import Mapping, Sequence
from typing import Any

Streams = Sequence[Mapping[str, Any]]

_MOST_LISTED = 20


def numbered(streams: Streams) -> Streams:
    return [stream for stream in streams if stream["number"] is not None]


def listing(streams: Streams) -> str:
    parts = [f"{stream['number']} ({stream['content']})" for stream in numbered(streams)]
    more = f" and {len(parts) - _MOST_LISTED} more" if len(parts) > _MOST_LISTED else ""
    return f"stream{'s' * (len(parts) > 1)} {', '.join(parts[:_MOST_LISTED])}{more}"


def why_nothing(streams: Streams, wanted: int | None) -> str | None:
    """Why good frames gave no data, or None if the streams are not the reason."""
    taken = [stream for stream in streams if stream["taken"]]
    if streams and wanted is not None and not taken:
        if not numbered(streams):
            return "it has a single stream, with no number; drop --stream"
        return f"it has no stream {wanted}, only {listing(streams)}; give one of those as --stream"
    if all(stream["readable"] for stream in taken or streams):
        return None
    what = listing(taken or streams) if numbered(streams) else f"a {streams[0]['content']}"
    return f"it carries {what}, which rx does not unpack; add --bbframes to get the frames"


def left_out(streams: Streams, wanted: int | None) -> list[str]:
    """Streams that nobody chose to do without."""
    taken = numbered([stream for stream in streams if stream["taken"]])
    if wanted is not None or not taken or all(stream["taken"] for stream in streams):
        return []
    return [
        f"the signal has {listing(streams)}; the output is stream {taken[0]['number']} alone, "
        "so choose with --stream"
    ]


def breaks(streams: Streams) -> list[str]:
    return [
        f"stream {stream['number']} lost transport packets at {stream['breaks']} "
        f"place{'s' * (stream['breaks'] > 1)}"
        for stream in numbered(streams)
        if stream["breaks"]
    ]
