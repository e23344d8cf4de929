"""Numbers as people read them: angles in degrees, four figures. Shared by the terminal and the pages."""

from __future__ import annotations

import math
from typing import Any

from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario.measures import INDICES, METRICS

NOISE = 1e-13
"""A physical quantity that is smaller than this in SI is rounding, and is shown as zero."""
_NOISE = {"peak_shortfall": 1e-9}  # steering's own damping leaves 1e-10 of the demand


class Marked(str):
    """A cell of a table. A page colours it by `kind`, good or error, and puts `note` under it; a terminal does not."""

    kind: str
    note: str

    def __new__(cls, text: str, kind: str = "", note: str = "") -> Marked:
        cell = super().__new__(cls, text)
        cell.kind, cell.note = kind, note
        return cell


def capital(text: str) -> str:
    return "RMSE" if text == "rmse" else text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return capital(text).removesuffix(".") + "."


def display_unit(unit: str) -> tuple[str, float]:
    """The unit to show for an SI one, and the factor into it."""
    if unit.startswith("rad"):
        return unit.replace("rad", "deg"), 180 / math.pi
    return unit.replace("*", " "), 1.0


def quantity(value: float | None, unit: str) -> str:
    shown, factor = display_unit(unit)
    return "none" if value is None else f"{value * factor:.4g} {shown}".rstrip()


def denoised(name: str, values: Any) -> Any:
    """One or many values of a metric, with rounding made zero."""
    return values * (abs(values) >= _NOISE.get(name, NOISE))


def metric_text(name: str, value: float | None) -> str:
    if value is None:
        return {"settling_time": "not settled"}.get(name, "none")
    return quantity(denoised(name, value), METRICS[name].unit)


def words(name: str) -> str:
    """A metric's name as it is read."""
    index, _, part = name.partition("_")
    return f"{index.upper()} {part}" if name in INDICES else name.replace("_", " ")


def limit_text(name: str, limit: float) -> str:
    return f"{METRICS[name].side} {quantity(limit, METRICS[name].unit)}"


def metric_rows(outcome: Outcome) -> list[tuple[str, str, str]]:
    """Name, value, and how it stands against its requirement. Where it has one, the value is the one that is judged."""
    rows, checks = [], outcome.checks
    for name in METRICS:
        if check := checks.get(name):
            verdict = f"{limit_text(name, check.limit)}: {'met' if check.met else 'NOT MET'}"
            rows.append((words(name), metric_text(name, check.value), verdict))
        elif name in outcome.metrics:
            rows.append((words(name), metric_text(name, outcome.metrics[name]), ""))
    return rows


def detection_rows(outcome: Outcome) -> list[tuple[str, str]]:
    """The joints that were found faulty, and when, earliest first."""
    found = sorted((time, name) for name, facts in outcome.joints.items() if (time := facts["detected_at"]) is not None)
    return [(name, f"{time:g} s") for time, name in found]
