"""The declarations used in the body of a `Spec`.

Numeric fields hold SI floats or tuples of them. While equations are being written they hold CasADi symbols
instead, so changing one never recompiles. A `setting`, and whether an optional number is given at all, are
structure: equations may branch on them.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import casadi as ca
from pydantic import Field
from pydantic_core import core_schema

from adcs_ros.errors import InputError, located
from adcs_ros.schema.readers import AttitudeReader, DirectionReader, InertiaReader, Reader, VectorReader
from adcs_ros.schema.spec import Spec

Number: TypeAlias = float | ca.SX
"""What a `scalar` holds: a float, or while equations are written a symbol."""

Numbers: TypeAlias = tuple[float, ...] | ca.SX
"""The same of a `vector`, a `direction`, an `attitude` or an `inertia_tensor`."""

# For users' classes. It stays `Any`, since pydantic would hold a `setting` that is annotated so to a narrower type.
Value: TypeAlias = Any
"""A float, a tuple of floats or a CasADi expression, by the moment; None for an optional one left out."""

REQUIRED: Any = ...
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")


@dataclass(frozen=True)
class Nested:
    """Marks a field that holds one `Spec`, or a named map of them."""

    kind: type[Spec]
    many: bool


def declare(reader: Reader, meaning: str, default: Any = REQUIRED) -> Any:
    """A numeric field with a reader of your own."""
    return _field(reader.read, reader, meaning, default)


def scalar(unit: str, meaning: str, default: Any = REQUIRED, **bounds: Any) -> Any:
    """Declares a number, which may be typed with any unit and is held in SI.

    Args:
        unit: The SI unit, as `N*m`; empty for a pure number.
        meaning: One sentence, for `adcs list` and for messages.
        default: Left out, the key is required; None makes it optional.
        bounds: Any of `above`, `at_least`, `at_most` and `below`, in SI. With `degrees=True` a large bare number earns
            a warning, and with `hertz=True` a frequency in rad/s may be typed in Hz.

    Example:
        >>> class Motor(Spec):
        ...     top: Value = scalar("rad/s", "Top speed.", "6000 rpm", above=0)
        >>> round(Motor().top)
        628
    """
    return declare(Reader(unit, **{"degrees": unit == "rad", **bounds}), meaning, default)


def vector(unit: str, meaning: str, default: Any = REQUIRED, **options: Any) -> Any:
    """Declares a list of numbers.

    Args:
        unit: The SI unit of each.
        meaning: One sentence, for `adcs list` and for messages.
        default: Left out, the key is required; None makes it optional.
        options: `size` (3; None for any); `spread=True`, with which one number may stand for all; and the bounds of
            `scalar`.

    Example:
        >>> class Mass(Spec):
        ...     at: Value = vector("m", "Where it is.")
        >>> Mass(at=["20 cm", 0, 0]).at
        (0.2, 0.0, 0.0)
    """
    return declare(VectorReader(unit, **{"degrees": unit == "rad", **options}), meaning, default)


def direction(meaning: str, default: Any = REQUIRED) -> Any:
    """Declares three numbers, which are scaled to unit length.

    Args:
        meaning: One sentence, for `adcs list` and for messages.
        default: Left out, the key is required; None makes it optional.

    Example:
        >>> class Wheel(Spec):
        ...     axis: Value = direction("Spin axis.")
        >>> Wheel(axis=[0, 3, 4]).axis
        (0.0, 0.6, 0.8)
    """
    return declare(DirectionReader(), meaning, default)


def inertia_tensor(meaning: str, default: Any = REQUIRED) -> Any:
    """Declares a symmetric positive definite 3 x 3 matrix in kg m^2, which may be typed as its diagonal.

    Args:
        meaning: One sentence, for `adcs list` and for messages.
        default: Left out, the key is required; None makes it optional.

    Example:
        >>> class Box(Spec):
        ...     inertia: Value = inertia_tensor("About its centre.")
        >>> Box(inertia=[2, 3, 4]).inertia[::4]
        (2.0, 3.0, 4.0)
    """
    return declare(InertiaReader("kg*m^2"), meaning, default)


def attitude(meaning: str, default: Any = REQUIRED) -> Any:
    """Declares an attitude, typed as Euler angles or a quaternion, and held as a unit quaternion x y z w.

    Args:
        meaning: One sentence, for `adcs list` and for messages.
        default: Left out, the key is required; None makes it optional.

    Example:
        >>> class Aim(Spec):
        ...     goal: Value = attitude("Where to point.")
        >>> round(Aim(goal={"yaw": "60 deg"}).goal[2], 3)
        0.5
    """
    return declare(AttitudeReader(), meaning, default)


def setting(meaning: str, default: Any = REQUIRED, **constraints: Any) -> Any:
    """Declares a choice, flag, count or text, checked against its annotation. Equations may branch on it.

    Args:
        meaning: One sentence, for `adcs list` and for messages.
        default: Left out, the key is required.
        constraints: Those of pydantic's `Field`, as `ge=1`.

    Example:
        >>> class Array(Spec):
        ...     count: int = setting("Number of units.", 4, ge=3)
        >>> Array().count
        4
    """
    return Field(default, description=meaning, **constraints)


def plugin(kind: type[Spec], meaning: str, default: Any = REQUIRED) -> Any:
    """A nested section. If `kind` is a `Plugin`, the section's `type` picks the class."""
    return _field(kind.parse, Nested(kind, many=False), meaning, default)


def named(kind: type[Spec], meaning: str) -> Any:
    """A map from names of the user's choosing to sections; empty by default."""

    def read(value: Any) -> dict[str, Spec]:
        sections = {}
        for name, section in as_named(value).items():
            with located(str(name)):
                sections[check_name(name)] = kind.parse(section)
        return sections

    return _field(read, Nested(kind, many=True), meaning, {})


def as_named(value: Any) -> dict[Any, Any]:
    """A named map, however its emptiness was written."""
    if value is None or value == []:
        return {}
    if not isinstance(value, dict):
        raise InputError("expected a map that gives each entry a name, as in {first: {...}, second: {...}}")
    return value


def check_name(name: object) -> str:
    """Names become topics, joints and columns, so they follow the ROS rule."""
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r:.80} cannot be a name; start with a letter and use up to 64 letters, digits and underscores"
        )
    return name


class _FieldValidator:
    """A field's reader does all the checking, so pydantic is spared building a schema for its annotation."""

    def __init__(self, read: Callable[[Any], Any], optional: bool) -> None:
        self._read, self._optional = read, optional

    def __get_pydantic_core_schema__(self, _annotation: object, _handler: object) -> core_schema.CoreSchema:
        validate = self._read_if_given if self._optional else self._read
        return core_schema.no_info_after_validator_function(validate, core_schema.any_schema())

    def _read_if_given(self, value: Any) -> Any:
        # A ROS parameter cannot be null, so the word stands for it.
        if value is None or (isinstance(value, str) and value in ("none", "null")):
            return None
        return self._read(value)


def _field(read: Callable[[Any], Any], marker: object, meaning: str, default: Any) -> Any:
    field = Field(default, description=meaning, validate_default=True)
    field.metadata += [marker, _FieldValidator(read, optional=default is None)]
    return field
