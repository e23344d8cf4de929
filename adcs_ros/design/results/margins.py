"""The results of a study of margins."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from adcs_ros.design.margins.crossings import AxisMargins
from adcs_ros.design.results.common import REPORT, Table, start_page
from adcs_ros.design.vibration import Vibration
from adcs_ros.report.frames import data_frame
from adcs_ros.report.verdict import Verdict, ideal_of
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary
from adcs_ros.scenario import Scenario

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects as go

    from adcs_ros.report.page import Page

FILES = (SUMMARY, REPORT, "response.csv", "scenario.yaml")
_FIGURES = [each.name for each in dataclasses.fields(AxisMargins) if each.compare]


@dataclass(frozen=True)
class Margins:
    """What `margins` finds, in SI.

    Attributes:
        stable: Whether the attitude comes back after a kick about each axis, with all three loops closed.
        axes: The margins of `x`, `y` and `z`.
        plant_vibrations: The oscillations of the craft left alone, such as its flexible modes and nutation.
        loop_vibrations: Those of the closed loop, which a shaper should be tuned to.
        mode: The mode that was studied; None if the scenario has no modes.
        time: In s: when the target and the sky were taken.
        warnings: What the linear loop leaves out, and what else is in doubt.
        ideal, ideal_joints: The readings that the laws take from the truth, as on a `Result`.

    Example:
        >>> from adcs_ros import margins
        >>> found = margins("kr1_rw_roll")
        >>> list(found.axes), found.axes["x"].phase_margin > math.radians(45)
        (['x', 'y', 'z'], True)
    """

    stable: bool
    axes: dict[str, AxisMargins]
    plant_vibrations: list[Vibration]
    loop_vibrations: list[Vibration]
    mode: str | None
    time: float
    warnings: list[str]
    ideal: list[str] = field(default_factory=list)
    ideal_joints: list[str] = field(default_factory=list)
    _name: str = field(default="", repr=False, compare=False)  # of the scenario
    _scenario_warnings: list[str] = field(default_factory=list, repr=False, compare=False)

    def plot(self, kind: str = "bode") -> go.Figure:
        """A plotly figure of the three loops, in dB and degrees.

        Args:
            kind: `bode` or `nichols`.

        Example:
            >>> import adcs_ros
            >>> adcs_ros.margins("kr1_rw_roll").plot("nichols").data[0].type
            'scatter'
        """
        from adcs_ros.design.margins.plots import figure

        return figure(kind, self.axes, self.plant_vibrations)

    def to_pandas(self) -> pandas.DataFrame:
        """Each axis's loop gain and its phase in rad, indexed by the `frequency` in rad/s. It needs pandas.

        >>> import adcs_ros
        >>> list(adcs_ros.margins("kr1_rw_roll").to_pandas().columns[:2])
        ['x.gain', 'x.phase']
        """
        return data_frame(*_response(self), "frequency")

    def _repr_html_(self) -> str:
        return _top(self).fragment()


def verdict(found: Margins) -> str:
    loop = "the loop" if found.mode is None else f"the loop of the mode '{found.mode}'"
    return (
        f"{loop} is stable" if found.stable else f"{loop} is NOT stable: after a kick the attitude does not come back"
    )


def tables(found: Margins) -> list[Table]:
    header = [
        "axis",
        "gain margin",
        "phase crossover",
        "lower gain margin",
        "phase margin",
        "crossover",
        "delay margin",
        "least |1 + L|",
    ]
    result = [Table("Margins", header, [[name, *_cells(axis)] for name, axis in found.axes.items()])]
    rows = [
        [where, _text(each.frequency, "rad/s"), _text(each.frequency / math.tau, "Hz"), f"{round(each.damping, 5):.3g}"]
        for where, listed in (("craft alone", found.plant_vibrations), ("closed loop", found.loop_vibrations))
        for each in listed
    ]
    return [*result, Table("Vibrations", ["of", "frequency", "in hertz", "damping ratio"], rows)] if rows else result


def write(folder: Path, scenario: Scenario, found: Margins, report: bool) -> None:
    write_rows(folder / "response.csv", *_response(found))
    (folder / "scenario.yaml").write_text(scenario.to_yaml(), encoding="utf-8")
    if report:
        _write_page(folder / REPORT, scenario, found)
    summary = {
        "scenario": scenario.name,
        "mode": found.mode,
        "time": found.time,
        "stable": found.stable,
        "axes": {name: {key: getattr(axis, key) for key in _FIGURES} for name, axis in found.axes.items()},
        "plant_vibrations": [each._asdict() for each in found.plant_vibrations],
        "loop_vibrations": [each._asdict() for each in found.loop_vibrations],
        "ideal": found.ideal,
        "ideal_joints": found.ideal_joints,
        "warnings": [*scenario.warnings, *found.warnings],
    }
    write_summary(folder / SUMMARY, summary)


def _response(found: Margins) -> tuple[list[str], list[list[float]]]:
    columns = {"frequency": found.axes["x"].frequencies}
    for name, axis in found.axes.items():
        columns |= {f"{name}.gain": np.abs(axis.response), f"{name}.phase": np.angle(axis.response)}
    return list(columns), np.column_stack(list(columns.values())).tolist()


def _top(found: Margins) -> Page:
    subtitle = (
        "Each axis's sampled loop, broken at the torque command with the other two closed, at rest on the target."
    )
    ideal = f"{ideal_of([found])} The loop is linear: nothing saturates."
    warnings = [*found._scenario_warnings, *found.warnings]
    said = Verdict(verdict(found), "good" if found.stable else "error", list(_least(found)), ideal, warnings)
    return start_page(f"Margins: {found._name}", subtitle, said, tables(found))


def _write_page(path: Path, scenario: Scenario, found: Margins) -> None:
    page = _top(found)
    page.figure(found.plot("bode"))
    page.figure(found.plot("nichols"))
    page.code("Scenario", scenario.to_yaml())
    page.write(path)


def _least(found: Margins) -> Iterator[str]:
    for key, label, shown in (("gain_margin", "gain", _factor), ("phase_margin", "phase", _angle)):
        values = {name: value for name, axis in found.axes.items() if (value := getattr(axis, key)) is not None}
        if values and found.stable:
            name = min(values, key=values.__getitem__)
            yield f"The least {label} margin is {shown(values[name])}, about {name}."


def _cells(axis: AxisMargins) -> list[str]:
    return [
        _factor(axis.gain_margin),
        _text(axis.phase_crossover, "rad/s"),
        _factor(axis.lower_gain_margin),
        _angle(axis.phase_margin),
        _text(axis.crossover, "rad/s"),
        _text(axis.delay_margin, "s"),
        f"{axis.modulus_margin:.3g}",
    ]


def _factor(value: float | None) -> str:
    return "no limit" if value is None else f"{value:.4g} ({20 * math.log10(value):.1f} dB)"


def _angle(value: float | None) -> str:
    return "" if value is None else _text(math.degrees(value), "deg")


def _text(value: float | None, unit: str) -> str:
    return "" if value is None else f"{value:.4g} {unit}"
