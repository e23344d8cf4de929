"""The plots of a grid: its cases against time, and its metrics against its axes."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from adcs_ros.campaigns.findings import metric_cell
from adcs_ros.campaigns.grid.plan import Axis, Grid
from adcs_ros.campaigns.overlay import Run, overlay
from adcs_ros.campaigns.plan import FINISHED, PASSED, Record
from adcs_ros.campaigns.results import Results
from adcs_ros.campaigns.traces import SIGNALS
from adcs_ros.errors import InputError
from adcs_ros.report.charts import LIMIT_LINE, add_limit, chart, flat_span, metric_title
from adcs_ros.report.display import denoised
from adcs_ros.report.figures import COLOURS, plain, shown_unit, time_figure
from adcs_ros.report.page import Page
from adcs_ros.scenario.measures import METRICS
from adcs_ros.schema.units import split

_RED, _BLUE, _PALE = COLOURS[0], COLOURS[2], "#b6bcc6"
_CURVES = 8
_BARS = 48
_LABEL = 22  # letters in a line of a bar's label


def draw_signals(page: Page, plan: Grid, drawn: Sequence[Record]) -> None:
    runs = [
        Run(plan.label(it.number), it.traces, plan.scenario(it.number).settings, colour=k, dash=k >= len(COLOURS))
        for k, it in enumerate(drawn)
    ]
    if panels := overlay(runs, SIGNALS):
        page.heading("Against time")
        if len(drawn) < plan.count:
            page.text(f"{len(drawn)} of the {plan.count:,} cases.")
        page.figure(time_figure(panels))


def draw_metrics(
    page: Page, plan: Grid, results: Results, shown: Sequence[str], limits: Mapping[str, np.ndarray]
) -> None:
    """Those with a requirement come first. `limits` are as `case_limits` gives them."""
    page.heading("Metrics")
    names = sorted(shown, key=lambda name: name not in limits)
    page.charts(figure for name in names for figure in _charts(plan, results, name, limits.get(name)))


def _charts(plan: Grid, results: Results, name: str, limits: np.ndarray | None) -> list[go.Figure]:
    """Curves along a numeric axis, a map over two long axes, bars for a few named cases, or else ranges by axis."""
    factor = shown_unit(METRICS[name].unit)[1]
    values = denoised(name, results.metric(name)).reshape(plan.shape) * factor
    if np.isnan(values).all():
        return []
    bounds = None if limits is None else limits.reshape(plan.shape) * factor
    shared = None if limits is None else _shared(limits[~np.isnan(results.loads())])
    own = bounds if shared is None else None
    varied = sorted((k for k, size in enumerate(plan.shape) if size > 1), key=lambda k: -plan.shape[k])
    along = next((k for k in varied if _numbers(plan.axes[k])), None)
    if along is not None and plan.count <= _CURVES * plan.shape[along]:
        figures = [_curves(plan, values, along, own)]
    elif plan.count <= _BARS:
        figures = [_bars(plan, list(results.records()), name, values, own)]
    elif len(varied) == 2:
        return [chart(_map(plan, values, sorted(varied), bounds), metric_title(name))]
    else:
        figures = [_ranges(plan, values, k) for k in varied]
    if shared is not None:
        for figure in figures:
            add_limit(figure, name, shared, upright=figure.data[0].type == "bar")
    return [chart(figure, metric_title(name)) for figure in figures]


def _shared(limits: np.ndarray) -> float | None:
    """The limit, if all cases have the same."""
    return float(limits[0]) if (limits == limits[0]).all() else None


def _numbers(axis: Axis) -> tuple[list[float], str] | None:
    """The axis as it was typed, if it is numbers of one unit."""
    try:
        numbers, units = zip(*(split(option.changes.get(axis.name)) for option in axis.options), strict=True)
    except InputError:
        return None
    return (list(numbers), units[0]) if len(set(units)) == 1 else None


def _scale(axis: Axis) -> tuple[list[Any], dict[str, Any]]:
    """The places of its options, and the layout of a plot's axis for them."""
    if not (found := _numbers(axis)):
        return [plain(option.label) for option in axis.options], {"title": plain(axis.name), "type": "category"}
    numbers, unit = found
    steps = np.diff(np.sort(numbers))
    wide = min(numbers) > 0 and max(numbers) > 30 * min(numbers) and steps.max() > 5 * steps.min()
    return numbers, {
        "title": plain(f"{axis.name} ({unit})" if unit else axis.name),
        "type": "log" if wide else "linear",
    }


