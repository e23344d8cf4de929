"""Numbers as people type them, turned into SI."""

from __future__ import annotations

import functools
import math
import numbers
import re
from collections.abc import Sequence
from typing import Any

from adcs_ros.errors import InputError
from adcs_ros.schema import spelling

# Loading pint takes longer than a whole run, so everyday units skip it. A test holds this table to pint.
COMMON: dict[str, dict[str, float]] = {
    "rad": {"deg": math.pi / 180, "arcsec": math.pi / 648000},
    "rad/s": {"deg/s": math.pi / 180, "rpm": math.pi / 30, "deg/h": math.pi / 648000},
    "s": {"ms": 1e-3, "min": 60.0, "h": 3600.0, "day": 86400.0},
    "N*m": {"mN*m": 1e-3},
    "N*m*s": {"mN*m*s": 1e-3},
    "m": {"km": 1e3, "mm": 1e-3},
    "T": {"nT": 1e-9, "uT": 1e-6},
    "rad/s^0.5": {"deg/h^0.5": math.pi / 10800, "deg/s/Hz^0.5": math.pi / 180},
    "": {"%": 1e-2, "ppm": 1e-6},
}

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
# Digits stand only as one short exponent or in "1/": pint evaluates arithmetic, and 9^9^9 never ends.
_UNIT = re.compile(r"(?:1(?=/))?(?:[A-Za-zµμΩ%_ */()]|\^-?\d(?:\.5)?(?![\d^)]*\^))+")
# Grad is German for degree, gigaradian to pint, and as grad a four-hundredth of a turn. Nothing here is mega or more.
_DOUBTFUL = re.compile(r"\b(?:(?i:grads?)\b|[MGTPEZY](?:rad|deg|arcsec|s|N\*?m|NM|NMS)\b)")


class Bare(float):
    """A number that was typed without a unit, and so is taken as SI."""

    __slots__ = ()


def to_si(value: object, unit: str) -> float:
    """Read a number, or text such as '60 deg', as a finite value in `unit` ('' for a pure number)."""
    if isinstance(value, float):
        result: float = Bare(value)
    else:
        number, typed = split(value)
        result = number * factor(typed, unit) if typed else Bare(number)
    if not math.isfinite(result):
        raise InputError(f"{value!r} is not a finite number; give one, or leave the key out")
    return result


def require_own_units(items: Sequence[object], unit: str | None = None) -> None:
    """Refuse [1, 2, 3 deg], whose unit was likely meant for all. Zeros, and `unit` itself, leave no doubt."""
    if not any(isinstance(item, str) for item in items):
        return
    numeric = [
        item
        for item in items
        if type(item) in (int, float) or (isinstance(item, str) and _NUMBER.fullmatch(spelling.plain_number(item)))
    ]
    parts = [split(item) for item in numeric]
    typed = [each for _, each in parts if each and (unit is None or factor(each, unit) != 1)]
    bare = [number for number, each in parts if number and not each]
    if typed and bare:
        raise InputError(
            f"{bare[0]:g} has no unit, and others in the list do; give each its own, as '{bare[0]:g} {typed[-1]}'"
        )


def split(value: object) -> tuple[float, str]:
    """The number and the unit as typed, '' if there is none."""
    if isinstance(value, float):
        return float(value), ""
    if isinstance(value, (int, numbers.Real)) and not isinstance(value, bool):
        try:
            return float(value), ""
        except OverflowError:
            raise InputError("the number is too large; give one below 1e308") from None
    if isinstance(value, str) and (match := _NUMBER.fullmatch(spelling.plain_number(value))):
        return float(match[1]), match[2]
    shown = "an empty value" if value is None else repr(value)[:60]
    raise InputError(f"{shown} is not a number; write one such as 0.5 or 1e-5, with or without a unit")


@functools.lru_cache(maxsize=256)
def factor(typed: str, unit: str) -> float:
    """How many of `unit` make one `typed`."""
    plain = typed == unit or typed in COMMON.get(unit, {})  # which spares compiling the patterns of other spellings
    readings = [typed] if plain else spelling.readings(typed[:100])
    if readings[0] == unit:
        return 1.0
    if readings[0] in COMMON.get(unit, {}):
        return COMMON[unit][readings[0]]
    if doubtful := _DOUBTFUL.search(readings[0]):
        raise InputError(f"'{doubtful[0]}' is most likely not meant as SI reads it; write {_plainly(doubtful[0])}")
    known = [quantity for quantity in map(_quantity, readings) if quantity is not None]
    for given in known:
        # To pint an angle is a pure number, so 10 Hz would pass for 10 rad/s and 5 deg for a ratio.
        has_angle = "radian" in str(given.to_root_units().units)
        angle_fits = has_angle if unit.startswith("rad") else not (has_angle and not unit)
        if angle_fits and given.is_compatible_with(unit or "dimensionless"):
            turns = math.tau if has_angle and unit == "Hz" else 1.0
            return float(given.to(unit or "dimensionless").magnitude) / turns
    problem = "has the wrong dimension" if known else "is not a known unit"
    raise InputError(f"'{typed[:40]}' {problem}; {_mend(typed, readings[0], unit)}")


def _quantity(spelt: str) -> Any:
    """One of a unit, or None if it is not known."""
    try:
        return registry().Quantity(1.0, spelt) if len(spelt) <= 40 and _UNIT.fullmatch(spelt) else None
    except Exception:  # pint's parser raises anything from AssertionError to TokenError
        return None


def _plainly(word: str) -> str:
    return "deg for degrees, or gon for 400 to the turn" if "grad" in word.lower() else "m for milli, or no prefix"


def _mend(typed: str, spelt: str, unit: str) -> str:
    if re.match(r"[-+]?\.?\d", typed) and not typed.startswith("1/"):
        return "put commas between the numbers of a list"
    if match := re.search(r"(?i)\b([2-6])[-\s]*(\u03c3|sigma)", typed):
        return f"a sensor's errors are one sigma, so divide the figure by {match[1]}, and give its unit alone"
    if re.match(r"(?i)(lsb|counts?)\s*/", typed):
        return "give the size of one count, which is one over that"
    if spelt.endswith("Hz") and unit in ("s", "rad/s"):
        return "give the period, which is one over that" if unit == "s" else "write rev/s for cycles a second"
    if unit == "s" and re.fullmatch(r"(?i)orbits?", spelt):
        return "give the scenario an `orbit`, or this time in s"
    return f"use {unit} or a unit that converts to it" if unit else "this is a pure number"


@functools.cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry()
    units.define("si_gauss = 1e-4 * tesla")
    return units


def looks_like_degrees(value: object) -> bool:
    """True for a unitless angle that few would write in radians: over a turn, or whole and over half of one."""
    if not isinstance(value, Bare):
        return False
    return abs(value) > math.tau + 1e-3 or (abs(value) > math.pi and value.is_integer())
