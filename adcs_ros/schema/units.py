"""Numbers as people type them, turned into SI."""

from __future__ import annotations

import functools
import math
import numbers
import re
from collections.abc import Sequence
from typing import Any

from adcs_ros.errors import InputError

ANGULAR = ("rad", "rad/s", "rad/s^2")

# Loading pint takes longer than a whole run, so everyday units skip it. A test holds this table to pint.
COMMON: dict[str, dict[str, float]] = {
    "rad": {"deg": math.pi / 180, "arcsec": math.pi / 648000},
    "rad/s": {"deg/s": math.pi / 180, "rpm": math.pi / 30, "deg/h": math.pi / 648000},
    "s": {"ms": 1e-3, "min": 60.0, "h": 3600.0, "day": 86400.0},
    "N*m": {"mN*m": 1e-3},
    "N*m*s": {"mN*m*s": 1e-3},
    "m": {"km": 1e3, "mm": 1e-3},
}

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
# Digits stand only as one short exponent or in "1/": pint evaluates arithmetic, and 9^9^9 never ends.
_UNIT = re.compile(r"(?:1(?=/))?(?:[A-Za-zµμΩ%_ */()]|\^-?\d(?:\.5)?(?![\d^)]*\^))+")
_SPELLINGS: list[tuple[str, Any]] = [
    (r"[°º]", "deg"),
    (r"(?i)\b(rpm|deg)\b", lambda match: match[0].lower()),
    (r"\b([mµμu]?N)ms\b", r"\1*m*s"),
    (r"\b([mµμu]?N)m\b", r"\1*m"),
    (r"[·⋅×]|(?<=[A-Za-z])\.(?=[A-Za-z])", "*"),
    (r"(?<=[A-Za-z])-(?=[A-Za-z])", "*"),
    (r"\brevs?\b", "revolution"),
    (r"\b(k?g)(c?m)(?=\^?2|²)", r"\1*\2"),
    (r"\*\*", "^"),
    (r"²|(?<=[ms])2\b", "^2"),
    (r"³", "^3"),
]


class Bare(float):
    """A number that was typed without a unit, and so is taken as SI."""


def to_si(value: object, unit: str) -> float:
    """Read a number, or text such as '60 deg', as a finite value in `unit` ('' for a pure number)."""
    number, typed = split(value)
    result = number * factor(typed, unit) if typed else Bare(number)
    if not math.isfinite(result):
        raise InputError(f"{value!r} is not a finite number; give one, or leave the key out")
    return result


def require_own_units(items: Sequence[object], unit: str | None = None) -> None:
    """Refuse [1, 2, 3 deg], whose unit was likely meant for all. Zeros, and `unit` itself, leave no doubt."""
    numeric = [
        item for item in items if type(item) in (int, float) or (isinstance(item, str) and _NUMBER.fullmatch(item))
    ]
    parts = [split(item) for item in numeric]
    typed = [each for _, each in parts if each and (unit is None or factor(each, unit) != 1)]
    for number in (number for number, each in parts if typed and number and not each):
        raise InputError(
            f"{number:g} has no unit, and others in the list do; give each its own, as '{number:g} {typed[-1]}'"
        )


def split(value: object) -> tuple[float, str]:
    """The number and the unit as typed, '' if there is none."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            return float(value), ""
        except OverflowError:
            raise InputError("the number is too large; give one below 1e308") from None
    if isinstance(value, str):
        text = value.replace("\u2212", "-").replace("\u00a0", " ").replace("\u202f", " ").strip()
        if re.match(r"[-+]?[\d.]+,\d", text):
            raise InputError(f"{value!r} has a comma in the number; write a decimal point and no thousands separator")
        if match := _NUMBER.fullmatch(text):
            return float(match[1]), match[2]
    shown = "an empty value" if value is None else repr(value)[:60]
    raise InputError(f"{shown} is not a number; write one such as 0.5 or 1e-5, with or without a unit")


@functools.lru_cache(maxsize=256)
def factor(typed: str, unit: str) -> float:
    """How many of `unit` make one `typed`."""
    spelt = typed
    for pattern, replacement in _SPELLINGS:
        spelt = re.sub(pattern, replacement, spelt)
    if spelt == unit:
        return 1.0
    if spelt in COMMON.get(unit, {}):
        return COMMON[unit][spelt]
    wanted = f"use {unit} or a unit that converts to it" if unit else "this is a pure number"
    try:
        if len(spelt) > 40 or not _UNIT.fullmatch(spelt):
            raise ValueError(spelt)
        given = registry().Quantity(1.0, spelt)
    except Exception:  # pint's parser raises anything from AssertionError to TokenError
        if re.match(r"[-+]?\.?\d", typed) and not typed.startswith("1/"):
            wanted = "put commas between the numbers of a list"
        raise InputError(f"'{typed[:40]}' is not a known unit; {wanted}") from None
    # To pint an angle is a pure number, so 10 Hz would pass for 10 rad/s and 5 deg for a ratio.
    has_angle = "radian" in str(given.to_root_units().units)
    angle_fits = has_angle if unit in ANGULAR else not (has_angle and not unit)
    if not (given.is_compatible_with(unit or "dimensionless") and angle_fits):
        if spelt.endswith("Hz"):
            wanted = {"s": "give the period, which is one over that", "rad/s": "write rev/s for cycles a second"}.get(
                unit, wanted
            )
        raise InputError(f"'{typed}' has the wrong dimension; {wanted}")
    return float(given.to(unit or "dimensionless").magnitude)


@functools.cache
def registry() -> Any:
    import pint

    return pint.UnitRegistry()


def looks_like_degrees(value: object) -> bool:
    """True for a unitless angle that few would write in radians: over a turn, or whole and over half of one."""
    if not isinstance(value, Bare):
        return False
    return abs(value) > math.tau + 1e-3 or (abs(value) > math.pi and value.is_integer())
