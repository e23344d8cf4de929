"""The plots of a Monte Carlo campaign. Their size does not grow with the number of cases."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from adcs_ros.campaigns.montecarlo.statistics import LEVELS
from adcs_ros.campaigns.plan import Record
from adcs_ros.campaigns.traces import SIGNALS
from adcs_ros.report.charts import LIMIT_LINE, add_limit, chart, flat_span, metric_title
from adcs_ros.report.display import NOISE, capital, denoised
from adcs_ros.report.figures import COLOURS, GREYS, shown_unit
from adcs_ros.report.marks import limit_lines
from adcs_ros.report.page import Page
from adcs_ros.scenario.measures import METRICS
from adcs_ros.scenario.settings import Settings

_RED, _BLUE = COLOURS[0], COLOURS[2]
_SHADES = (("min", "max", "all cases", 0.12), ("p5", "p95", "5 to 95 %", 0.22), ("p25", "p75", "25 to 75 %", 0.35))


def draw_bands(
    page: Page, times: np.ndarray, bands: Mapping[str, np.ndarray], worst: Record, settings: Settings
) -> None:
    page.heading("Percentile bands")
    page.text(f"Over the finished cases, at {len(times)} instants. The metrics see every tick.")
    page.charts(_band(name, times, band, worst, settings) for name, band in bands.items())


def _band(name: str, times: np.ndarray, band: np.ndarray, worst: Record, settings: Settings) -> go.Figure:
    signal, figure = SIGNALS[name], go.Figure()
    unit, factor = shown_unit(signal.unit)
    levels = dict(zip(LEVELS, np.where(np.abs(band) < NOISE, 0, band).T * factor, strict=True))
    for lower, upper, label, opacity in _SHADES:
        edge = {"x": times, "mode": "lines", "line": {"width": 0, "color": _BLUE}, "legendgroup": label}
        figure.add_scatter(y=levels[lower], name=lower, showlegend=False, **edge)
        figure.add_scatter(y=levels[upper], name=label, fill="tonexty", fillcolor=f"rgba(43,108,184,{opacity})", **edge)
    figure.add_scatter(x=times, y=levels["p50"], name="median", mode="lines", line={"color": _BLUE})
    line = {"color": _RED, "width": 1.2}
    signals = np.where(np.abs(worst.traces[name]) < NOISE, 0, worst.traces[name]) * factor
    figure.add_scatter(x=times, y=signals, name=f"case {worst.number}", mode="lines", line=line)
    for limit, grey in zip(limit_lines(name, settings), itertools.cycle(GREYS)):
        level, line = np.multiply(limit.values, factor), LIMIT_LINE | {"color": grey}
        figure.add_scatter(x=limit.t, y=level, name=limit.label, mode="lines", line=line)
    if name == "error" and levels["min"][1:].min(initial=np.inf) > 0:  # what matters is decades below the start
        figure.update_yaxes(type="log")
    figure.update_layout(xaxis_title="time (s)", hovermode="x unified")
    return chart(figure, capital(signal.title) + (f" ({unit})" if unit else ""))


def histogram(name: str, values: np.ndarray, limit: float | None, missing: int) -> go.Figure:
    values = denoised(name, values) * shown_unit(METRICS[name].unit)[1]
    values = values[np.isfinite(values)]
    span = flat_span(values)
    counts, edges = np.histogram(values, 15 if span else int(np.clip(np.sqrt(len(values)), 5, 60)), span)
    figure = go.Figure(go.Bar(x=(edges[1:] + edges[:-1]) / 2, y=counts, name="cases", marker={"color": _BLUE}))
    if limit is not None:
        add_limit(figure, name, limit, upright=True)
    title = metric_title(name) + (f"; {missing:,} cases have none" if missing else "")
    return chart(figure.update_layout(bargap=0.05, yaxis_title="cases"), title, 220)
