"""The report of an envelope study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from adcs_ros.design.envelope import QUANTITIES, Capacity, Envelope
from adcs_ros.design.results.common import Table, add_table, case_text, direction_text, start_page
from adcs_ros.design.results.space import in_space
from adcs_ros.design.singular import KINDS, SingularSurfaces
from adcs_ros.report.display import display_unit, quantity
from adcs_ros.report.figures import COLOURS, plain
from adcs_ros.report.page import Page
from adcs_ros.report.verdict import Kind, Verdict, listed
from adcs_ros.scenario import Scenario

_NOTHING = 1e-6  # a capacity below this share of the healthy array's greatest is none
_LIGHT = np.array([0.68, -0.2, 0.7])
_KIND_COLOURS = ("#b6bcc6", COLOURS[0], COLOURS[2])


def envelope_page(scenario: Scenario, capacity: Capacity, tables: Sequence[Table]) -> Page:
    subtitle = "What the actuators can give in each direction, in body axes, healthy and with each unit lost."
    page = start_page(f"Envelopes: {scenario.name}", subtitle, _verdict(scenario, capacity))
    healthy, *failures = capacity.cases
    tiles = []
    for name in healthy.envelopes:
        weakest = failures[int(np.argmin([case.envelopes[name].worst for case in failures]))]
        for case, note in ((healthy, "healthy"), (weakest, f"worst single loss: {weakest.lost}")):
            tiles.append((f"{name}, worst direction", quantity(case.envelopes[name].worst, QUANTITIES[name]), note))
    page.tiles(tiles)
    for name, table in zip(healthy.envelopes, tables, strict=True):
        add_table(page, table)
        whole = healthy.envelopes[name]
        views = {case_text(case.lost): _solid(case.envelopes[name]) for case in capacity.cases}
        outline = _mesh(whole, color="#9aa3af", opacity=0.15)
        page.text("Choose a case from the menu. The healthy envelope stays behind it in grey.")
        page.figure(_chooser(views, [outline], QUANTITIES[name], np.abs(whole.vertices).max()))
    if healthy.singular and len(healthy.singular.kind):
        page.heading("Singular surfaces")
        page.text(
            "Momenta of the CMGs at which some setting of the gimbals gives no torque about one axis. Null motion can "
            "leave a passable setting, but not an impassable one. Click the legend to show or hide a kind."
        )
        views = {case_text(case.lost): _cloud(case.singular) for case in capacity.cases if case.singular}
        page.figure(_chooser(views, [], QUANTITIES["momentum"], np.abs(healthy.singular.momentum).max()))
    page.code("Scenario", scenario.to_yaml())
    return page


def _verdict(scenario: Scenario, capacity: Capacity) -> Verdict:
    healthy = capacity.cases[0]
    details, short = [], set()
    for name, whole in healthy.envelopes.items():
        least = _NOTHING * np.abs(whole.vertices).max()
        lacking = [case.lost for case in capacity.cases if case.envelopes[name].worst <= least]
        short.update(lacking)
        if "" in lacking:
            details.append(f"There is no {name} along {direction_text(whole.worst_direction)}.")
        elif lacking:
            details.append(f"Without {listed(lacking, 'or')} there is a direction with no {name}.")
    gives = f"{' and '.join(healthy.envelopes)} in every direction"
    kind: Kind
    if "" in short:
        headline, kind = f"the array does NOT give {gives}", "error"
    elif short:
        headline, kind = f"the array gives {gives}, but not after every single loss", "warning"
    else:
        headline, kind = f"the array gives {gives}, also with any one unit lost", "good"
    details.append("Whether it gives enough is not judged here; `adcs faults` flies each loss.")
    ideal = "Ideal: the nominal model under the best steering. Torque is at the initial angles and speeds."
    return Verdict(headline, kind, details, ideal, [*scenario.warnings, *capacity.warnings])


def _xyz(points: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip("xyz", points.astype(np.float32).T, strict=True))


def _mesh(envelope: Envelope, **look: Any) -> go.Mesh3d:
    corners = dict(zip("ijk", envelope.triangles.T, strict=True))
    flat = {"ambient": 1, "diffuse": 0, "specular": 0}
    return go.Mesh3d(**_xyz(envelope.vertices), **corners, **look, lighting=flat, hoverinfo="x+y+z")


def _shades(envelope: Envelope) -> np.ndarray:
    """How far each triangle faces a fixed light. Plotly's own light leaves half of a solid black."""
    a, b, c = envelope.vertices[envelope.triangles.T]
    normals = np.cross(b - a, c - a)
    normals *= np.sign((normals * a).sum(axis=1, keepdims=True))
    return np.asarray(normals @ _LIGHT / np.linalg.norm(normals, axis=1).clip(1e-300))


def _solid(envelope: Envelope) -> list[Any]:
    ray = np.outer([0, envelope.worst, 1.15 * np.abs(envelope.vertices).max()], envelope.worst_direction)
    style = {"line": {"color": COLOURS[0], "width": 5}, "marker": {"size": [0, 8, 0]}, "showlegend": True}
    shading = {"colorscale": ["#16365c", "#bfdcf7"], "cmin": -1, "cmax": 1, "showscale": False}
    solid = _mesh(envelope, intensity=_shades(envelope), intensitymode="cell", **shading)
    return [solid, go.Scatter3d(**_xyz(ray), name="worst direction", **style)]


def _cloud(surfaces: SingularSurfaces) -> list[Any]:
    return [
        go.Scatter3d(
            **_xyz(surfaces.momentum[surfaces.kind == k]), name=kind, mode="markers", marker={"size": 1.6, "color": hue}
        )
        for k, (kind, hue) in enumerate(zip(KINDS, _KIND_COLOURS, strict=True))
    ]


def _chooser(views: dict[str, list[Any]], always: list[Any], unit: str, reach: float) -> go.Figure:
    """A scene with a menu that shows one view at a time."""
    owners = [label for label, traces in views.items() for _ in traces]
    shown = {label: [True] * len(always) + [owner == label for owner in owners] for label in views}
    figure = go.Figure([*always, *(trace for traces in views.values() for trace in traces)])
    for trace, visible in zip(figure.data, next(iter(shown.values())), strict=True):
        trace.visible = visible
    buttons = [{"label": plain(key), "method": "restyle", "args": [{"visible": mask}]} for key, mask in shown.items()]
    menu = {"buttons": buttons, "x": 0, "xanchor": "left", "y": 1}
    figure.update_layout(updatemenus=[menu], legend_itemsizing="constant")
    return in_space(figure, (f"{axis} ({display_unit(unit)[0]})" for axis in "xyz"), 1.15 * reach)
