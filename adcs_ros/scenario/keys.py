"""Nested maps and dotted keys, as ROS parameter files use them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from adcs_ros.errors import InputError, in_known_case
from adcs_ros.scenario.yaml_text import MAX_DEPTH

HEADER = "ros__parameters"


def from_parameter_file(data: Any) -> dict[str, Any]:
    """The parameters of a file with or without the ROS header. Sections for several nodes are merged."""
    if not isinstance(data, dict):
        raise InputError("expected a map of keys and values; a scenario needs at least `model` and `duration`")
    merged: dict[str, Any] = {}
    for section in _sections(data) if _has_header(data) else [data]:
        _merge(merged, section, ())
    merged.pop("use_sim_time", None)
    return in_known_case(merged, {str(key).lower() for key in merged})


def with_header(data: dict[str, Any]) -> dict[str, Any]:
    return {"/**": {HEADER: data}}


def flatten(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value that is no map, with its dotted key."""
    for key, value in data.items():
        if isinstance(value, dict):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def replaced(data: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy in which all under a dotted key is `value`. None removes the key, but not within a part's changes."""
    path = _path(key)
    root = inner = dict(data)
    for depth, typed in enumerate(path[:-1]):
        name = _as_in(inner, typed)
        below = inner.get(name)
        if isinstance(below, str) and below.replace(":", "_").replace(".", "_").isidentifier():
            below = {"type": below}
        if not isinstance(below, dict) and below not in (None, []):
            raise InputError(f"'{'.'.join(path[: depth + 1])}' holds a value, not keys; replace it whole", key)
        inner[name] = dict(below or {})
        inner = inner[name]
    last = _as_in(inner, path[-1])
    if value is None and not (path[0] in ("parameters", "truth") and len(path) > 2):
        if last not in inner and len(path) > 1:
            raise InputError("there is no such key to remove; check its spelling, or give a value", key)
        inner.pop(last, None)
    elif isinstance(value, dict):
        inner[last] = _merge({}, value, path)
    else:
        inner[last] = value
    return root


def _as_in(section: dict[str, Any], name: str) -> str:
    """The key as the file has it, which may be `Kp` for `kp`. Names of the user's own choosing hold maps."""
    if name not in section:
        for key, value in section.items():
            if not isinstance(value, dict) and str(key).lower() == name:
                return key
    return name


def _path(key: object) -> tuple[str, ...]:
    path = tuple(str(key).split("."))
    if len(path) > MAX_DEPTH or not all(path):
        raise InputError(f"{key!r:.80} is not a key; write up to {MAX_DEPTH} names joined by dots, as controller.kp")
    return path


def _has_header(data: Any) -> bool:
    return isinstance(data, dict) and (HEADER in data or any(map(_has_header, data.values())))


def _sections(data: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for key, value in data.items():
        if key == HEADER and isinstance(value, dict | None):
            yield value or {}
        elif _has_header(value):
            yield from _sections(value)
        else:
            raise InputError(f"it stands outside `{HEADER}`; indent it under that", str(key))


def _merge(into: dict[str, Any], data: dict[str, Any], above: tuple[str, ...]) -> dict[str, Any]:
    for key, value in data.items():
        head, *rest = _path(key)
        here = (*above, head)
        if len(here) > MAX_DEPTH:
            raise InputError(f"it is over {MAX_DEPTH} levels deep, which is the limit; simplify it", ".".join(here))
        if rest:
            value = {".".join(rest): value}
        if isinstance(value, dict) and isinstance(into.setdefault(head, {}), dict):
            _merge(into[head], value, here)
        elif head not in into:
            into[head] = value
        elif into[head] != value:
            raise InputError("duplicate key with different values; give it once", ".".join(here))
    return into
