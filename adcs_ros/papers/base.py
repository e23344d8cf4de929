"""A paper, the rows of its table, and helpers to fill and plot them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from adcs_ros.errors import RunError
from adcs_ros.hosts import fused
from adcs_ros.report.figures import Panel, Series, time_figure
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario import load
from adcs_ros.scenario.files import shipped_files

ANGLES, RATES = ("roll", "pitch", "yaw"), ("wx", "wy", "wz")
TORQUES = ("torque.x", "torque.y", "torque.z")

Plots = Iterator[tuple[str, go.Figure]]


@dataclass(frozen=True)
class Row:
    """One published figure beside ours.

    `matched`: we land within a stated band. `trend`: the paper leaves a setting open, so only its conclusion is
    tested. `differs`: the paper's own equations do not give its figure; nothing is tested, and `note` gives the cause.
    """

    figure: str
    published: str
    ours: str
    kind: Literal["matched", "trend", "differs"]
    holds: bool | None
    note: str  # what is tested, or why it differs

    @property
    def verdict(self) -> str:
        if self.holds is None:
            return ""
        return "ok" if self.holds else "FAILS"


@dataclass(frozen=True)
class Findings:
    rows: list[Row]
    plots: Callable[[], Plots]  # the paper's plots redrawn: a caption and a figure each
    runs: Sequence[Outcome]


@dataclass(frozen=True)
class Paper:
    key: str
    citation: str
    run: Callable[[], Findings]


def fly(name: str, changes: Mapping[str, Any] | None = None) -> Outcome:
    outcome = fused.run(load(shipped_files("scenario")[name], changes))
    if outcome.failure:
        raise RunError(f"{name}: {outcome.failure}")
    return outcome


def settling(outcome: Outcome) -> float:
    time = outcome.metrics["settling_time"]
    return np.inf if time is None else time


def numbers(values: ArrayLike, unit: str = "", digits: int = 3) -> str:
    return f"{', '.join(f'{value:.{digits}g}' for value in np.ravel(values))} {unit}".rstrip()


def near(figure: str, published: ArrayLike, ours: ArrayLike, unit: str, share: float) -> Row:
    """A matched row: each of our values within a share of the published one."""
    holds = bool(np.all(np.abs(np.divide(ours, published) - 1) <= share))
    return Row(figure, numbers(published, unit, 4), numbers(ours, unit), "matched", holds, f"within {share:.0%}")


def joint_columns(outcome: Outcome, field: str) -> list[str]:
    """A column for each steered joint."""
    craft = outcome.scenario.craft
    return [f"{craft.names[k]}.{field}" for k in craft.steerable]


def stacked(outcome: Outcome, columns: Sequence[str]) -> np.ndarray:
    return np.column_stack([outcome.table[name] for name in columns])


def panel(outcome: Outcome, title: str, unit: str, columns: Sequence[str], values: Any = None, **options: Any) -> Panel:
    """Telemetry columns against time; or `values`, under their names."""
    values = stacked(outcome, columns) if values is None else values
    labels = [name.rpartition(".")[0] if name.startswith(tuple(outcome.joints)) else name for name in columns]
    return Panel(
        title, unit, [Series(label, outcome.table["t"], values[:, k]) for k, label in enumerate(labels)], **options
    )


def figure(panels: Sequence[Panel]) -> go.Figure:
    return time_figure(panels, points=1000)  # some thirty figures share a page


def motion(outcome: Outcome) -> list[Panel]:
    return [panel(outcome, "Euler angles", "rad", ANGLES), panel(outcome, "Body rate", "rad/s", RATES)]


def gimbals(outcome: Outcome) -> list[Panel]:
    craft = outcome.scenario.craft
    limit = craft.joints[craft.gimbals[0]].limit
    return [
        panel(outcome, "Gimbal angles", "rad", joint_columns(outcome, "position")),
        panel(outcome, "Gimbal rate commands", "rad/s", joint_columns(outcome, "command"), limits=(-limit, limit)),
        panel(outcome, "Singularity measure", "", ["singularity"]),
    ]
