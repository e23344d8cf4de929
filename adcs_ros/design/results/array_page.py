"""The report of an array optimisation."""

from __future__ import annotations

from collections.abc import Sequence

import casadi as ca
import numpy as np
import plotly.graph_objects as go

from adcs_ros.design.array import Design, Flight
from adcs_ros.design.objective import MEASURES
from adcs_ros.design.parts import model_text
from adcs_ros.design.results.common import Table, add_table, case_text, measure_text, start_page, tilt_text
from adcs_ros.design.results.space import in_space
from adcs_ros.report.display import sentence
from adcs_ros.report.figures import COLOURS, Panel, Series, plain, time_figure
from adcs_ros.report.marks import limit_lines
from adcs_ros.report.page import Page
from adcs_ros.report.verdict import Verdict, ideal_of


def array_page(design: Design, warnings: Sequence[str], tables: Sequence[Table]) -> Page:
    names = ", ".join(scenario.name for scenario in design.scenarios)
    failing = ", with any one wheel lost" if any(flight.lost for flight in design.flights) else ""
    subtitle = f"Spin axes for the least {design.objective.label}{failing}."
    page, tiles = start_page(f"Array: {names}", subtitle, _verdict(design, warnings)), []
    if design.tilt is not None:
        tiles.append(("best tilt", tilt_text(design.tilt), "above the x-y plane"))
    for name, measure in MEASURES.items():
        was = f"given: {measure_text(name, design.before[name])}"
        tiles.append((measure.label, measure_text(name, design.after[name]), was))
    page.tiles(tiles)
    add_table(page, tables[0])
    page.figure(_axes(design))
    for table in tables[1:]:
        add_table(page, table)
    hardest = max(design.flights, key=lambda flight: design.objective.cost(flight.predicted))
    page.heading(f"Predicted loads in the hardest run: {hardest.manoeuvre.scenario.name}, {case_text(hardest.lost)}")
    page.figure(_loads(design, hardest))
    page.code("model.yaml", model_text(design.scenarios[0]))
    return page


def _verdict(design: Design, warnings: Sequence[str]) -> Verdict:
    chosen = "the chosen array" if design.tilt is None else f"the best tilt, {tilt_text(design.tilt)},"
    headline = f"{chosen} is {'confirmed' if design.confirmed else 'NOT confirmed'} in closed loop"
    changes = [
        f"The {MEASURES[name].label} goes from {measure_text(name, design.before[name])} to "
        f"{measure_text(name, design.after[name])}."
        for name in design.objective.weights
    ]
    ideal = ideal_of([flight.after for flight in design.flights])
    if any(flight.lost for flight in design.flights):
        ideal += " Steering knew from the start which wheel was lost."
    details = [*map(sentence, design.doubts), *changes]
    return Verdict(headline, "good" if design.confirmed else "error", details, ideal, warnings)


def _axes(design: Design) -> go.Figure:
    figure = go.Figure()
    for k, ((name, new), old) in enumerate(zip(design.axes.items(), design.flights[0].manoeuvre.axes.T, strict=True)):
        for axis, label, line in ((new, name, {"width": 9}), (old, f"{name}, given", {"width": 4, "dash": "dash"})):
            x, y, z = np.outer(axis, [0, 1])
            colour = COLOURS[k % len(COLOURS)]
            figure.add_scatter3d(x=x, y=y, z=z, name=plain(label), mode="lines", line=line | {"color": colour})
    return in_space(figure, "xyz", 1.0)


def _loads(design: Design, flight: Flight) -> go.Figure:
    run = flight.manoeuvre
    given, chosen = (run.loads(ca.DM(axes), flight.lost) for axes in (run.axes, np.transpose([*design.axes.values()])))

    def each(values: ca.DM, limits: set[float | None]) -> tuple[list[Series], list[float]]:
        series = [Series(name, run.times, row) for name, row in zip(design.axes, values.full(), strict=True)]
        return series, [side * limit for limit in limits if limit for side in (1, -1)]

    power = [
        Series("chosen", run.times, chosen.power().full().ravel()),
        Series("given", run.times, given.power().full().ravel(), dash=True),
        *limit_lines("power", run.scenario.settings),
    ]
    return time_figure(
        [
            Panel("Wheel torque", "N*m", *each(chosen.torque, {wheel.max_effort for wheel in run.wheels})),
            Panel("Wheel speed", "rad/s", *each(chosen.speed, {wheel.max_velocity for wheel in run.wheels}), rpm=True),
            Panel("Power", "W", power),
        ]
    )
