"""Readers that turn what a user typed for one key into SI floats, or say what is wrong with it."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from adcs_ros.errors import InputError, in_known_case, located, unknown_key
from adcs_ros.maths.conventions import SEQUENCES, from_euler
from adcs_ros.schema.units import Bare, looks_like_degrees, require_own_units, split, to_si

EULER_KEYS = ("roll", "pitch", "yaw")
_ELEMENTS = ("xx", "xy", "xz", "xy", "yy", "yz", "xz", "yz", "zz")
_PRODUCTS = {"tensor": 1.0, "negative": 1.0, "positive": -1.0, "cad": -1.0}


class Matrix3(tuple[float, ...]):
    """A 3 x 3 matrix, row by row."""

    def clearly_above(self, floor: float) -> bool:
        """Whether every principal value of a symmetric one is above `floor`, by far more than rounding could do."""
        xx, xy, xz, _, yy, yz, _, _, zz = self
        floor += 1e-6 * (abs(xx) + abs(yy) + abs(zz))
        xx, yy, zz = xx - floor, yy - floor, zz - floor
        if not xx > 0:
            return False
        yy, yz, zz = yy - xy / xx * xy, yz - xy / xx * xz, zz - xz / xx * xz  # Cholesky's pivots
        return yy > 0 and zz - yz / yy * yz > 0


class Quaternion(tuple[float, ...]):
    """A unit quaternion, x y z w."""

    doubtful: tuple[str, ...] = ()  # Euler keys that looked like degrees without a unit


@dataclass(frozen=True)
class Reader:
    """One number within bounds. Subclasses read larger things."""

    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    below: float | None = None
    degrees: bool = False  # people think of it in degrees, so a large bare number earns a warning
    hertz: bool = False  # an angular frequency, which may be typed in Hz for cycles a second

    def read(self, value: Any) -> Any:
        if type(value) is Bare and self._allows(value):  # it has been read before
            return value
        in_cycles = self.hertz and isinstance(value, str) and value.rstrip().lower().endswith("hz")
        number = math.tau * to_si(value, "Hz") if in_cycles else to_si(value, self.unit)
        if not self._allows(number):
            hint = f"; for degrees write '{value} {self.unit.replace('rad', 'deg')}'"
            raise InputError(
                f"{value} is out of range; it must be {self.bounds()} {self.unit}".rstrip()
                + (hint if self.degrees and looks_like_degrees(number) else "")
            )
        return number

    def _allows(self, number: float) -> bool:
        return (
            (self.above is None or number > self.above)
            and (self.at_least is None or number >= self.at_least)
            and (self.at_most is None or number <= self.at_most)
            and (self.below is None or number < self.below)
        )

    def bounds(self) -> str:
        pairs = zip((">", ">=", "<=", "<"), (self.above, self.at_least, self.at_most, self.below), strict=True)
        return " and ".join(f"{sign} {bound:g}" for sign, bound in pairs if bound is not None)

    def shape(self) -> str:
        return "number"


@dataclass(frozen=True)
class VectorReader(Reader):
    size: int | None = 3
    spread: bool = False  # one number may stand for all

    def read(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, list | tuple):
            if not self.spread or (isinstance(value, str) and re.match(r"\s*\S+ \d+ \d", value)):
                raise InputError(f"expected {self.shape()} in brackets, not {value!r:.60}")
            value = [value] * (self.size or 1)
        if not value or (self.size is not None and len(value) != self.size):
            hint = "; if those are decimal commas, write points" if len(value) > (self.size or 0) else ""
            raise InputError(f"expected {self.shape()}, found {len(value)}{hint}")
        if _all_floats(value) and self._allows(min(value)) and self._allows(max(value)):
            return tuple(map(Bare, value))
        require_own_units(value, None if self.hertz else self.unit)
        return tuple([Reader.read(self, item) for item in value])

    def shape(self) -> str:
        return f"{'1 or ' if self.spread else ''}{self.size or 'several'} numbers"


class Tagged(float):
    """An SI value that remembers which SI unit it was converted to."""

    unit = ""


@dataclass(frozen=True)
class AnyUnitReader(Reader):
    """For a key whose unit depends on what it points at. Whoever knows that calls `require_unit` later."""

    units: tuple[str, ...] = ()
    size: int = 1

    def read(self, value: Any) -> Any:
        if self.size == 1:
            return self._one(value)
        if not isinstance(value, list | tuple) or len(value) != self.size:
            raise InputError(f"expected {self.shape()} in brackets, not {value!r:.60}")
        require_own_units(value)
        return tuple(map(self._one, value))

    def _one(self, value: Any) -> float:
        if isinstance(value, Tagged):
            return value
        if not split(value)[1]:
            return to_si(value, "")
        for unit in self.units:
            with contextlib.suppress(InputError):
                result = Tagged(to_si(value, unit))
                result.unit = unit
                return result
        raise InputError(f"{value!r:.60} has no fitting unit; use one that converts to {' or '.join(self.units)}")

    def shape(self) -> str:
        return "number" if self.size == 1 else f"{self.size} numbers"


def require_unit(value: Any, unit: str, key: str) -> None:
    """Refuse what an `AnyUnitReader` read, if it was typed in another dimension."""
    for item in value if isinstance(value, tuple) else [value]:
        if isinstance(item, Tagged) and item.unit != unit:
            raise InputError(f"it is in {item.unit}, the wrong dimension here; use {unit}", key)


class DirectionReader(VectorReader):
    def read(self, value: Any) -> Any:
        return _unit_length(super().read(value))

    def shape(self) -> str:
        return "3 numbers"


class InertiaReader(Reader):
    """Off the diagonal stand the tensor's own entries, -integral(x y dm). Some CAD programs print +integral(x y dm)."""

    def read(self, value: Any) -> Any:
        if isinstance(value, Matrix3):
            return value
        if not isinstance(value, dict):
            return self._tensor(value, 1.0)
        known = (*dict.fromkeys(_ELEMENTS), "values", "products")
        for key in value:
            if key not in known:
                raise unknown_key(key, value[key], known)
        sign = _PRODUCTS.get(str(value.get("products", "tensor")).lower())
        if sign is None:
            raise InputError("write `tensor` if they are -integral(x y dm), or `positive` if not negated", "products")
        given = value.keys() - {"products"}
        if given != {"values"} and ("values" in given or not given >= {"xx", "yy", "zz"}):
            raise InputError("give either `values`, or xx, yy and zz with any of xy, xz and yz")
        return self._tensor(value.get("values", [value.get(key, 0) for key in _ELEMENTS]), sign)

    def _tensor(self, value: Any, sign: float) -> Matrix3:
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if isinstance(value, list | tuple) and all(isinstance(row, list | tuple) for row in value):
            if [len(row) for row in value] != [3, 3, 3]:
                raise InputError("a nested inertia needs three rows of three numbers")
            value = [item for row in value for item in row]
        if not isinstance(value, list | tuple) or len(value) not in (3, 9):
            raise InputError(
                f"expected {self.shape()}, with commas between numbers and points for decimals, not {value!r:.80}"
            )
        if _all_floats(value):
            items = list(map(float, value))
        else:
            require_own_units(value, self.unit)
            items = [float(to_si(item, self.unit)) for item in value]
        xx, xy, xz, yx, yy, yz, zx, zy, zz = items if len(items) == 9 else np.diag(items).ravel().tolist()
        if max(abs(xy - yx), abs(xz - zx), abs(yz - zy)) > 1e-9 * max(map(abs, items)):
            raise InputError("the inertia is not symmetric; give each product of inertia the same value twice")
        xy, xz, yz = (total / 2 * sign + 0.0 for total in (xy + yx, xz + zx, yz + zy))
        matrix = Matrix3((xx, xy, xz, xy, yy, yz, xz, yz, zz))
        if not matrix.clearly_above(0.0) and (least := np.linalg.eigvalsh(np.reshape(matrix, (3, 3)))[0] + 0.0) <= 0:
            raise InputError(
                f"the inertia is not positive definite (a principal value is {least:g}); "
                "check its signs and the size of its products"
            )
        return matrix

    def shape(self) -> str:
        return "3 principal values, 3 x 3 (nested or flat), or {values, products}"


