"""The report of a tilt sweep."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from adcs_ros.design.objective import MEASURES
from adcs_ros.design.results.common import Table, add_table, measure_text, shown_measure, start_page, tilt_text
from adcs_ros.design.results.space import in_space
from adcs_ros.design.tilt import Surface, Sweep
from adcs_ros.report.charts import add_limit, chart, flat_span
from adcs_ros.report.display import capital
from adcs_ros.report.figures import COLOURS
from adcs_ros.report.page import Page
from adcs_ros.report.verdict import Verdict, ideal_of
from adcs_ros.scenario import Scenario

_BOUND_BY = {"power": "peak_power", "energy": "energy"}  # the measures that are metrics too


def tilt_page(scenario: Scenario, sweep: Sweep, surface: Surface | None, tables: Sequence[Table]) -> Page:
    subtitle = f"The tilt of '{sweep.part}' for the least {sweep.objective.label}, from a closed-loop run at each tilt."
    page = start_page(f"Tilt: {scenario.name}", subtitle, _verdict(scenario, sweep))
    if sweep.best:
        values = sweep.best.measures
        tiles = [
            (measure.label, measure_text(name, values[name]), "at that tilt") for name, measure in MEASURES.items()
        ]
        page.tiles([("best tilt", tilt_text(sweep.tilt), "above the x-y plane"), *tiles])
    page.charts(_curves(sweep, scenario.settings.requirements.stated()))
    add_table(page, tables[0])
    if surface:
        add_table(page, tables[1])
        page.figure(_surface(surface))
    page.code("Scenario", scenario.to_yaml())
    return page


def _verdict(scenario: Scenario, sweep: Sweep) -> Verdict:
    flaws = Counter(filter(None, sweep.flaws))
    details = [f"At {count} of the {len(sweep.tilts)} tilts the run {flaw}." for flaw, count in flaws.most_common()]
    ideal, warnings = ideal_of(sweep.trials), [*scenario.warnings, *sweep.warnings]
    if sweep.best is None:
        return Verdict("no tilt flies the manoeuvre within the requirements", "error", details, ideal, warnings)
    headline = f"the best tilt is {tilt_text(sweep.tilt)}"
    if scenario.settings.requirements.stated():
        return Verdict(f"{headline}, and its run meets the requirements", "good", details, ideal, warnings)
    return Verdict(headline, "", ["No requirements are set.", *details], ideal, warnings)


def _cost_axis(sweep: Sweep) -> tuple[str, float]:
    if len(sweep.objective.weights) > 1:
        least = sweep.objective.cost(sweep.best.measures) if sweep.best else 1.0
        return "mix, over its least", 1 / least
    (name,) = sweep.objective.weights
    return _measure_axis(name)


def _measure_axis(name: str) -> tuple[str, float]:
    unit, factor = shown_measure(name)
    return f"{MEASURES[name].label} ({unit})", factor


def _curves(sweep: Sweep, limits: Mapping[str, float]) -> Iterator[go.Figure]:
    if len(sweep.objective.weights) > 1:
        title, factor = _cost_axis(sweep)
        yield chart(_curve(sweep, sweep.costs * factor), capital(title))
    for name, values in sweep.measures.items():
        title, factor = _measure_axis(name)
        figure = _curve(sweep, values * factor)
        if (metric := _BOUND_BY.get(name, "")) in limits:
            add_limit(figure, metric, limits[metric])
        yield chart(figure, capital(title))


def _curve(sweep: Sweep, values: np.ndarray) -> go.Figure:
    degrees, flawed = np.degrees(sweep.tilts), np.array(sweep.flaws) != ""
    figure = go.Figure(layout={"xaxis_title": "tilt (deg)"})
    figure.add_scatter(x=degrees, y=values, name="run", line_color=COLOURS[2], showlegend=False)
    if flawed.any():
        marker = {"color": COLOURS[0], "size": 8}
        figure.add_scatter(x=degrees[flawed], y=values[flawed], mode="markers", marker=marker, name="does not count")
    if sweep.tilt is not None:
        best = {"annotation_text": "best", "annotation_font_color": COLOURS[1]}
        figure.add_vline(math.degrees(sweep.tilt), line={"dash": "dot", "color": COLOURS[1]}, **best)
    return figure


def _surface(surface: Surface) -> go.Figure:
    title, factor = _cost_axis(surface.sweeps[len(surface.sweeps) // 2])
    costs = np.array([sweep.costs for sweep in surface.sweeps]) * factor
    figure = go.Figure()
    look = {"colorscale": "Viridis", "showscale": False, "opacity": 0.85}
    figure.add_surface(x=np.degrees(surface.tilts), y=surface.inertias, z=costs, **look)
    optima = [
        (math.degrees(sweep.tilt), inertia, sweep.objective.cost(sweep.best.measures) * factor)
        for inertia, sweep in zip(surface.inertias, surface.sweeps, strict=True)
        if sweep.best and sweep.tilt is not None
    ]
    x, y, z = np.reshape(optima, (-1, 3)).T
    figure.add_scatter3d(x=x, y=y, z=z, name="best tilt", marker={"size": 4, "color": COLOURS[0]})
    figure = in_space(figure, ("tilt (deg)", "wheel inertia (kg m²)", title))
    figure.update_scenes(zaxis_range=flat_span(costs))
    return figure.update_layout(scene_camera_eye={"x": 0.7, "y": 1.9}, title="Over tilt and wheel inertia")
