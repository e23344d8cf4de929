"""Figures that are not against time: curves, bars and histograms."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from adcs_ros.report.display import NOISE, capital, limit_text, words
from adcs_ros.report.figures import GREYS, shown_unit, styled
from adcs_ros.scenario.measures import METRICS

LIMIT_LINE = {"color": GREYS[0], "width": 1.5, "dash": "dash"}
_FLAT = 1e-6  # runs that differ by less than this share differ by rounding, or by the integrator's steps


def chart(figure: go.Figure, title: str, height: int = 260) -> go.Figure:
    """A figure in the house style, whose vertical axes do not magnify rounding. Pass a user's title through `plain`."""
    by_axis: dict[str, list[np.ndarray]] = {}
    for trace in figure.select_traces({"type": "scatter"}):
        by_axis.setdefault(trace.yaxis or "y", []).append(np.asarray(trace.y, float))
    for axis, lines in by_axis.items():
        values, layout = np.concatenate(lines), figure.layout[axis.replace("y", "yaxis")]
        positive = values[values > 0]
        if span := flat_span(values):
            layout.update(type="linear", autorangeoptions={"include": span})
        elif layout.type == "log" and len(positive) and 5 < positive.max() / positive.min() < 1000:
            layout.dtick = "D2"  # at 1, 2 and 5: a label at every digit would run into the next
    ticks = {"tickformat": ".7~g", "ticklabelstandoff": 3, "title_standoff": 6}
    figure.update_xaxes(**ticks).update_yaxes(**ticks)
    return styled(figure.update_layout(title_text=title, height=figure.layout.height or height))


def flat_span(values: ArrayLike) -> tuple[float, float] | None:
    """A range in which to show values that are equal but for rounding; None for any others."""
    known = np.asarray(values, float)
    known = known[np.isfinite(known)]
    if not len(known):
        return None
    size, middle = float(np.abs(known).max()), float(known.mean())
    if size < NOISE:
        return -1.0, 1.0
    return (middle - size / 10, middle + size / 10) if np.ptp(known) < _FLAT * size else None


def metric_title(name: str) -> str:
    unit = shown_unit(METRICS[name].unit)[0]
    return capital(words(name)) + (f" ({unit})" if unit else "")


def add_limit(figure: go.Figure, name: str, limit: float, upright: bool = False) -> None:
    """Draw the requirement on a metric across a figure of that metric, with its value."""
    level = limit * shown_unit(METRICS[name].unit)[1]
    (figure.add_vline if upright else figure.add_hline)(level, line=LIMIT_LINE)
    # A rule has no entry in the legend, so an empty line gives it one.
    place = {"x": [level], "y": [None]} if upright else {"x": [None], "y": [level]}
    figure.add_scatter(**place, mode="lines", line=LIMIT_LINE, name=f"required: {limit_text(name, limit)}")
    figure.update_layout(showlegend=True)
