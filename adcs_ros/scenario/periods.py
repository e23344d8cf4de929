"""Times that are given in orbits."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import Any

from adcs_ros.components.orbit.base import Orbit
from adcs_ros.errors import located
from adcs_ros.scenario.settings import Settings
from adcs_ros.schema.units import to_si

_ORBITS = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*orbits?\s*", re.ASCII | re.IGNORECASE)
_AS_TYPED = ("name", "description", "model", "orbit", "step")


def in_seconds(data: dict[str, Any]) -> dict[str, Any]:
    """A scenario's keys with each `3 orbits` as the nearest whole number of steps."""
    if data.get("orbit") in (None, "none", "null"):
        return data

    @functools.cache
    def scale() -> tuple[float, float]:
        with located("orbit"):
            period = Orbit.parse(data["orbit"]).period()
        with located("step"):
            return period, to_si(data.get("step", Settings.model_fields["step"].default), "s")

    def seconds(count: float) -> str:
        period, step = scale()
        steps = count * period / step if step > 0 else 0.0
        return f"{(round(steps) * step if 1 <= steps < 1e15 else count * period):.15g} s"

    return {key: value if key in _AS_TYPED else _converted(value, seconds) for key, value in data.items()}


def _converted(value: Any, seconds: Callable[[float], str]) -> Any:
    if isinstance(value, dict):
        return {key: _converted(item, seconds) for key, item in value.items()}
    if isinstance(value, list):
        return [_converted(item, seconds) for item in value]
    return seconds(float(match[1])) if isinstance(value, str) and (match := _ORBITS.fullmatch(value)) else value
