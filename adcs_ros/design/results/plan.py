"""The results of planning a slew."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from adcs_ros.design.results.common import REPORT, Table, start_page
from adcs_ros.report.display import Marked, limit_text, metric_text, words
from adcs_ros.report.frames import data_frame
from adcs_ros.report.verdict import Verdict, ideal_of
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario import Scenario

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects as go

    from adcs_ros.report.page import Page

FILES = (SUMMARY, REPORT, "plan.csv", "scenario.yaml")
_COMPARED = (
    *("settling_time", "peak_rate", "peak_torque", "peak_momentum"),
    *("effort", "energy", "electrical_energy", "min_singularity"),
)


@dataclass(frozen=True)
class Plan:
    """A slew that has converged and has been flown, in SI.

    Attributes:
        duration: from t = 0 to the target.
        scenario: flies the plan in closed loop; `scenario.to_yaml()` saves it.
        times: the ends of the intervals.
        attitude: the inertial quaternion x y z w at each of those times.
        rate: the body rate at each.
        commands: for each joint in the plan, its command in each interval.
        squared_torque: the integral of the sum of the joints' squared torques, which `energy` minimises.
        settling_time: of a run of `scenario`, in that scenario's settling band.
        metrics: of the plan as flown, in the settling band that it was given.
        feedback: the same under the scenario's own law; None if it has none.
        limits_used: for each joint with a limit, the mean share of it that each run commands until it has settled.
        unmet: the requirements that a run of `scenario` breaks.
        interrupted: Ctrl-C ended the search, so a better plan may exist.
        warnings: of the plan and of its run.

    >>> import adcs_ros
    >>> found = adcs_ros.plan(adcs_ros.load("kr1_rw_roll", {"step": 0.1}), intervals=10, starts=1)
    >>> found.attitude.shape, list(found.commands)
    ((11, 4), ['rw1', 'rw2', 'rw3', 'rw4'])
    """

    duration: float
    scenario: Scenario
    times: np.ndarray = field(repr=False)
    attitude: np.ndarray = field(repr=False)
    rate: np.ndarray = field(repr=False)
    commands: dict[str, np.ndarray] = field(repr=False)
    squared_torque: float
    settling_time: float
    metrics: dict[str, float | None] = field(repr=False)
    feedback: dict[str, float | None] | None = field(repr=False)
    limits_used: dict[str, dict[str, float]] = field(repr=False)
    unmet: list[str]
    interrupted: bool
    warnings: list[str]
    _runs: dict[str, Outcome] = field(repr=False)
    _minimised: str = field(default="time", repr=False)

    def plot(self) -> go.Figure:
        """A plotly figure of the plan as flown, beside the scenario's own law.

        >>> import adcs_ros
        >>> found = adcs_ros.plan(adcs_ros.load("kr1_rw_roll", {"step": 0.1}), intervals=10, starts=1)
        >>> found.plot().data[0].type
        'scatter'
        """
        from adcs_ros.design.plans.plots import figure

        return figure(self._runs, list(self.commands), self.duration)

    def to_pandas(self) -> pandas.DataFrame:
        """What plan.csv holds, in SI and indexed by the time `t`. The last node has no commands. It needs pandas.

        >>> import adcs_ros
        >>> found = adcs_ros.plan(adcs_ros.load("kr1_rw_roll", {"step": 0.1}), intervals=10, starts=1)
        >>> found.to_pandas().shape
        (11, 11)
        """
        return data_frame(*_nodes(self), "t")

    def _repr_html_(self) -> str:
        return _top(self).fragment()


def verdict(found: Plan) -> str:
    unmet = f"; it does NOT meet the requirements on {', '.join(map(words, found.unmet))}" if found.unmet else ""
    return f"the plan takes {found.duration:.5g} s, and its run settles in {found.settling_time:.4g} s{unmet}"


def tables(found: Plan) -> list[Table]:
    runs = {"plan": found.metrics} | ({"own law": found.feedback} if found.feedback else {})
    limits, metrics = found.scenario.settings.requirements.stated(), []
    for name in dict.fromkeys([*limits, *(name for name in _COMPARED if found.metrics.get(name) is not None)]):
        planned, *own = (metric_text(name, each.get(name)) for each in runs.values())
        row = [words(name), Marked(planned, "error" if name in found.unmet else ""), *own]
        metrics.append([*row, limit_text(name, limits[name]) if name in limits else ""] if limits else row)
    header = ["metric", *runs, "requirement"] if limits else ["metric", *runs]
    used = [[name, *(f"{share:.0%}" for share in shares.values())] for name, shares in found.limits_used.items()]
    result = [Table("As flown, in the scenario's own settling band", header, metrics)]
    return (
        [*result, Table("Mean share of each command's limit, until settled", ["joint", *runs], used)]
        if used
        else result
    )


def write(folder: Path, found: Plan, asked: Mapping[str, Any], report: bool) -> None:
    write_rows(folder / "plan.csv", *_nodes(found))
    (folder / "scenario.yaml").write_text(found.scenario.to_yaml(), encoding="utf-8")
    if report:
        page = _top(found)
        page.figure(found.plot())
        page.write(folder / REPORT)
    kept = ("duration", "settling_time", "squared_torque", "metrics", "feedback", "limits_used", "unmet", "interrupted")
    summary = {"scenario": found.scenario.name, "asked": asked} | {key: getattr(found, key) for key in kept}
    band = found.scenario.settings.metrics.settling_band
    summary |= {"ideal": found._runs["plan"].ideal, "ideal_joints": found._runs["plan"].ideal_joints}
    write_summary(folder / SUMMARY, summary | {"settling_band": band, "warnings": _warnings(found)})


def _nodes(found: Plan) -> tuple[list[str], list[list[float | None]]]:
    header = ["t", "qx", "qy", "qz", "qw", "wx", "wy", "wz", *(f"{name}.command" for name in found.commands)]
    rows = np.column_stack([found.times, found.attitude, found.rate]).tolist()
    held = [*np.column_stack(list(found.commands.values())).tolist(), [None] * len(found.commands)]
    return header, [row + command for row, command in zip(rows, held, strict=True)]


def _warnings(found: Plan) -> list[str]:
    warnings = [*found.scenario.warnings, *found.warnings]
    own = found._runs["own law"].warnings if "own law" in found._runs else []
    return [*warnings, *(f"under the scenario's own law: {text}" for text in own if text not in warnings)]


def _top(found: Plan) -> Page:
    own = "The scenario has no law of its own."
    if found.feedback:
        settles = metric_text("settling_time", found.feedback["settling_time"])
        own = f"Settling time under the scenario's own law: {settles}."
    ideal = ideal_of(list(found._runs.values()))
    said = Verdict(verdict(found), "error" if found.unmet else "good", [own], ideal, _warnings(found))
    subtitle = f"The slew of least {found._minimised}, flown in closed loop."
    return start_page(f"Plan: {found.scenario.name}", subtitle, said, tables(found))
