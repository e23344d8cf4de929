"""A plan as flown, beside the scenario's own law."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from adcs_ros.campaigns.overlay import SIZES, Run, overlay
from adcs_ros.campaigns.traces import read_signals
from adcs_ros.components.actuators.base import Joint
from adcs_ros.report.figures import Event, Panel, Series, time_figure
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario.measures import POINTING

_SHOWN = 1.2  # times the last settling time
_COLOURS = (2, 0)  # of the plan and of the own law


def figure(runs: Mapping[str, Outcome], joints: Sequence[str], duration: float) -> go.Figure:
    """Both runs over one another, and then each one's rates and joints side by side."""
    craft = runs["plan"].scenario.craft
    chosen = [craft.joints[craft.index(name)] for name in joints]
    both = [
        Run(label, read_signals(run.table, SIZES), run.scenario.settings, colour)
        for (label, run), colour in zip(runs.items(), _COLOURS, strict=False)
    ]
    panels = overlay(both, SIZES)
    for alike in zip(*(_panels(run, chosen) for run in runs.values()), strict=True):
        panels += [replace(each, title=f"{each.title}, {label}") for label, each in zip(runs, alike, strict=True)]
    plot = time_figure([panel for panel in panels if panel.series], [Event(duration, "end", "of the plan")], 2000)
    if runs["plan"].scenario.settings.requirements.stated().keys() & POINTING.keys():
        return plot  # these bear on the time after the slew
    end = _SHOWN * max(duration, *(run.metrics["settling_time"] or 2 * duration for run in runs.values()))
    return plot.update_xaxes(range=[0, min(end, plot.layout.xaxis.range[1])])


def _panels(run: Outcome, joints: Sequence[Joint]) -> Iterator[Panel]:
    def line(label: str, column: str, scale: float = 1.0) -> Series:
        return Series(label, run.table["t"], run.table[column] / scale)

    yield Panel("Body rate", "rad/s", [line(axis, f"w{axis}") for axis in "xyz"])
    shares = [line(it.name, f"{it.name}.command", it.limit) for it in joints if it.limit < np.inf]
    yield Panel("Command over its limit", "", shares, (-1, 1))
    yield Panel("Command in SI", "", [line(it.name, f"{it.name}.command") for it in joints if it.limit == np.inf])
    yield Panel("Speed", "rad/s", [line(it.name, f"{it.name}.velocity") for it in joints if it.spins], rpm=True)
    yield Panel("Gimbal angle", "rad", [line(it.name, f"{it.name}.position") for it in joints if it.turns])
