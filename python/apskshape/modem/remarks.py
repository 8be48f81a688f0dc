"""What there is to say of a reception. Programs go by `cause` and `fails`; `text` is for people."""

import enum
from typing import NamedTuple


class Cause(enum.Enum):
    # Why data is missing, or may be:
    LOST = enum.auto()
    DOUBT = enum.auto()
    LEFT_OUT = enum.auto()
    STOPPED = enum.auto()
    # Why there is none:
    NO_SIGNAL = enum.auto()
    NO_HEADER = enum.auto()
    MISREAD = enum.auto()
    TOO_SHORT = enum.auto()
    GOLD_CODE = enum.auto()
    UNREADABLE = enum.auto()
    CHECKS_FAILED = enum.auto()
    NO_DATA = enum.auto()


class Remark(NamedTuple):
    cause: Cause
    text: str
    fails: bool = True
    """Whether the output cannot be taken for all that was sent."""


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