class AttitudeReader(Reader):
    def read(self, value: Any) -> Any:
        if isinstance(value, Quaternion):
            return value
        if not isinstance(value, dict):
            raise InputError(f"expected {self.shape()}; a bare list would leave the order in doubt")
        if not value:
            return Quaternion((0.0, 0.0, 0.0, 1.0))
        known = ("quaternion_xyzw", *EULER_KEYS, "sequence")
        value = in_known_case(value, known)
        for key in value:
            if key not in known and "quat" in str(key):
                raise InputError("unknown key; write quaternion_xyzw, and put the scalar part last", str(key))
            if key not in known:
                raise unknown_key(key, value[key], known)
        return self._quaternion(value) if "quaternion_xyzw" in value else self._euler(value)

    def _quaternion(self, value: dict[str, Any]) -> Quaternion:
        if len(value) > 1:
            raise InputError("give either quaternion_xyzw or Euler angles, not both")
        items = _at("quaternion_xyzw", _FOUR, value)
        if abs(math.hypot(*items) - 1) > 0.05:
            raise InputError(
                f"its length is {math.hypot(*items):.3g}, too far from 1 to be rounding; give a unit quaternion",
                "quaternion_xyzw",
            )
        return Quaternion(_unit_length(items))

    def _euler(self, value: dict[str, Any]) -> Quaternion:
        sequence = str(value.get("sequence", "ZYX")).upper().translate(str.maketrans("123", "XYZ", "- "))
        if sequence not in SEQUENCES:
            raise InputError(f"unknown sequence '{sequence}'; choose from {', '.join(SEQUENCES)}", "sequence")
        angles = {key: _at(key, Reader("rad"), value) if key in value else 0.0 for key in EULER_KEYS}
        result = Quaternion(from_euler(**angles, sequence=sequence))
        result.doubtful = tuple(key for key, angle in angles.items() if looks_like_degrees(angle))
        return result

    def shape(self) -> str:
        return "{roll, pitch, yaw, sequence} or {quaternion_xyzw}"


_FOUR = VectorReader(size=4)


def _all_floats(items: Sequence[Any]) -> bool:
    """Whether they are finite floats, as drawn and saved values are, and so need no reading one by one."""
    return {float, Bare}.issuperset(map(type, items)) and math.isfinite(sum(items))


def _at(key: str, reader: Reader, mapping: dict[str, Any]) -> Any:
    with located(key):
        return reader.read(mapping[key])


def _unit_length(items: tuple[float, ...]) -> tuple[float, ...]:
    length = math.hypot(*items)
    if not 0 < length < math.inf:
        raise InputError("a direction needs a length; give one such as [0, 0, 1]")
    # Leaving a unit vector alone lets a saved scenario repeat its run to the last bit.
    divisor = 1.0 if abs(length - 1) < 1e-15 else length
    return tuple([item / divisor for item in items])