def _curves(plan: Grid, values: np.ndarray, along: int, limits: np.ndarray | None) -> go.Figure:
    x, layout = _scale(plan.axes[along])
    figure, order = go.Figure(layout={"xaxis": layout}), np.argsort(x)
    others = [axis for k, axis in enumerate(plan.axes) if k != along]
    curves, sorted_x = np.moveaxis(values, along, -1), np.array(x)[order]
    for count, places in enumerate(np.ndindex(curves.shape[:-1])):
        label = plain(", ".join(f"{axis.name} {axis.options[k].label}" for axis, k in zip(others, places, strict=True)))
        mode, colour = "lines+markers" if len(x) <= 100 else "lines", {"color": COLOURS[count] if others else _BLUE}
        figure.add_scatter(x=sorted_x, y=curves[places][order], name=label, mode=mode, line=colour)
        if limits is not None:
            bound, name = np.moveaxis(limits, along, -1)[places][order], f"{label}: required".removeprefix(": ")
            figure.add_scatter(x=sorted_x, y=bound, name=name, mode="lines", line=LIMIT_LINE | colour)
    return figure


def _bars(plan: Grid, records: list[Record], name: str, values: np.ndarray, limits: np.ndarray | None) -> go.Figure:
    """A case that lacks the metric has no bar, and says why."""
    labels = [textwrap.wrap(plan.label(it.number), _LABEL, max_lines=3, placeholder="…") for it in records]
    texts = np.array([metric_cell(it, name) if it.status in FINISHED else it.status for it in records])
    passed, breaks = np.array([it.status == PASSED for it in records]), np.array([name in it.unmet for it in records])
    places, lengths, figure = np.arange(plan.count), np.nan_to_num(values.ravel()), go.Figure()
    kinds = ("passes", passed, _BLUE), ("fails on this", breaks, _RED), ("fails otherwise", ~passed & ~breaks, _PALE)
    for label, chosen, colour in kinds:
        if chosen.any():
            look = {"orientation": "h", "width": 0.75, "marker_color": colour, "cliponaxis": False}
            figure.add_bar(x=lengths[chosen], y=places[chosen], text=texts[chosen], name=label, **look)
    if (bare := lengths == 0).any():  # plotly writes nothing at a bar of no length
        look = {"mode": "text", "textposition": "middle right", "showlegend": False}
        figure.add_scatter(x=lengths[bare], y=places[bare], text=texts[bare], name="none", **look)
    if limits is not None:
        marker = {"symbol": "line-ns-open", "size": 22, "color": LIMIT_LINE["color"], "line": {"width": 3}}
        figure.add_scatter(x=limits.ravel(), y=places, mode="markers", marker=marker, name="required")
    axis = {"tickvals": places, "ticktext": ["<br>".join(map(plain, lines)) for lines in labels], "showgrid": False}
    axis |= {"range": [plan.count - 0.5, -0.5], "zeroline": False}
    height = 70 + plan.count * (8 + 16 * max(1, *map(len, labels)))
    return figure.update_layout(yaxis=axis, xaxis_rangemode="tozero", barmode="overlay", height=height, showlegend=True)


def _map(plan: Grid, values: np.ndarray, varied: list[int], limits: np.ndarray | None) -> go.Figure:
    (x, across), (y, up) = (_scale(plan.axes[k]) for k in varied)
    low, high = flat_span(values) or (None, None)
    heatmap = go.Heatmap(x=x, y=y, z=values.squeeze().T, colorscale="Viridis", zmin=low, zmax=high, showlegend=False)
    figure = go.Figure(heatmap, {"xaxis": across, "yaxis": up, "height": 380})
    if limits is not None and np.nanmin(values - limits) < 0 < np.nanmax(values - limits):
        level = {"start": 0, "end": 0, "size": 1, "coloring": "none"}
        look = {"line": {"color": _RED, "width": 3, "smoothing": 0}, "hoverinfo": "skip", "connectgaps": False}
        figure.add_contour(x=x, y=y, z=(values - limits).squeeze().T, contours=level, name="required", **look)
    return figure


def _ranges(plan: Grid, values: np.ndarray, along: int) -> go.Figure:
    """For each option of one axis, the least, median and largest value over all the other axes."""
    x, layout = _scale(plan.axes[along])
    rows = [row[~np.isnan(row)] for row in np.moveaxis(values, along, 0).reshape(len(x), -1)]
    low, median, high = np.transpose([np.percentile(row, (0, 50, 100)) if len(row) else [np.nan] * 3 for row in rows])
    whiskers = {"array": high - median, "arrayminus": median - low, "thickness": 1}
    points = go.Scatter(x=x, y=median, error_y=whiskers, mode="markers", marker_color=_BLUE, name="median and range")
    return go.Figure(points, {"xaxis": layout, "showlegend": True})
