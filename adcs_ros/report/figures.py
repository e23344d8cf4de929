"""Plotly figures in the house style."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from adcs_ros.report.display import display_unit
from adcs_ros.report.thinning import thin

COLOURS = ("#d1495b", "#2a9d62", "#2b6cb8", "#e09f1f", "#8456b8", "#17a2b0", "#8c5a3c", "#d667b0", "#6b7280", "#8a9a1b")
POINTS = 4000  # of one series


@dataclass(frozen=True)
class Series:
    """One line, in SI."""

    label: str
    t: ArrayLike
    values: ArrayLike
    dash: bool = False


@dataclass(frozen=True)
class Panel:
    """Lines that share an SI unit. Each of `limits` is drawn as a level, as given: list both signs for both."""

    title: str
    unit: str
    series: Sequence[Series]
    limits: Sequence[float] = ()


def plain(text: object) -> str:
    """Text that plotly shows as it is; it would otherwise read tags in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def styled(figure: go.Figure) -> go.Figure:
    """Give a figure the house look. Pass any label that comes from a file through `plain`."""
    axis = {"gridcolor": "#e8ebef", "zerolinecolor": "#c9ced6", "automargin": True, "exponentformat": "e"}
    look = {"font": {"family": "system-ui, sans-serif", "size": 12}, "colorway": COLOURS, "xaxis": axis, "yaxis": axis}
    return figure.update_layout(template={"layout": look | {"margin": {"l": 56, "r": 16, "t": 40, "b": 44}}})


def time_figure(panels: Sequence[Panel]) -> go.Figure:
    """Panels stacked over one time axis."""
    figure, count = go.Figure(), max(1, len(panels))
    for k, panel in enumerate(panels):
        unit, factor = display_unit(panel.unit)
        n = str(k + 1) if k else ""
        top = 1 - k / count
        figure.layout[f"yaxis{n}"] = {"domain": [top - 0.8 / count, top], "title": plain(f"{panel.title} ({unit})")}
        for series in panel.series:
            t, values = thin(np.asarray(series.t, float), np.asarray(series.values, float), POINTS)
            line = {"dash": "dash" if series.dash else "solid"}
            figure.add_scatter(x=t, y=values * factor, name=plain(series.label), yaxis=f"y{n}", line=line)
    return styled(figure.update_layout(height=240 * count + 80, xaxis={"anchor": "free", "title": "time (s)"}))
