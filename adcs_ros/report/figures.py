"""Plotly figures in the house style."""

from __future__ import annotations

import html
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from adcs_ros.report.display import NOISE, display_unit
from adcs_ros.report.thinning import thin

COLOURS = (
    *("#d1495b", "#2a9d62", "#2b6cb8", "#e09f1f", "#8456b8", "#17a2b0", "#8c5a3c", "#d667b0"),
    *("#6b7280", "#8a9a1b", "#7f1d2d", "#14532d", "#172b66", "#f2701d", "#7fb2f0", "#6fd39c"),
)
POINTS = 4000  # of one series
BUDGET = 320_000  # points on a page; each takes 22 bytes

GREYS = ("#111827", "#98a1b0", "#5b6575")  # of requirements among lines of many colours

_INK, _EVENT = "#3d4654", "#b45309"
_ALONE = 2  # the colour of a panel's only line
_REACH = 4  # a limit further from the lines than this many times their spread is not drawn: it would flatten them
_LARGEST = 1e100  # only a diverged run passes this, and nearer to overflow plotly cannot scale an axis
_FLAT = 1e-8  # a line that varies by less than this share of its size is constant but for rounding
_PANEL, _GAP = 190, 64  # pixels


@dataclass(frozen=True)
class Series:
    """One line, in SI. Lines of one `group`, as a value and its command, share a colour and a legend entry."""

    label: str
    t: ArrayLike
    values: ArrayLike
    dash: bool = False
    group: str = ""
    colour: int | None = None  # an index into COLOURS; by default the line's place in its panel
    required: bool = False  # it is a requirement, not a signal; by default it is grey


@dataclass(frozen=True)
class Panel:
    """Lines that share an SI unit. Each of `limits` is drawn as a level, as given: list both signs for both."""

    title: str
    unit: str
    series: Sequence[Series]
    limits: Sequence[float] = ()
    note: str = ""
    limit_name: str = "limit"
    rpm: bool = False  # show rad/s in rpm
    noise: float = 0.0  # a line that stays below this is rounding, and is drawn as zero
    log_from: float | None = None  # it starts on a log scale, from this value up


class Band(NamedTuple):
    """A stretch of time to shade, as that of a mode."""

    start: float
    end: float
    label: str
    colour: int


class Event(NamedTuple):
    """An instant to mark: a short label, and the text that shows under the pointer."""

    time: float
    label: str
    text: str = ""


