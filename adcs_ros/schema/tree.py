"""Walks over validated sections: to plain data, to warnings, and to structure plus numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import casadi as ca

from adcs_ros.schema import plausible
from adcs_ros.schema.editions import edition
from adcs_ros.schema.readers import Matrix3, Quaternion, Reader
from adcs_ros.schema.spec import Plugin, Spec
from adcs_ros.schema.units import looks_like_degrees


def reader_of(spec: Spec | type[Spec], key: str) -> Reader | None:
    """The reader of a numeric field; None for any other."""
    field = (spec if isinstance(spec, type) else type(spec)).model_fields[key]
    return next((item for item in field.metadata if isinstance(item, Reader)), None)


def plain(value: Any) -> Any:
    """SI data that parses back to the same section, in shapes that a ROS parameter file can hold."""
    if isinstance(value, Spec):
        head = {"type": value.reference()} if isinstance(value, Plugin) else {}
        items = {key: plain(item) for key, item in value if item is not None}
        return head | {key: item for key, item in items.items() if item not in ({}, [])}
    if isinstance(value, Quaternion):
        return {"quaternion_xyzw": [float(item) for item in value]}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if value is None:
        return "none"
    return float(value) if isinstance(value, float) else value


def cautions(value: Any, path: str = "") -> Iterator[str]:
    """Every warning in a tree of sections, each led by its key."""
    lead = f"{path}." if path else ""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from cautions(item, f"{lead}{key}")
    elif isinstance(value, Quaternion):
        yield from (_degrees(f"{lead}{key}", "rad") for key in value.doubtful)
    elif isinstance(value, Spec):
        yield from (f"{path}: {text}" if path else text for text in value.cautions())
        for key, item in value:
            if isinstance(item, float | tuple) and not isinstance(item, Quaternion):
                yield from _bare(f"{lead}{key}", item if isinstance(item, tuple) else (item,), reader_of(value, key))
            else:
                yield from cautions(item, f"{lead}{key}")


def _bare(key: str, items: tuple[Any, ...], reader: Reader | None) -> list[str]:
    """At most one warning, of numbers that were typed without a unit."""
    if reader is None:
        return []
    if reader.degrees and any(map(looks_like_degrees, items)):
        return [_degrees(key, reader.unit)]
    return [text for item in items if (text := plausible.doubt(key, item, reader.unit))][:1]


def _degrees(key: str, unit: str) -> str:
    degrees = unit.replace("rad", "deg")
    return f"{key}: has no unit, so it is read as {unit}, but it looks like degrees; write '{degrees}' or '{unit}'"


def _is_numeric(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, tuple) and bool(value) and isinstance(value[0], float))


def separate(value: Any, numbers: list[float]) -> Any:
    """Append a tree's numbers to `numbers` and return what is left: its structure, hashable."""
    return _shapes((value,), numbers)[0]


def _shapes(items: Iterable[Any], numbers: list[float]) -> tuple[Any, ...]:
    """A campaign does this for every case, so the commonest kinds come first and cost no call."""
    shapes: list[Any] = []
    for item in items:
        if item is None or type(item) is str:
            shapes.append(item)
        elif isinstance(item, float):
            numbers.append(item)
            shapes.append(float)
        elif isinstance(item, dict):
            shapes.append(tuple(zip(item, _shapes(item.values(), numbers), strict=True)))
        elif isinstance(item, Spec):
            shapes.append((edition(type(item)), _shapes(vars(item).values(), numbers)))
        elif _is_numeric(item):
            numbers.extend(item)
            shapes.append((float, len(item)))
        elif isinstance(item, (list, tuple)):
            shapes.append(_shapes(item, numbers))
        else:
            shapes.append(item)
    return tuple(shapes)


class Symbols:
    """Makes twins of sections with a symbol for each number, in the order that `separate` lists them."""

    def __init__(self) -> None:
        self.all: dict[str, ca.SX] = {}  # by dotted path
        self.positive: list[ca.SX] = []

    def twin(self, value: Any, path: str, positive: bool = False) -> Any:
        if _is_numeric(value):
            symbol = ca.SX.sym("p", len(value) if isinstance(value, tuple) else 1)
            self.all[path] = symbol
            if positive:
                self.positive.append(symbol)
            return ca.reshape(symbol, 3, 3).T if isinstance(value, Matrix3) else symbol
        if isinstance(value, Spec):
            fields = {
                key: self.twin(item, f"{path}.{key}", _is_positive(value, key)) for key, item in vars(value).items()
            }
            return value.model_copy(update=fields)
        if isinstance(value, dict):
            return {key: self.twin(item, f"{path}.{key}") for key, item in value.items()}
        if isinstance(value, list | tuple):
            return tuple(self.twin(item, f"{path}.{k}") for k, item in enumerate(value))
        return value

    def vector(self) -> ca.SX:
        return ca.vertcat(ca.SX(0, 1), *self.all.values())


def _is_positive(spec: Spec, key: str) -> bool:
    reader = reader_of(spec, key) if key in type(spec).model_fields else None
    return reader is not None and reader.above is not None and reader.above >= 0
