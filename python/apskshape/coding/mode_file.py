"""The mode file format: JSON that spells out every table, so that it depends on no generator."""

import contextlib
import dataclasses
import json
from typing import Any

from ..support import files
from ..support.errors import InputError
from .constellation import Constellation
from .interleavers import GroupInterleaver, Interleaver, TableInterleaver
from .ldpc import LdpcCode
from .matcher import Matcher
from .shaping import ShapingCode

FORMAT = "gr-apskshape mode"
# Version 2 gives the constellation as points. Version 3 has a matcher, a code given as its checks,
# or one of over 2^17 bits. A mode is saved as the lowest that holds it, which most releases read.
VERSION = 3
_LONGEST_IN_VERSION_2 = 2**17

_KINDS: dict[str, type[Interleaver]] = {"groups": GroupInterleaver, "table": TableInterleaver}


def _describe(interleaver: Interleaver) -> dict[str, Any]:
    kind = next(name for name, cls in _KINDS.items() if isinstance(interleaver, cls))
    return {"kind": kind} | {key: list(values) for key, values in vars(interleaver).items()}


def _describe_points(constellation: Constellation) -> dict[str, Any]:
    if constellation.coordinates is None:
        return {
            "order": constellation.order,
            "gamma": list(constellation.gamma),
            "g": constellation.g,
            "labels": list(constellation.labels),
        }
    return {
        "shaped_positions": list(constellation.shaped_positions),
        "points": [[x.real, x.imag] for x in constellation.coordinates.tolist()],
    }


def _describe_ldpc(ldpc: LdpcCode) -> dict[str, Any]:
    if not ldpc.is_eira:
        return {"n": ldpc.n, "checks": ldpc.checks}
    return {"n": ldpc.n, "group_size": ldpc.group_size, "table": ldpc.table}


def document(
    name: str,
    notes: dict[str, Any],
    constellation: Constellation,
    shaping: ShapingCode | None,
    ldpc: LdpcCode,
    outer: Interleaver,
    inner: Interleaver,
    filler_bits: int = 0,
    matcher: Matcher | None = None,
) -> dict[str, Any]:
    is_third = matcher or not ldpc.is_eira or ldpc.n > _LONGEST_IN_VERSION_2
    extras = {"filler_bits": filler_bits, "matcher": matcher and matcher.arguments()}
    return {
        "format": FORMAT,
        "version": 3 if is_third else 1 if constellation.coordinates is None else 2,
        "name": name,
        "notes": notes,
        "constellation": _describe_points(constellation),
        "shaping": shaping and {"n": shaping.n, "k": shaping.k, "codewords": shaping.codewords},
        "ldpc": _describe_ldpc(ldpc),
        "outer": _describe(outer),
        "inner": _describe(inner),
    } | {key: value for key, value in extras.items() if value}


def dumps(value: Any, indent: str = "") -> str:
    """JSON with each list of numbers on one line."""
    deeper = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{json.dumps(str(key))}: {dumps(item, deeper)}" for key, item in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list) and value and isinstance(value[0], list | dict):
        lines = [dumps(item, deeper) for item in value]
        opening, closing = "[]"
    else:
        return json.dumps(value)
    body = ",\n".join(deeper + line for line in lines)
    return f"{opening}\n{body}\n{indent}{closing}" + ("" if indent else "\n")


def _section(parent: dict[str, Any], name: str, fields: dict[str, type]) -> dict[str, Any]:
    """The named object, which must have just these fields."""
    section = parent.get(name)
    if not isinstance(section, dict):
        raise InputError(f'"{name}" is missing or is no object; it needs {", ".join(fields)}')
    for field, kind in fields.items():
        if not isinstance(section.get(field), kind):
            wanted = {int: "a whole number", list: "a list", str: "a string"}[kind]
            raise InputError(f'"{name}" needs "{field}", {wanted}')
    for field in section.keys() - fields.keys():
        raise InputError(f'"{name}" has an unknown field {field!r:.40}; use {", ".join(fields)}')
    return dict(section)


def _interleaver(parent: dict[str, Any], name: str) -> Interleaver:
    section = parent.get(name)
    kind = section.get("kind") if isinstance(section, dict) else None
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f'"{name}" needs "kind": "groups" or "table"')
    names = [field.name for field in dataclasses.fields(_KINDS[kind])]
    values = _section(parent, name, {"kind": str} | dict.fromkeys(names, list))
    return _KINDS[kind](*(values[field] for field in names))


def _point(pair: Any) -> complex:
    if isinstance(pair, list) and len(pair) == 2 and {*map(type, pair)} <= {int, float}:
        with contextlib.suppress(OverflowError):
            return complex(*pair)
    raise InputError(f'"points" has {pair!r:.40}; give each point as [I, Q], such as [0.7, -0.7]')


def _constellation(source: dict[str, Any]) -> dict[str, Any]:
    section = source.get("constellation")
    if not isinstance(section, dict) or not section.keys() & {"points", "shaped_positions"}:
        fields = {"order": int, "gamma": list, "g": int, "labels": list}
        return _section(source, "constellation", fields)
    if source["version"] < 2:
        raise InputError('a constellation with "points" needs "version": 2')
    section = _section(source, "constellation", {"shaped_positions": list, "points": list})
    points = [_point(pair) for pair in section["points"]]
    return Constellation.from_points(points, section["shaped_positions"]).arguments()


def _ldpc(source: dict[str, Any]) -> LdpcCode:
    general = isinstance(source.get("ldpc"), dict) and "checks" in source["ldpc"]
    if general and source["version"] < 3:
        raise InputError('an LDPC code with "checks" needs "version": 3')
    rows, others = ("checks", {}) if general else ("table", {"group_size": int})
    ldpc = _section(source, "ldpc", {"n": int, **others, rows: list})
    if not all(isinstance(row, list) for row in ldpc[rows]):
        raise InputError(f'"{rows}" must be a list of rows, each a list of whole numbers')
    return LdpcCode.from_checks(**ldpc) if general else LdpcCode(**ldpc)


def _matcher(source: dict[str, Any]) -> Matcher | None:
    if source.get("matcher") is None:
        return None
    if source["version"] < 3:
        raise InputError('a "matcher" needs "version": 3')
    fields = {"symbols": int, "bits": int, "positions": list, "weights": list, "spare_bits": int}
    return Matcher(**_section(source, "matcher", fields))


def parts(source: Any) -> dict[str, Any]:
    """The arguments of `Mode` that a document describes."""
    files.check_format(source, FORMAT, VERSION)
    if not isinstance(source.get("notes", {}), dict):
        raise InputError('"notes" must be an object, such as {"comment": "..."}')
    shaping = None
    if source.get("shaping") is not None:
        shaping = ShapingCode(
            **_section(source, "shaping", {"n": int, "k": int, "codewords": list})
        )
    return _constellation(source) | {
        "ldpc": _ldpc(source),
        "shaping": shaping,
        "outer": _interleaver(source, "outer"),
        "inner": _interleaver(source, "inner"),
        "name": source.get("name", "custom"),
        "notes": source.get("notes"),
        "filler_bits": source.get("filler_bits", 0),
        "matcher": _matcher(source),
    }