def plain(text: object) -> str:
    """Text that plotly shows as it is; it would otherwise read tags and templates in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def shown_unit(unit: str, rpm: bool = False) -> tuple[str, float]:
    """As `display_unit`, with the speeds of wheels and rotors in rpm."""
    shown, factor = ("rpm", 30 / math.pi) if rpm and unit == "rad/s" else display_unit(unit)
    return shown.replace("^2", "²"), factor


def points_each(series: int) -> int:
    """How many points each of so many series may keep."""
    return max(16, min(POINTS, BUDGET // max(1, series)))


def styled(figure: go.Figure) -> go.Figure:
    """Give a figure the house look. Pass any label that comes from a file through `plain`."""
    axis = {"gridcolor": "#e9ecf0", "zerolinecolor": "#c9ced6", "automargin": True, "exponentformat": "e"}
    look = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
        "colorway": COLOURS,
        "xaxis": axis,
        "yaxis": axis,
        "title": {"x": 0.01, "font": {"size": 14}},
        "hoverlabel": {"namelength": -1},
        "margin": {"l": 60, "r": 16, "t": 44, "b": 44},
    }
    figure.layout.template = {"layout": look}
    return figure


def time_figure(
    panels: Sequence[Panel], events: Sequence[Event] = (), points: int | None = None, bands: Sequence[Band] = ()
) -> go.Figure:
    """Panels stacked over one time axis. A page lays them out to suit its width.

    Each series is thinned to `points`; by default, to its share of what a page can hold.
    """
    points = points or points_each(sum(len(panel.series) for panel in panels))
    height = max(1, len(panels)) * (_PANEL + _GAP) - _GAP
    orders = sorted(map(_groups, panels), key=len, reverse=True)
    layout: dict[str, Any] = {"shapes": [], "annotations": [], "meta": {"panels": []}}
    traces: list[dict[str, Any]] = []
    for k, panel in enumerate(panels):
        number, top = str(k + 1) if k else "", 1 - k * (_PANEL + _GAP) / height
        unit, factor = shown_unit(panel.unit, panel.rpm)
        # A panel that has only some of another's lines keeps their colours.
        order = next(order for order in orders if set(_groups(panel)) <= set(order))
        lines = list(_lines(panel, factor, points, order))
        traces += [line | {"yaxis": f"y{number}", "legend": f"legend{number}"} for line in lines]
        levels = sorted({limit * factor for limit in panel.limits if limit is not None and math.isfinite(limit)})
        low, high = _range([line["y"] for line in lines])
        reach = _REACH * (high - low) + 1e-9 * abs(high)
        drawn = [level for level in levels if low - reach <= level <= high + reach]
        if low >= 0 or high <= 0:  # lines of one sign need only one of a pair of limits
            drawn = [level for level in drawn if level * (low + high) >= 0 or -level not in levels]
        layout["shapes"] += [_rule("paper", 0, 1, f"y{number}", level, level, _INK) for level in drawn]
        note = "; ".join(filter(None, [panel.note, _limit_note(panel.limit_name, levels, unit, bool(drawn))]))
        positive = 0 <= low < high / 10 or panel.log_from is not None  # it can go on a log scale
        layout["meta"]["panels"].append({"title": panel.title, "unit": unit, "note": note, "positive": positive})
        layout["annotations"].append(_label("title", f"<b>{plain(panel.title)}</b>  {plain(note)}", "paper", 0, top))
        place = {"domain": [max(0, top - _PANEL / height), top], "title": {"text": plain(unit)}}
        layout[f"yaxis{number}"] = place | _scale(low, high, drawn, panel.log_from and panel.log_from * factor)
        layout[f"legend{number}"] = {"y": top, "yanchor": "top", "tracegroupgap": 0}
        if hasattr(go.layout.Legend, "maxheight"):  # early releases of plotly 6 lack it
            layout[f"legend{number}"]["maxheight"] = _PANEL

    start, end = _range([trace["x"] for trace in traces])
    # A time from a file is a subclass of float, which plotly's faster JSON engine refuses.
    within = sorted(event._replace(time=float(event.time)) for event in events if start <= event.time <= end)
    layout["shapes"] += [_rule("x", time, time, "paper", 0, 1, _EVENT) for time in {event.time for event in within}]
    layout["shapes"] += [_shade(band, start, end) for band in bands]
    layout["annotations"] += _band_labels(bands, end - start)
    layout["annotations"] += _event_labels(within, end - start)
    layout["xaxis"] = {"anchor": "free", "position": 0, "title": {"text": "time (s)"}, "exponentformat": "none"}
    layout["xaxis"]["range"] = [start, end] if end > start else [start - 1, end + 1]
    layout |= {"height": height + 88, "hovermode": "x unified", "showlegend": True, "template": {}}
    return styled(go.Figure(traces, layout))


def _scale(low: float, high: float, levels: list[float], log_from: float | None) -> dict[str, Any]:
    """The vertical axis for lines between two values, and these levels."""
    size = max(-low, high)
    axis: dict[str, Any] = {"tickformat": ".5~e" if 0 < size < 1e-4 else ".6~g"}
    if levels:  # so that no limit lies on the edge
        room = (max(high, levels[-1]) - min(low, levels[0])) / 20
        axis["autorangeoptions"] = {"include": [levels[0] - room, levels[-1] + room]}
    if high - low < _FLAT * size:
        axis["autorangeoptions"] = {"include": [low - size / 10, high + size / 10]}
    if log_from:
        axis |= {"type": "log", "dtick": 1, "range": [math.log10(max(log_from, low / 2)), math.log10(2 * high)]}
    return axis


def _shade(band: Band, start: float, end: float) -> dict[str, Any]:
    colour, left, right = COLOURS[(band.colour + _ALONE) % len(COLOURS)], max(start, band.start), min(end, band.end)
    shape = {"type": "rect", "name": plain(band.label), "layer": "below", "fillcolor": colour, "opacity": 0.09}
    return shape | {"xref": "x", "x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}


def _range(arrays: list[np.ndarray]) -> tuple[float, float]:
    values = np.concatenate([np.zeros(0), *arrays])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)


def _groups(panel: Panel) -> list[str]:
    return list(dict.fromkeys(series.group or series.label for series in panel.series))


def _lines(panel: Panel, factor: float, points: int, order: list[str]) -> Iterator[dict[str, Any]]:
    listed, greys = set(), itertools.cycle(GREYS)
    for series in panel.series:
        t, values = thin(np.asarray(series.t, float), np.asarray(series.values, float), points)
        group = series.group or series.label
        place = order.index(group) if len(order) > 1 else _ALONE
        colour = COLOURS[(place if series.colour is None else series.colour) % len(COLOURS)]
        if series.required and series.colour is None:
            colour = next(greys)
        if panel.unit and not (np.abs(values) >= max(NOISE, panel.noise)).any():
            values = np.abs(values) * 0
        values = np.clip(values, -_LARGEST, _LARGEST) * factor
        width, dash = _stroke(series)
        yield {
            "type": "scatter",
            "mode": "lines" if np.isfinite(values).sum() > 1 else "markers",
            "x": t,
            "y": values,
            "name": plain(series.label),
            "legendgroup": plain(group),
            "showlegend": group not in listed
            and (len(order) > 1 or group.replace("_", " ") not in panel.title.lower()),
            "line": {"color": colour, "width": width, "dash": dash},
            "marker": {"color": colour},
            "yhoverformat": ".6~g",
        }
        listed.add(group)


def _stroke(series: Series) -> tuple[float, str | None]:
    """The width of a line, and its dashes."""
    if series.required:
        return 2.6 if series.colour is not None else 1.8, "7px,2px"
    return (1.2, "5px,3px") if series.dash else (1.6, None)


def _limit_note(name: str, levels: list[float], unit: str, drawn: bool) -> str:
    if not levels:
        return ""
    words = [f"{'±' if level and -level in levels else ''}{level:.5g}" for level in levels]
    words = [word for word in words if not word.startswith("±-")]
    text = ", ".join(words) if len(words) <= 3 else f"{words[0]} to {words[-1]}"
    return f"{name} {text} {unit}".rstrip() + ("" if drawn else " (off the scale)")


def _rule(xref: str, x0: float, x1: float, yref: str, y0: float, y1: float, colour: str) -> dict[str, Any]:
    line = {"color": colour, "width": 1, "dash": "dot"}
    return {"type": "line", "xref": xref, "x0": x0, "x1": x1, "yref": yref, "y0": y0, "y1": y1, "line": line}


def _label(name: str, text: str, xref: str, x: float, y: float) -> dict[str, Any]:
    place = {"xref": xref, "x": x, "xanchor": "left", "yref": "paper", "y": y, "yanchor": "bottom"}
    return {"name": name, "text": text, "showarrow": False, **place}


def _band_labels(bands: Sequence[Band], span: float) -> Iterator[dict[str, Any]]:
    """For the bands that have room for one. A page shows a key in their place."""
    for band in bands:
        if band.end - band.start > span * len(band.label) / 100:
            look = {"xanchor": "center", "yanchor": "top", "font": {"size": 10}}
            yield _label("band", plain(band.label), "x", (band.start + band.end) / 2, 1) | look


def _event_labels(events: list[Event], span: float) -> Iterator[dict[str, Any]]:
    """One label for events that are too close together to have one each."""
    clusters: list[list[Event]] = []
    for event in events:
        if not clusters or event.time - clusters[-1][0].time > span / 20:
            clusters.append([])
        clusters[-1].append(event)
    for first, *others in clusters:
        text = plain(first.label) + ("+" if others else "")
        hover = "<br>".join(plain(f"{each.label} at {each.time:g} s: {each.text}") for each in [first, *others][:12])
        look = {"xanchor": "center", "font": {"color": _EVENT, "size": 10}}
        yield _label("event", text, "x", first.time, 0) | look | {"hovertext": hover}
