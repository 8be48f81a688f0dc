"""Turning a caller's numbers, lists and tuples into the types that an annotation names."""

import numbers
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .arrays import whole
from .errors import InputError


def real(value: Any, name: str) -> float:
    """`value` as a float. Text is refused, even if it spells a number."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise InputError(f"{name} is {value!r:.40}; give a number")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{name} is far too large; give a smaller number") from None


def real_or_none(value: Any, name: str) -> float | None:
    return None if value is None else real(value, name)


def flag(value: Any, name: str) -> bool:
    """Text is refused, as "False" would count as true."""
    if value is not None and not isinstance(value, numbers.Real | np.bool_):
        raise InputError(f"{name} is {value!r:.40}; give True or False")
    return bool(value)


def text(value: Any, name: str) -> str:
    if not isinstance(value, str) or not value.isprintable():
        raise InputError(f"{name} is {value!r:.40}; give printable text, in quotes")
    return value


def _shape(kind: Any) -> str:
    """How a value of this kind is written."""
    if hasattr(kind, "_fields"):
        return f"({', '.join(kind._fields)})"
    parts = typing.get_args(kind)
    return f"a list of {_shape(parts[0])}" if ... in parts else f"{len(parts)} numbers"


def _items(value: Any) -> list[Any] | None:
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return list(value) if getattr(value, "ndim", 1) else None
    return None


def converted(value: Any, kind: Any, name: str) -> Any:
    """`value` as a `kind`: float, int, a tuple or NamedTuple of kinds, or any of them or None."""
    if isinstance(kind, types.UnionType):
        return None if value is None else converted(value, typing.get_args(kind)[0], name)
    if kind is float:
        return real(value, name)
    if kind is int:
        return whole(value, name)
    items, parts = _items(value), typing.get_args(kind)
    if items is not None and hasattr(kind, "_fields"):
        if 0 <= len(kind._fields) - len(items) <= len(kind._field_defaults):
            fields = zip(items, kind.__annotations__.items(), strict=False)
            return kind(
                *(converted(item, part, f"{key} of {name}") for item, (key, part) in fields)
            )
    elif items is not None and ... in parts:
        return tuple(converted(item, parts[0], f"an item of {name}") for item in items)
    elif items is not None and len(items) == len(parts):
        return tuple(converted(item, part, name) for item, part in zip(items, parts, strict=True))
    raise InputError(f"{name} is {value!r:.60}; give {_shape(kind)}")
