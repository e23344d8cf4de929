"""Tables, numbers and files that the studies share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from adcs_ros.design.objective import MEASURES
from adcs_ros.design.parts import model_text
from adcs_ros.report.verdict import Verdict
from adcs_ros.scenario import Scenario

if TYPE_CHECKING:
    from adcs_ros.report.page import Page

REPORT = "report.html"
CHOICE_FILES = ("model.yaml", "scenario.yaml")


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def start_page(title: str, subtitle: str, verdict: Verdict, tables: Iterable[Table] = ()) -> Page:
    """The top of a study's page, which is also how its result shows itself in a notebook."""
    from adcs_ros.report.page import Page

    page = Page(title, subtitle)
    page.verdict(verdict)
    for table in tables:
        add_table(page, table)
    return page


def add_table(page: Page, table: Table) -> None:
    page.heading(table.title)
    page.table(table.header, table.rows)


def shown_measure(name: str) -> tuple[str, float]:
    """The unit in which people read a measure, and the factor into it."""
    return ("rpm", 30 / math.pi) if name == "speed" else (MEASURES[name].unit.replace("*", " "), 1.0)


def measure_text(name: str, value: float) -> str:
    unit, factor = shown_measure(name)
    rounded = float(f"{value * factor:.4g}")
    return f"{rounded:g} {unit}" if math.isfinite(value) else "none"


def tilt_text(tilt: float | None) -> str:
    return "none" if tilt is None else f"{math.degrees(tilt):.2f} deg"


def direction_text(direction: Iterable[float]) -> str:
    return f"[{', '.join(f'{round(part, 3) + 0.0:g}' for part in direction)}]"


def case_text(lost: str) -> str:
    return f"{lost} lost" if lost else "healthy"


def write_choice(folder: Path, scenario: Scenario) -> None:
    """The chosen model, and the scenario that flies it."""
    for name, text in zip(CHOICE_FILES, (model_text(scenario), scenario.to_yaml()), strict=True):
        (folder / name).write_text(text, encoding="utf-8")
